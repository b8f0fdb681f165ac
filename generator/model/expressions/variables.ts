/** Small questions about variables, which the readers of several keys ask. */
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";

/** The first variable in an expression that is not among the allowed ones. */
export function firstVariableOutside(allowed: readonly Variable[], x: Expr): Variable | undefined {
  return [...variablesIn([x])].find((variable) => !allowed.includes(variable));
}

/** How many numbers the variables hold together. */
export function entryCount(variables: readonly Variable[]): number {
  return variables.reduce((count, { shape }) => count + sizeOf(shape), 0);
}
