/**
 * A sub-step is a partitioned Runge–Kutta step over a share w of h, held as data. The constrained
 * methods take their steps from it, and the modified Hamiltonian is computed from it. Its stages are
 *
 *     Q_i = q + wh Σ A_ij H_p(Q_j, P_j)      P_i = p − Σ (wh Â_ij H_q(Q_j, P_j) + C_ij G(Q_j)ᵀ I_j)
 *
 * with G = ∂g/∂q. The impulses I_j are 0 unless it has a matrix C. If it has one, then Q_1 = q, the
 * last stage is the new q, and g(Q_i) = 0 fixes I_1…I_(s−1).
 */
import { divide, multiply, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isConstantExpression } from "../../algebra/graph/traverse.js";
import { matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { roundToRational } from "../../algebra/numbers/constants.js";

/** The coefficients of the formulas above. */
export interface SubStep {
  /** w */
  readonly share: Expr;
  readonly A: Matrix;
  readonly Ahat: Matrix;
  /** The weights of the velocities in the new q. */
  readonly b: Vector;
  /** The weights of the forces in the new p. Each impulse has the weight 1. */
  readonly bHat: Vector;
  /** C */
  readonly impulses?: Matrix;
  /** Whether a last impulse makes the new momentum obey the hidden constraints. */
  readonly projectsMomentum?: boolean;
}

/** Rounds a number for emitted code. An expression with variables, such as α, stays as it is. */
export const roundIfNumber = (x: Expr): Expr =>
  isConstantExpression(x) ? constant(roundToRational(x)) : x;

/** factor · Σ_j weights[j] · vectors[j], with the weights rounded for emitted code. */
export function weightedSum(weights: Vector, vectors: readonly Vector[], factor?: Expr): Expr[] {
  const factors = factor ? [factor] : [];
  const stages = [...vectors.keys()].filter((j) => weights[j] !== ZERO);
  return vectors[0].map((_, k) =>
    sumOf(stages.map((j) => multiply(roundIfNumber(weights[j]), ...factors, vectors[j][k]))),
  );
}

/** A method that is not partitioned, and knows no constraints. */
export function rungeKuttaStep(A: Matrix, b: Vector): SubStep {
  return { share: ONE, A, Ahat: A, b, bHat: b };
}

/** The weights are the last row of A, and Â_ij = C_ij b_j. */
function stepWithImpulses(A: Matrix, C: Matrix): SubStep {
  const b = A[A.length - 1];
  const Ahat = C.map((row) => row.map((x, j) => multiply(x, b[j])));
  return { share: ONE, A, Ahat, b, bHat: b, impulses: C, projectsMomentum: true };
}

/** For an A whose first row is 0 and whose last is b. Â_ij = b_j (1 − A_ji/b_i) makes it symplectic. */
export function partitionedStep(A: Matrix): SubStep {
  const b = A[A.length - 1];
  const C = matrixOf(A.length, (i, j) => subtract(ONE, divide(A[j][i], b[i])));
  return stepWithImpulses(A, C);
}

/** Symplectic Euler at θ = 1, its adjoint at θ = 0, and Verlet or RATTLE at θ = ½. */
export function thetaStep(theta: Expr, share = ONE): SubStep {
  const A = [
    [ZERO, ZERO],
    [theta, subtract(ONE, theta)],
  ];
  const C = [
    [ONE, ZERO],
    [ONE, ZERO],
  ];
  return { ...stepWithImpulses(A, C), share };
}

/** For H = T(p) + U(q): p ← p − wh ∇U(q). */
export function kick(share: Expr): SubStep {
  return { share, A: [[ZERO]], Ahat: [[ZERO]], b: [ZERO], bHat: [ONE] };
}

/** For H = T(p) + U(q): p ← p − G(q)ᵀI and then q ← q + wh ∇T(p), with I such that g stays 0. */
export function drift(share: Expr): SubStep {
  return {
    ...thetaStep(ONE, share),
    Ahat: matrixOf(2, () => ZERO),
    bHat: [ZERO, ZERO],
    projectsMomentum: false,
  };
}
