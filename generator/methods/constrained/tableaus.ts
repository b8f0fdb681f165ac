/** The coefficients of constrained methods: Lobatto's, and those that a user writes. */
import { add, multiply, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixProduct, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { describeNumber, fromPrecise, preciseValue } from "../../algebra/numbers/constants.js";
import { math, Precise } from "../../algebra/numbers/mathjs.js";
import { legendre, quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Locate } from "../../support/errors.js";
import { checkKeys, readNumber } from "../../tableaus/read.js";
import { partitionedStep } from "../shared/sub-step.js";

/** Published coefficients have about fifteen digits. */
export const isNearZero = (x: Expr): boolean => preciseValue(x).abs().lte(1e-12);

/** Collocation at Lobatto's nodes. Each Lagrange polynomial is integrated in the Legendre basis. */
export function lobattoMatrix(stages: number): Matrix {
  const { nodes, weights } = quadratureRule("lobatto", stages);
  const L = nodes.map((c) => legendre(stages, c.times(2).minus(1)).values);
  return nodes.map((c, i) =>
    nodes.map((_, j) => {
      // The last polynomial has another discrete norm, but its integral vanishes at the nodes.
      const terms = L[j]
        .slice(1, stages - 1)
        .map((value, k) => value.times(L[i][k + 2].minus(L[i][k])).div(2));
      return fromPrecise(Precise.sum(c, ...terms).times(weights[j]));
    }),
  );
}

export function readList(written: unknown, at: Locate, what: string): Expr[] {
  if (typeof written === "string" || typeof written === "number")
    return [readNumber(written, at())];
  if (!Array.isArray(written) || written.length === 0) return at()(`Expected ${what}.`);
  return written.map((item, k) => readNumber(item, at(k)));
}

export function requireUnitSum(weights: Vector, fail: (cause: string) => never): void {
  const total = sumOf(weights);
  if (!isNearZero(subtract(total, ONE)))
    fail(`The weights must add up to 1, not ${describeNumber(total)}.`);
}

const MOST_STAGES = 40;

function readSquare(written: unknown, at: Locate): Matrix {
  if (!Array.isArray(written) || written.length === 0 || written.length > MOST_STAGES) {
    return at()(
      `Expected a square matrix of up to ${MOST_STAGES} rows, such as [[0, 0], [1/2, 1/2]].`,
    );
  }
  return written.map((row, i) => {
    const entries = readList(row, (...path) => at(i, ...path), "a row, such as [1/2, 1/2]");
    return entries.length === written.length
      ? entries
      : at(i)(`Each row needs ${written.length} entries.`);
  });
}

export function isSingular(A: Matrix): boolean {
  const rows = A.map((row) => row.map((x) => preciseValue(x).toNumber()));
  const lengths = rows.map((row) => Math.hypot(...row));
  return (
    lengths.includes(0) ||
    Math.abs(math.det(rows.map((row, i) => row.map((x) => x / lengths[i])))) <
      1e-14 ** Math.sqrt(rows.length)
  );
}

/** A_ij + A_(s+1−i, s+1−j) = b_j */
export function isSymmetric(A: Matrix, b: Vector): boolean {
  const last = A.length - 1;
  return A.every((row, i) =>
    row.every((x, j) => isNearZero(subtract(add(x, A[last - i][last - j]), b[j]))),
  );
}

/** The matrix of `constrained-prk`. */
export function readPartitioned(written: unknown, at: Locate): Matrix {
  const A = readSquare(checkKeys(written, ["A"], at).A, (...path) => at("A", ...path));
  const last = A.length - 1;
  if (last === 0 || A[0].some((x) => x !== ZERO))
    at("A", 0)("A needs at least two rows, and the first must be 0.");
  if (A[last].some(isNearZero)) at("A", last)("The last row holds the weights, and none may be 0.");
  requireUnitSum(A[last], at("A", last));
  const product = matrixProduct(A, partitionedStep(A).Ahat);
  if (isSingular(product.slice(1).map((row) => row.slice(0, -1)))) {
    at("A")(
      "The multipliers are not determined: A Â, without its first row and last column, is singular.",
    );
  }
  return A;
}

export function readSymplectic(written: unknown, at: Locate): { A: Matrix; b: Vector } {
  const data = checkKeys(written, ["A", "alpha"], at);
  const A = readSquare(data.A, (...path) => at("A", ...path));
  const b = readList(data.alpha, (...path) => at("alpha", ...path), '"alpha", a list of weights');
  if (b.length !== A.length)
    at("alpha")(`A has ${A.length} rows, so this needs ${A.length} weights.`);
  requireUnitSum(b, at("alpha"));
  A.forEach((row, i) =>
    row.forEach((x, j) => {
      if (
        isNearZero(subtract(add(multiply(b[i], x), multiply(b[j], A[j][i])), multiply(b[i], b[j])))
      )
        return;
      at(
        "A",
        i,
        j,
      )(
        `The tableau is not symplectic: b_i a_ij + b_j a_ji ≠ b_i b_j for i = ${i + 1}, j = ${j + 1}.`,
      );
    }),
  );
  return { A, b };
}
