/**
 * The inverse of a matrix M at run time, by Gauss–Jordan elimination in place. No rows are exchanged,
 * so M + Mᵀ must be positive definite.
 */
import { divide, multiply, negate, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, type Expr } from "../../algebra/graph/expression.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import type { DenseAlgebra } from "../../algebra/linear/dense.js";
import type { ProcedureBuilder } from "../language/builder.js";

/** Writes the loop that inverts a matrix. With a `failure`, every pivot must be positive. */
export function gaussJordanInverse(
  builder: ProcedureBuilder,
  dense: DenseAlgebra,
  matrix: Expr,
  failure?: string,
): Expr {
  const { i, j, size } = dense;

  /** Clears column k of M, and stores column k of the inverse in its place. */
  function eliminate(M: Expr, k: Expr): Expr {
    // k is not a loop index of the graph, so it cannot be a subscript. A sum picks out entry k.
    const atK = (entryAt: (l: Expr) => Expr) => dense.sum((l) => dense.ifEqual(l, k, entryAt(l)));
    const columnOf = (N: Expr) => atK((l) => dense.at(N, i, l));
    const column = builder.define("column", columnOf(M), [size]);
    const row = builder.define("row", columnOf(dense.transpose(M)), [size]);
    const diagonalEntry = atK((l) => dense.entryOf(row, l));
    const pivot = builder.define("pivot", diagonalEntry);
    if (failure) builder.require(isPositive(pivot), failure);

    const pivotRow = divide(dense.ifEqual(j, k, ONE, dense.entryOf(row, j)), pivot);
    const multiple = multiply(column, pivotRow);
    const otherRows = dense.ifEqual(j, k, negate(multiple), subtract(M, multiple));
    return dense.ifEqual(i, k, pivotRow, otherRows);
  }

  const { inverse } = builder.repeat(
    [1, constant(size)],
    { inverse: matrix },
    (now, k) => ({ inverse: eliminate(now.inverse, k) }),
    { inverse: variable("inverse", dense.matrixShape) },
  );
  return inverse;
}
