/**
 * A partitioned Runge–Kutta step over a share w of h. Its stages, with impulses I_j = 0 unless it
 * has `impulses` C, are
 *
 *     Q_i = q + wh Σ A_ij H_p(Q_j, P_j)      P_i = p − Σ (wh Â_ij H_q(Q_j, P_j) + C_ij G(Q_j)ᵀ I_j)
 *
 * With impulses, Q_1 = q, the last stage is the new q, and g(Q_i) = 0 fixes I_1…I_(s−1).
 */
import { divide, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import { matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { roundToRational } from "../../algebra/numbers/constants.js";

export interface SubStep {
  readonly share: Expr;
  readonly A: Matrix;
  readonly Ahat: Matrix;
  readonly b: Vector;
  readonly bHat: Vector;
  readonly impulses?: Matrix;
  /** A last impulse makes the new momentum tangent. */
  readonly endsTangent?: boolean;
}

/** A number as a fraction with more digits than a double. Anything else stays as it is. */
export const settled = (x: Expr): Expr => (isNumber(x) ? constant(roundToRational(x)) : x);

export const rungeKuttaStep = (A: Matrix, b: Vector): SubStep => ({
  share: ONE,
  A,
  Ahat: A,
  b,
  bHat: b,
});

function withImpulses(A: Matrix, C: Matrix): SubStep {
  const b = A[A.length - 1];
  const Ahat = C.map((row) => row.map((x, j) => multiply(x, b[j])));
  return { share: ONE, A, Ahat, b, bHat: b, impulses: C, endsTangent: true };
}

/** A has the first row 0 and the last row b. Then Â_ij = b_j (1 − A_ji/b_i) makes it symplectic. */
export function partitionedStep(A: Matrix): SubStep {
  const b = A[A.length - 1];
  return withImpulses(
    A,
    matrixOf(A.length, (i, j) => subtract(ONE, divide(A[j][i], b[i]))),
  );
}

const FIRST_ONLY = matrixOf(2, (_, j) => (j === 0 ? ONE : ZERO));

/** Symplectic Euler at θ = 1, its adjoint at 0, and Verlet or RATTLE at ½. */
export function thetaStep(theta: Expr, share = ONE): SubStep {
  const A = [
    [ZERO, ZERO],
    [theta, subtract(ONE, theta)],
  ];
  return { ...withImpulses(A, FIRST_ONLY), share };
}

/** The two halves of a separable Hamiltonian. */
export const kick = (share: Expr): SubStep => ({
  share,
  A: [[ZERO]],
  Ahat: [[ZERO]],
  b: [ZERO],
  bHat: [ONE],
});

export const drift = (share: Expr): SubStep => ({
  ...thetaStep(ONE, share),
  ...{ Ahat: matrixOf(2, () => ZERO), bHat: [ZERO, ZERO], endsTangent: false },
});
