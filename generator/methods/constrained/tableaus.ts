/** The coefficients of constrained methods: Lobatto's, and those that a user writes. */
import { subtract } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixOf, matrixProduct, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import { fromPrecise, preciseValue } from "../../algebra/numbers/constants.js";
import { math, Precise } from "../../algebra/numbers/mathjs.js";
import { legendre, quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Locate } from "../../support/errors.js";
import { MAX_STAGES } from "../../tableaus/block-reader.js";
import {
  readButcherTableau,
  type ButcherTableau,
  type WrittenButcherTableau,
} from "../../tableaus/butcher.js";
import { checkKeys, readNumber } from "../../tableaus/read.js";
import { MAX_QUIET_RESIDUAL } from "../../tableaus/rounding/decimals.js";
import {
  isNearlyEqual,
  madeSymplectic,
  requireUnitSum,
  symplecticDefect,
  withSumAndSymmetry,
} from "../../tableaus/rounding/restore.js";
import type { Tableau } from "../../tableaus/tableau.js";
import { partitionedStep } from "../shared/sub-step.js";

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

/** A tableau that a user has written, as a method runs it. */
export interface UsableTableau extends ButcherTableau {
  readonly warnings: string[];
}

/** `used` has the identities that `written` has only to the precision of its decimals. */
function withWarnings(used: ButcherTableau, written: ButcherTableau): UsableTableau {
  const entriesOf = ({ A, b }: ButcherTableau) => [...A.flat(), ...b];
  const before = entriesOf(written);
  const moves = entriesOf(used).map((x, k) =>
    preciseValue(subtract(x, before[k])).abs().toNumber(),
  );
  const move = Math.max(...moves);
  const warning = `the tableau's decimals were moved by up to ${move.toExponential(1)}, to meet the method's conditions. That limits the accuracy of short steps. Give more digits, or fractions.`;
  return { ...used, warnings: move > MAX_QUIET_RESIDUAL ? [warning] : [] };
}

/** Reads the matrix of `constrained-prk`, and checks that `partitionedStep` can complete it. */
export function readPartitioned(written: unknown, at: Locate): UsableTableau {
  const rows = checkKeys(written, ["A"], at).A;
  if (!Array.isArray(rows) || rows.length < 2 || rows.length > MAX_STAGES) {
    return at("A")(`A needs from 2 to ${MAX_STAGES} rows, such as [[0, 0], [1/2, 1/2]].`);
  }
  // The weights are the last row, so these only tell the reader the size.
  const { A, errors } = readButcherTableau(rows, Array(rows.length).fill(0), at);
  const last = A.length - 1;
  if (A[0].some((x) => x !== ZERO)) {
    at("A", 0)("A needs at least two rows, and the first must be 0.");
  }
  if (A[last].some((weight) => isNearlyEqual(weight, ZERO))) {
    at("A", last)("The last row holds the weights, and none may be 0.");
  }
  requireUnitSum(A[last], at("A", last), errors.A[last]);
  const asWritten = { A, b: A[last] };
  const restored = withSumAndSymmetry(asWritten, { A: errors.A, b: errors.A[last] });
  const used = { A: restored.A.with(last, restored.b), b: restored.b };
  const product = matrixProduct(used.A, partitionedStep(used.A).Ahat);
  if (isSingular(product.slice(1).map((row) => row.slice(0, -1)))) {
    at("A")(
      "The multipliers are not determined: A Â, without its first row and last column, is singular.",
    );
  }
  return withWarnings(used, asWritten);
}

function requireSymplectic(written: WrittenButcherTableau, at: Locate): void {
  const { A, b, errors } = written;
  const size = (x: Expr) => preciseValue(x).abs().toNumber();
  /** What the errors of b_i and a_ij add to that of the defect. */
  const errorOfHalf = (i: number, j: number) =>
    errors.b[i] * size(subtract(A[i][j], b[j])) + (size(b[i]) + errors.b[i]) * errors.A[i][j];
  for (const i of A.keys()) {
    for (const j of A.keys()) {
      const error = errorOfHalf(i, j) + errorOfHalf(j, i) + errors.b[i] * errors.b[j];
      if (isNearlyEqual(symplecticDefect(written, i, j), ZERO, error)) continue;
      const fail = at("A", i, j);
      fail(
        `The tableau is not symplectic: b_i a_ij + b_j a_ji ≠ b_i b_j for i = ${i + 1}, j = ${j + 1}.`,
      );
    }
  }
}

/** Reads `{ A, alpha }`, and checks that it is symplectic. `tableau` is as it was written. */
export function readSymplecticTableau(
  data: unknown,
  at: Locate,
): UsableTableau & { readonly tableau: Tableau } {
  const { A, alpha } = checkKeys(data, ["A", "alpha"], at);
  const written = readButcherTableau(A, alpha, at);
  requireUnitSum(written.b, at("alpha"), written.errors.b);
  requireSymplectic(written, at);
  const used = madeSymplectic(withSumAndSymmetry(written, written.errors));
  return { ...withWarnings(used, written), tableau: written.tableau };
}
