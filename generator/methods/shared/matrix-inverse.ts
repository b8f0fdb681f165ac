/** Gauss–Jordan elimination in the kernel language. It does not pivot, so M + Mᵀ must be positive definite. */
import { add, divide, multiply, negate, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, type Expr } from "../../algebra/graph/expression.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import type { Dense } from "../../algebra/linear/dense.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

/** With a `failure`, every pivot must be positive. */
export function inverseOf(
  builder: ProcedureBuilder,
  dense: Dense,
  matrix: Expr,
  failure?: string,
): Expr {
  const { i, j, size } = dense;
  const slots = [variable("at"), variable("inverse", dense.square)];
  return builder.loop(slots, [ONE, matrix], ([at, M]) => {
    const [column, row] = [M, dense.transposed(M)].map((N, k) =>
      builder.define(
        k === 0 ? "column" : "row",
        dense.summed((l) => dense.where(l, at, dense.at(N, i, l))),
        [size],
      ),
    );
    const pivot = builder.define(
      "pivot",
      dense.summed((l) => dense.where(l, at, dense.entryOf(row, l))),
    );
    if (failure) builder.require(isPositive(pivot), failure);
    const share = divide(dense.where(j, at, ONE, dense.entryOf(row, j)), pivot);
    const reduced = dense.where(
      j,
      at,
      negate(multiply(column, share)),
      subtract(M, multiply(column, share)),
    );
    return {
      next: [add(at, ONE), dense.where(i, at, share, reduced)],
      goesOn: subtract(constant(size), at),
    };
  })[1];
}
