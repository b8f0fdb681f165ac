/**
 * The exact Toda flow, one unreduced block T at a time: T(h) = QᵀTQ, where exp(hT) = QR.
 *
 * The method `qr-flow` forms QᵀWQ for any G and any band, and so leaves an error of ε‖W‖ in each
 * entry. Here the couplings come from R instead. That keeps their relative accuracy, so they go on
 * falling to any tolerance.
 */
import { orthogonalFactor } from "../../runtime/solve/dense.js";
import type { EigenIteration } from "./iteration.js";
import { lastUnreducedBlock, maxNorm, type Tridiagonal } from "./tridiagonal.js";

/** Of the spectrum of hT. The exponential of a wider one loses its small directions to rounding. */
const MAX_WIDTH = 4;
/** On a spectrum within ±2, the first term that the series omits is at most 2²⁶/26! < 10⁻¹⁸. */
const TAYLOR_DEGREE = 25;
const MAX_PIECES = 1e6;

/** (T − shift) M, for a full matrix M. */
function shiftedProduct({ a, b }: Tridiagonal, shift: number, M: Float64Array): Float64Array {
  const n = a.length;
  const product = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let at = i * n; at < (i + 1) * n; at++) {
      const fromAbove = i > 0 ? b[i - 1] * M[at - n] : 0;
      const fromBelow = i < n - 1 ? b[i] * M[at + n] : 0;
      product[at] = (a[i] - shift) * M[at] + fromAbove + fromBelow;
    }
  }
  return product;
}

/** exp(h (T − shift)), by Horner's rule on its Taylor series. The first turn only makes I. */
function exponential(T: Tridiagonal, shift: number, h: number): Float64Array {
  const n = T.a.length;
  let E: Float64Array = new Float64Array(n * n);
  for (let order = TAYLOR_DEGREE + 1; order > 0; order--) {
    E = shiftedProduct(T, shift, E);
    for (let at = 0; at < n * n; at++) E[at] *= h / order;
    for (let k = 0; k < n; k++) E[k * n + k] += 1;
  }
  return E;
}

/** The diagonal of QᵀM. */
function diagonalOfProduct(Q: Float64Array, M: Float64Array, n: number): Float64Array {
  const diagonal = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) diagonal[k] += Q[i * n + k] * M[i * n + k];
  }
  return diagonal;
}

/** T becomes QᵀTQ, where exp(h (T − shift)) = QR. As that is also RTR⁻¹, b_k grows by R_(k+1)/R_k. */
function exactStep(T: Tridiagonal, shift: number, h: number): void {
  const { a, b } = T;
  const n = a.length;
  const E = exponential(T, shift, h);
  const Q = new Float64Array(n * n);
  orthogonalFactor(E.slice(), Q, new Float64Array(n), n);
  const R = diagonalOfProduct(Q, E, n);
  const shiftedDiagonal = diagonalOfProduct(Q, shiftedProduct(T, shift, Q), n);
  a.set(shiftedDiagonal.map((x) => x + shift));
  b.set(b.map((x, k) => (x * R[k + 1]) / R[k]));
}

/** An interval that holds every eigenvalue. */
function gershgorinInterval({ a, b }: Tridiagonal): { centre: number; width: number } {
  const radius = (k: number) => Math.abs(b[k - 1] ?? 0) + Math.abs(b[k] ?? 0);
  const top = a.reduce((most, x, k) => Math.max(most, x + radius(k)), -Infinity);
  const bottom = a.reduce((least, x, k) => Math.min(least, x - radius(k)), Infinity);
  return { centre: (top + bottom) / 2, width: top - bottom };
}

/** Without a fixed step, each step is the longest that needs only one exponential. */
export function qrFlow(matrix: Tridiagonal, fixedStep?: number): EigenIteration {
  const timeOfRow = new Float64Array(matrix.a.length);
  return {
    time: () => maxNorm(timeOfRow),
    step() {
      const block = lastUnreducedBlock(matrix);
      const { centre, width } = gershgorinInterval(block);
      if (width === 0) return "the tolerance is below the rounding of the diagonal";
      const h = fixedStep ?? MAX_WIDTH / width;
      const pieces = fixedStep ? Math.ceil((h * width) / MAX_WIDTH) : 1;
      if (pieces > MAX_PIECES) return "the step needs over a million pieces";
      for (let k = 0; k < pieces; k++) exactStep(block, centre, h / pieces);
      const { firstRow } = block;
      timeOfRow.fill(timeOfRow[firstRow] + h, firstRow, firstRow + block.a.length);
      return undefined;
    },
  };
}
