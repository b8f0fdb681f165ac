/**
 * Rounded decimals meet the identities of their method only to their last digit. A method that rests
 * on those identities moves its entries by about as much, so that they hold to round-off.
 */
import { add, divide, half, multiply, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { describeNumber, evaluateConstant, preciseValue } from "../../algebra/numbers/constants.js";
import type { Fail } from "../../support/errors.js";
import type { ButcherTableau, WrittenButcherTableau } from "../butcher.js";

/** Published coefficients have about fifteen digits, so identities among them hold only to this. */
const COEFFICIENT_TOLERANCE = 1e-12;

/** Whether two coefficients are equal, up to the rounding of published ones and a further `error`. */
export function isNearlyEqual(a: Expr, b: Expr, error = 0): boolean {
  return preciseValue(subtract(a, b))
    .abs()
    .lte(COEFFICIENT_TOLERANCE + error);
}

/** Refuses weights that do not add up to 1, within their `errors`. */
export function requireUnitSum(weights: Vector, fail: Fail, errors: readonly number[] = []): void {
  const total = sumOf(weights);
  const error = errors.reduce((sum, x) => sum + x, 0);
  if (!isNearlyEqual(total, ONE, error)) {
    fail(`The weights must add up to 1, not ${describeNumber(total)}.`);
  }
}

type Errors = WrittenButcherTableau["errors"];

/** Whether A_ij + A_(s+1−i, s+1−j) = b_j, which makes a method symmetric. */
export function isSymmetric(A: Matrix, b: Vector, errors?: Errors): boolean {
  const last = A.length - 1;
  const errorAt = (i: number, j: number) =>
    errors ? errors.A[i][j] + errors.A[last - i][last - j] + errors.b[j] : 0;
  return A.every((row, i) =>
    row.every((x, j) => isNearlyEqual(add(x, A[last - i][last - j]), b[j], errorAt(i, j))),
  );
}

/** Gives the weights the sum 1, and the tableau the symmetry that it has within its errors. Zeros stay. */
export function withSumAndSymmetry({ A, b }: ButcherTableau, errors: Errors): ButcherTableau {
  const last = A.length - 1;
  const total = sumOf(b);
  const shareOf = (weight: Expr) => evaluateConstant(divide(weight, total));
  if (!isSymmetric(A, b, errors)) return { A, b: b.map(shareOf) };
  const weights = b.map((weight, j) => shareOf(half(add(weight, b[last - j]))));
  const matrix = matrixOf(A.length, (i, j) => {
    const mirrored = A[last - i][last - j];
    if (A[i][j] === ZERO) return ZERO;
    return mirrored === ZERO ? weights[j] : half(add(A[i][j], subtract(weights[j], mirrored)));
  });
  return { A: matrix, b: weights };
}

/** b_i a_ij + b_j a_ji − b_i b_j, which is 0 in a symplectic tableau. */
export function symplecticDefect({ A, b }: ButcherTableau, i: number, j: number): Expr {
  return subtract(add(multiply(b[i], A[i][j]), multiply(b[j], A[j][i])), multiply(b[i], b[j]));
}

/** a_ij and a_ji each take up half of their defect. Zeros stay, and leave it all to the other. */
export function madeSymplectic(tableau: ButcherTableau): ButcherTableau {
  const { A, b } = tableau;
  const isFixed = (i: number, j: number) => A[i][j] === ZERO || b[i] === ZERO;
  const matrix = matrixOf(A.length, (i, j) => {
    if (isFixed(i, j)) return A[i][j];
    const change = divide(symplecticDefect(tableau, i, j), b[i]);
    return evaluateConstant(subtract(A[i][j], isFixed(j, i) ? change : half(change)));
  });
  return { A: matrix, b };
}
