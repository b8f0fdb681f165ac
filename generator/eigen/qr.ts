/** QR steps on the last block that is still coupled: of its exponential, or with a shift. */
import { orthogonalFactor } from "../../runtime/solve/dense.js";
import { largest, lastBlock, type Flow, type Tridiagonal } from "./tridiagonal.js";

/** Of the spectrum of hT. Wider, and exp(hT) would lose its small directions. */
const WIDEST = 4;
/** 2²⁶/26! is below 10⁻¹⁸. */
const DEGREE = 25;
const MOST_PIECES = 1e6;

function blockOf(matrix: Tridiagonal, [first, end]: readonly number[]): Tridiagonal {
  return { a: matrix.a.subarray(first, end), b: matrix.b.subarray(first, end - 1) };
}

/** (T − shift) M, for a full matrix M. */
function applied({ a, b }: Tridiagonal, shift: number, M: Float64Array): Float64Array {
  const n = a.length;
  const image = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let at = i * n; at < (i + 1) * n; at++) {
      image[at] =
        (a[i] - shift) * M[at] +
        (i > 0 ? b[i - 1] * M[at - n] : 0) +
        (i < n - 1 ? b[i] * M[at + n] : 0);
    }
  }
  return image;
}

/** T becomes QᵀTQ = RTR⁻¹, where exp(h (T − centre)) = QR. */
function exponentialStep(block: Tridiagonal, centre: number, h: number): void {
  const { a, b } = block;
  const n = a.length;
  let E: Float64Array = new Float64Array(n * n);
  for (let order = DEGREE + 1; order > 0; order--) {
    E = applied(block, centre, E);
    for (let at = 0; at < n * n; at++) E[at] *= h / order;
    for (let k = 0; k < n; k++) E[k * n + k] += 1;
  }
  const Q = new Float64Array(n * n);
  orthogonalFactor(E.slice(), Q, new Float64Array(n), n);
  const diagonalOf = (M: Float64Array) =>
    a.map((_, k) => a.reduce((sum, __, i) => sum + Q[i * n + k] * M[i * n + k], 0));
  const [R, shifted] = [diagonalOf(E), diagonalOf(applied(block, centre, Q))];
  a.set(shifted.map((x) => x + centre));
  b.set(b.map((x, k) => (x * R[k + 1]) / R[k]));
}

export function qrFlow(matrix: Tridiagonal, fixedStep?: number): Flow {
  const clocks = new Float64Array(matrix.a.length);
  return {
    time: () => largest(clocks),
    step() {
      const [first, end] = lastBlock(matrix);
      const block = blockOf(matrix, [first, end]);
      const { a, b } = block;
      const radius = (k: number) => Math.abs(b[k - 1] ?? 0) + Math.abs(b[k] ?? 0);
      const top = a.reduce((most, x, k) => Math.max(most, x + radius(k)), -Infinity);
      const bottom = a.reduce((least, x, k) => Math.min(least, x - radius(k)), Infinity);
      if (top === bottom) return "the tolerance is below the rounding of the diagonal";
      const h = fixedStep ?? WIDEST / (top - bottom);
      const pieces = fixedStep ? Math.ceil((h * (top - bottom)) / WIDEST) : 1;
      if (pieces > MOST_PIECES) return "the step needs over a million pieces";
      for (let k = 0; k < pieces; k++) exponentialStep(block, (top + bottom) / 2, h / pieces);
      clocks.fill(clocks[first] + h, first, end);
      return undefined;
    },
  };
}

/** Wilkinson's shift, and Givens rotations that chase the bulge down the block. */
export function shiftedQr(matrix: Tridiagonal): Flow {
  return {
    time: () => null,
    step() {
      const { a, b } = blockOf(matrix, lastBlock(matrix));
      const last = a.length - 1;
      const [gap, corner] = [(a[last - 1] - a[last]) / 2, b[last - 1]];
      const shift =
        a[last] - corner * (corner / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, corner)));
      let [x, bulge] = [a[0] - shift, b[0]];
      for (let k = 0; k < last; k++) {
        const length = Math.hypot(x, bulge);
        const [cos, sin] = length === 0 ? [1, 0] : [x / length, bulge / length];
        if (k > 0) b[k - 1] = length;
        const turned = sin * (a[k + 1] - a[k]) + 2 * cos * b[k];
        a[k] += sin * turned;
        a[k + 1] -= sin * turned;
        x = b[k] = cos * turned - b[k];
        if (k + 1 === last) break;
        bulge = sin * b[k + 1];
        b[k + 1] *= cos;
      }
      return undefined;
    },
  };
}
