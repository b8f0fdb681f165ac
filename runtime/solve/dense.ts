/** Decompositions of full matrices, which are stored row by row. */
import type { Equations } from "../interface/scheme.js";
import { BandMatrix } from "./banded.js";

const MOST_SWEEPS = 60;

function setIdentity(a: Float64Array, n: number): void {
  a.fill(0, 0, n * n);
  for (let k = 0; k < n; k++) a[k * n + k] = 1;
}

/** Householder's method for A = QR with diag R > 0. A is overwritten; `v` is storage for n numbers. */
export function orthogonalFactor(
  a: Float64Array,
  q: Float64Array,
  v: Float64Array,
  n: number,
): void {
  setIdentity(q, n);
  for (let k = 0; k < n; k++) {
    let squared = 0;
    for (let i = k; i < n; i++) squared += (v[i] = a[i * n + k]) ** 2;
    const length = v[k] < 0 ? -Math.sqrt(squared) : Math.sqrt(squared);
    v[k] += length;
    const halfSquare = length * v[k];
    for (let j = k + 1; j < n; j++) {
      let along = 0;
      for (let i = k; i < n; i++) along += v[i] * a[i * n + j];
      for (let i = k; i < n; i++) a[i * n + j] -= (along / halfSquare) * v[i];
    }
    for (let row = 0; row < n; row++) {
      let along = 0;
      for (let i = k; i < n; i++) along += q[row * n + i] * v[i];
      for (let i = k; i < n; i++) q[row * n + i] -= (along / halfSquare) * v[i];
      // The reflection leaves −length on the diagonal.
      if (length > 0) q[row * n + k] = -q[row * n + k];
    }
  }
}

/** Jacobi's rotations. `result` gets the eigenvectors as columns, then the eigenvalues. A is overwritten. */
function eigenvectors(a: Float64Array, result: Float64Array, n: number): boolean {
  setIdentity(result, n);
  for (let sweep = 0, isDiagonal = false; !isDiagonal; sweep++) {
    if (sweep === MOST_SWEEPS) return false;
    isDiagonal = true;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const off = (a[p * n + q] + a[q * n + p]) / 2;
        if (Math.abs(off) <= 2 ** -80 * (Math.abs(a[p * n + p]) + Math.abs(a[q * n + q]))) continue;
        isDiagonal = false;
        const gap = (a[q * n + q] - a[p * n + p]) / 2;
        const tan = off / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, off));
        const cos = 1 / Math.sqrt(1 + tan * tan);
        const sin = tan * cos;
        for (let pass = 0; pass < 3; pass++) {
          // The columns of A, its rows, then the columns of the result.
          const m = pass < 2 ? a : result;
          const across = pass === 1 ? n : 1;
          for (let at = 0, stride = pass === 1 ? 1 : n; at < n * stride; at += stride) {
            const x = m[at + p * across];
            const y = m[at + q * across];
            m[at + p * across] = cos * x - sin * y;
            m[at + q * across] = sin * x + cos * y;
          }
        }
        a[p * n + q] = a[q * n + p] = 0;
      }
    }
  }
  for (let k = 0; k < n; k++) result[n * n + k] = a[k * n + k];
  return true;
}

export function determinantSign(entries: ArrayLike<number>, n: number): number {
  const matrix = new BandMatrix(n, n - 1);
  for (let at = 0; at < n * n; at++)
    matrix.entries[matrix.at(Math.floor(at / n), at % n)] = entries[at];
  return matrix.factor();
}

export function decomposition({ form, lengths, base, unknown, image }: Equations): () => boolean {
  const n = Math.sqrt(lengths[0]);
  if (form === "eigen") return () => eigenvectors(base, unknown, n);
  return () => {
    orthogonalFactor(base, unknown, image, n);
    return true;
  };
}
