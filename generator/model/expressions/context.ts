/** What the reading of a text depends on. */
import type { Expr } from "../../algebra/graph/expression.js";
import type { Predicate } from "../../algebra/graph/predicates.js";
import type { Fail } from "../../support/errors.js";
import type { Meaning } from "../built-ins/call-site.js";
import type { ArrayAlgebra } from "../operations/array-algebra.js";
import type { Value } from "../operations/array-values.js";
import type { Draws, DrawSite } from "../paths/draws.js";
import type { History } from "../paths/history.js";
import type { Syntax } from "../syntax/syntax.js";
import type { CallStack, Definition } from "./definitions.js";
import type { SubscriptUse } from "./ranges.js";
import type { Boundary } from "./subscripts.js";
import type { NameInText } from "./unknown-names.js";

/** Names with a meaning in one expression only, such as loop indices. They hide the model's names. */
export type LocalNames<T = Expr> = ReadonlyMap<string, T>;

/** What a translation needs of a model's scope. */
export interface Environment {
  readonly boundary?: Boundary;
  readonly arrays: ArrayAlgebra;
  readonly calls: CallStack;
  readonly history: History;
  readonly draws: Draws;
  /** What diff(f, t) has been taken of. A writer may have meant the rate along the motion. */
  readonly partialsInTime: { values: readonly Expr[]; fail: Fail }[];
  meaningOf(name: string): Meaning | undefined;
  definitionNamed(name: string): Definition | undefined;
  syntaxOf(definition: Definition): Syntax;
  /** Whether an imaginary part is 0 for all values of the variables. */
  vanishes(x: Value): boolean;
  unknownNameMessage(use: NameInText, bound: LocalNames<Meaning>): string;
}

/** The place of a text in the model. */
export interface Context {
  readonly text: string;
  /** Takes offsets in that text. */
  readonly fail: Fail;
  readonly bound: LocalNames<Meaning>;
  /** A condition on the indices, outside which the text's value is not used. */
  readonly guard?: Predicate;
  /** If present, subscripts are collected here, and not checked. */
  readonly uses?: SubscriptUse[];
  /** Present where the text may draw random numbers. */
  readonly drawSite?: DrawSite;
}
