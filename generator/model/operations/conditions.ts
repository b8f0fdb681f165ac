/** Comparisons, and the choice between two values. They act on each entry of an array. */
import type { Expr } from "../../algebra/graph/expression.js";
import { isIndexPredicate } from "../../algebra/graph/indices.js";
import {
  and,
  asPredicate,
  atLeast,
  atMost,
  equal,
  greater,
  less,
  not,
  or,
  TRUE,
  type Predicate,
} from "../../algebra/graph/predicates.js";
import type { ComparisonSign } from "../syntax/syntax.js";
import { isArray, type Value } from "./array-values.js";

export interface Condition {
  readonly kind: "condition";
  /** A predicate, or an array of them. */
  readonly holds: Value;
}

export const isCondition = (x: { kind: string }): x is Condition => x.kind === "condition";

export const COMPARE: Readonly<Record<ComparisonSign, (a: Expr, b: Expr) => Predicate>> = {
  "<": less,
  "<=": atMost,
  ">": greater,
  ">=": atLeast,
  "==": equal,
  "!=": (a, b) => not(equal(a, b)),
};

export const CONNECT: Readonly<Record<"and" | "or" | "not", (args: Expr[]) => Predicate>> = {
  and: (args) => and(...args.map(asPredicate)),
  or: (args) => or(...args.map(asPredicate)),
  not: ([x]) => not(asPredicate(x)),
};

/** A condition on the indices alone that is true wherever this one is. */
export function impliedOfIndices(holds: Value): Predicate {
  if (isArray(holds)) return TRUE;
  if (isIndexPredicate(holds)) return asPredicate(holds);
  const isConjunction = holds.kind === "call" && holds.name === "and";
  return isConjunction ? and(...holds.args.map(impliedOfIndices)) : TRUE;
}
