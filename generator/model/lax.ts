/** Formulas of a Lax equation dW/dt = [B(W), W] that its reader and its methods share. */
import { negate, sumOf } from "../algebra/graph/arithmetic.js";
import { generalEntry } from "../algebra/graph/arrays.js";
import { constant, variable, ZERO, type Expr, type Variable } from "../algebra/graph/expression.js";
import { atLeast, greater, indicator, less, select } from "../algebra/graph/predicates.js";
import { substitution } from "../algebra/graph/traverse.js";
import { DenseAlgebra } from "../algebra/linear/dense.js";
import type { Lax, Toda } from "./core.js";

/** upper(M) − lower(M), with the diagonal blocks zero. Without blocks, each is one entry. */
export function todaGenerator(dense: DenseAlgebra, { blockStarts: starts }: Toda, M: Expr): Expr {
  const blockOf = (at: Expr) =>
    starts ? sumOf(starts.map((start) => indicator(atLeast(at, constant(start))))) : at;
  const row = blockOf(dense.i);
  const column = blockOf(dense.j);
  return select(less(row, column), M, select(greater(row, column), negate(M), ZERO));
}

/** Substitutes an arbitrary matrix of the algebra for W, to test an identity on the algebra alone. */
export function restrictToAlgebra(W: Variable, algebra: Lax["algebra"]): (x: Expr) => Expr {
  const dense = new DenseAlgebra(W.shape[0]);
  const U = generalEntry(variable("U", W.shape));
  const projections = { gl: U, so: dense.skewPart(U), symmetric: dense.symmetricPart(U) };
  return substitution([[W, projections[algebra]]]);
}
