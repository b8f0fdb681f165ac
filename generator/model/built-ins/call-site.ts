/** What a built-in function is, and what it may ask of the place where it is called. */
import type { Expr } from "../../algebra/graph/expression.js";
import type { Predicate } from "../../algebra/graph/predicates.js";
import type { Fail } from "../../support/errors.js";
import type { ArrayAlgebra } from "../operations/array-algebra.js";
import type { Value } from "../operations/array-values.js";
import { isComplex, type Numeric } from "../operations/complex.js";
import { isCondition, type Condition } from "../operations/conditions.js";
import type { Draws, DrawSite } from "../paths/draws.js";
import type { History } from "../paths/history.js";
import type { Syntax } from "../syntax/syntax.js";

/** All that an expression or a name may stand for. */
export type Meaning = Numeric | Condition;

/** Reads the nodes of one expression. Each method refuses a node of another kind. */
export interface Reader {
  numeric(node: Syntax): Numeric;
  real(node: Syntax): Value;
  number(node: Syntax): Expr;
  /** A predicate, or an array of them. */
  condition(node: Syntax): Value;
  /** The meaning of a loop index or of a function's argument. */
  local(name: string): Meaning | undefined;
  /** The reader in which a name has another meaning. */
  binding(name: string, meaning: Meaning): Reader;
  /** The reader for a branch that is taken only where this condition on the indices holds. */
  guardedBy(condition: Predicate): Reader;
  /** A name for a new loop, under which it cannot be confused with an index that is in use. */
  unusedIndexName(name: string): string;
}

/** The arguments come unread, so that a function may bind an index in them. */
export interface CallSite {
  readonly args: readonly Syntax[];
  readonly reader: Reader;
  readonly arrays: ArrayAlgebra;
  readonly history: History;
  readonly draws: Draws;
  /** Present where the text may draw random numbers. */
  readonly drawSite?: DrawSite;
  /** Where the call stands in its text. */
  readonly offset: number;
  /** The loop indices and the arguments that have meanings there. */
  readonly bound: ReadonlyMap<string, Meaning>;
  /** The text is read only to find the range of a subscript. */
  readonly isTrial: boolean;
  /** Reports a fault at the function's name. */
  readonly fail: Fail;
  /** Notes that the call is a partial derivative in t, of these values. */
  notePartialInTime(values: readonly Expr[]): void;
}

export interface BuiltIn {
  /** The numbers of arguments that it takes. With `isVariadic`, any larger number too. */
  readonly arities: readonly number[];
  readonly isVariadic?: boolean;
  /** A sample call, for the message about a wrong number of arguments. */
  readonly usage?: string;
  apply(site: CallSite): Numeric;
}

/** The real values that a meaning is made of. */
export const valuesIn = (meaning: Meaning): Value[] => {
  if (isCondition(meaning)) return [meaning.holds];
  return isComplex(meaning) ? [meaning.re, meaning.im] : [meaning];
};
