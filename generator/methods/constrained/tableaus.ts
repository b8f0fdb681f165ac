/** The coefficients of constrained methods: Lobatto's, and those that a user writes. */
import { add, multiply, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixOf, matrixProduct, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { describeNumber, fromPrecise, preciseValue } from "../../algebra/numbers/constants.js";
import { math, Precise } from "../../algebra/numbers/mathjs.js";
import { legendre, quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Fail, Locate } from "../../support/errors.js";
import { checkKeys, readNumber } from "../../tableaus/read.js";
import { partitionedStep } from "../shared/sub-step.js";

const MAX_STAGES = 40;

/** Published coefficients have about fifteen digits, so identities among them hold only to this. */
const COEFFICIENT_TOLERANCE = 1e-12;

/** The matrix and the weights of a Runge–Kutta method for an ODE. */
export interface ButcherTableau {
  readonly A: Matrix;
  readonly b: Vector;
}

/** Whether two coefficients are equal, up to the rounding of published ones. */
export function isNearlyEqual(a: Expr, b: Expr): boolean {
  return preciseValue(subtract(a, b)).abs().lte(COEFFICIENT_TOLERANCE);
}

/**
 * The matrix of Lobatto IIIA, which is collocation at Lobatto's nodes: A_ij is the integral of the
 * j-th Lagrange polynomial from 0 to c_i. With Legendre's polynomials L_k, taken at 2c − 1,
 *
 *     A_ij = b_j (c_i + ½ Σ_k L_k(c_j) (L_(k+1)(c_i) − L_(k−1)(c_i))),      k = 1…s − 2.
 *
 * The term k = s − 1 is left out, as the integral of L_(s−1) vanishes at the nodes.
 */
export function lobattoMatrix(stages: number): Matrix {
  const { nodes, weights } = quadratureRule("lobatto", stages);
  const L = nodes.map((c) => legendre(stages, c.times(2).minus(1)).values);
  const degrees = upTo(stages - 1).slice(1);
  return matrixOf(stages, (i, j) => {
    const terms = degrees.map((k) => L[j][k].times(L[i][k + 1].minus(L[i][k - 1])).div(2));
    return fromPrecise(Precise.sum(nodes[i], ...terms).times(weights[j]));
  });
}

/** Reads a list of numbers, or one number as a list. `expected` describes the list in a refusal. */
export function readList(written: unknown, at: Locate, expected: string): Expr[] {
  if (typeof written === "string" || typeof written === "number") {
    return [readNumber(written, at())];
  }
  if (!Array.isArray(written) || written.length === 0) return at()(`Expected ${expected}.`);
  return written.map((item, k) => readNumber(item, at(k)));
}

/** Refuses weights that do not add up to 1. */
export function requireUnitSum(weights: Vector, fail: Fail): void {
  const total = sumOf(weights);
  if (!isNearlyEqual(total, ONE)) {
    fail(`The weights must add up to 1, not ${describeNumber(total)}.`);
  }
}

function readSquareMatrix(written: unknown, at: Locate): Matrix {
  if (!Array.isArray(written) || written.length === 0 || written.length > MAX_STAGES) {
    return at()(
      `Expected a square matrix of up to ${MAX_STAGES} rows, such as [[0, 0], [1/2, 1/2]].`,
    );
  }
  return written.map((row, i) => {
    const entries = readList(row, (...path) => at(i, ...path), "a row, such as [1/2, 1/2]");
    if (entries.length !== written.length) at(i)(`Each row needs ${written.length} entries.`);
    return entries;
  });
}

/**
 * Judges by the determinant, once each row is scaled to length 1. That of a regular tableau also
 * falls as its size grows, and so the threshold does.
 */
export function isSingular(A: Matrix): boolean {
  const rows = A.map((row) => row.map((x) => preciseValue(x).toNumber()));
  const lengths = rows.map((row) => Math.hypot(...row));
  if (lengths.includes(0)) return true;
  const unitRows = rows.map((row, i) => row.map((x) => x / lengths[i]));
  return Math.abs(math.det(unitRows)) < 1e-14 ** Math.sqrt(rows.length);
}

/** Whether A_ij + A_(s+1−i, s+1−j) = b_j, which makes a method symmetric. */
export function isSymmetric(A: Matrix, b: Vector): boolean {
  const last = A.length - 1;
  return A.every((row, i) =>
    row.every((x, j) => isNearlyEqual(add(x, A[last - i][last - j]), b[j])),
  );
}

/** Reads the matrix of `constrained-prk`, and checks that `partitionedStep` can complete it. */
export function readPartitioned(written: unknown, at: Locate): Matrix {
  const A = readSquareMatrix(checkKeys(written, ["A"], at).A, (...path) => at("A", ...path));
  const last = A.length - 1;
  if (last === 0 || A[0].some((x) => x !== ZERO)) {
    at("A", 0)("A needs at least two rows, and the first must be 0.");
  }
  if (A[last].some((weight) => isNearlyEqual(weight, ZERO))) {
    at("A", last)("The last row holds the weights, and none may be 0.");
  }
  requireUnitSum(A[last], at("A", last));
  const product = matrixProduct(A, partitionedStep(A).Ahat);
  if (isSingular(product.slice(1).map((row) => row.slice(0, -1)))) {
    at("A")(
      "The multipliers are not determined: A Â, without its first row and last column, is singular.",
    );
  }
  return A;
}

/** Reads `{ A, alpha }`, and checks that it is symplectic. */
export function readSymplecticTableau(written: unknown, at: Locate): ButcherTableau {
  const data = checkKeys(written, ["A", "alpha"], at);
  const A = readSquareMatrix(data.A, (...path) => at("A", ...path));
  const b = readList(data.alpha, (...path) => at("alpha", ...path), '"alpha", a list of weights');
  if (b.length !== A.length) {
    at("alpha")(`A has ${A.length} rows, so this needs ${A.length} weights.`);
  }
  requireUnitSum(b, at("alpha"));
  for (const i of A.keys()) {
    for (const j of A.keys()) {
      const leftSide = add(multiply(b[i], A[i][j]), multiply(b[j], A[j][i]));
      if (isNearlyEqual(leftSide, multiply(b[i], b[j]))) continue;
      const fail = at("A", i, j);
      fail(
        `The tableau is not symplectic: b_i a_ij + b_j a_ji ≠ b_i b_j for i = ${i + 1}, j = ${j + 1}.`,
      );
    }
  }
  return { A, b };
}
