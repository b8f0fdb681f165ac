/**
 * The tangent of the orthogonal factor in A = QR. It is Q (L − Lᵀ), where L is the part of Qᵀ A′ R⁻¹
 * below the diagonal.
 */
import { subtract } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { ZERO } from "../../algebra/graph/expression.js";
import { greater, select } from "../../algebra/graph/predicates.js";
import { DenseAlgebra } from "../../algebra/linear/dense.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { ProcedureBuilder } from "../language/builder.js";
import type { Solve } from "../language/statements.js";
import { gaussJordanInverse } from "../solves/matrix-inverse.js";
import type { Direction, TangentStatements } from "./direction.js";

export function tangentsOfQr(
  { roots, bases }: Solve,
  directions: readonly Direction[],
): TangentStatements {
  const dense = new DenseAlgebra(roots[0].shape[0]);
  const builder = new ProcedureBuilder(new ZeroTest());
  const Q = generalEntry(roots[0]);
  const Qt = dense.transpose(Q);
  // R is triangular with a positive diagonal, so its elimination needs no exchange of rows.
  const inverse = gaussJordanInverse(builder, dense, dense.product(Qt, bases[0]));

  const own = directions.map((direction) => {
    const [change] = direction.of(bases);
    const X = dense.product(Qt, dense.product(change, inverse));
    const L = select(greater(dense.i, dense.j), X, ZERO);
    return [direction.assign(roots, [dense.product(Q, subtract(L, dense.transpose(L)))])];
  });
  return { shared: builder.finish([]).statements, own };
}
