/** Decompositions of full n × n matrices, which are stored row by row. */
import type { Equations } from "../interface/scheme.js";
import { BandMatrix } from "./banded.js";

const MAX_JACOBI_SWEEPS = 60;

/** An entry off the diagonal counts as 0 below this share of the two diagonal entries beside it. */
const NEGLIGIBLE_SHARE = 2 ** -80;

function setIdentity(a: Float64Array, n: number): void {
  a.fill(0, 0, n * n);
  for (let k = 0; k < n; k++) a[k * n + k] = 1;
}

/**
 * Finds Q of A = QR with diag R > 0, by Householder's reflections. A is overwritten, and `v` is
 * storage for n numbers.
 */
export function orthogonalFactor(
  a: Float64Array,
  q: Float64Array,
  v: Float64Array,
  n: number,
): void {
  setIdentity(q, n);
  for (let k = 0; k < n; k++) {
    // The reflection I − 2vvᵀ/|v|² takes column k of A, from the diagonal down, to −signedNorm e_k.
    let squaredNorm = 0;
    for (let i = k; i < n; i++) {
      v[i] = a[i * n + k];
      squaredNorm += v[i] ** 2;
    }
    const signedNorm = v[k] < 0 ? -Math.sqrt(squaredNorm) : Math.sqrt(squaredNorm);
    v[k] += signedNorm;
    const halfSquareOfV = signedNorm * v[k];
    for (let column = k + 1; column < n; column++) {
      let dot = 0;
      for (let i = k; i < n; i++) dot += v[i] * a[i * n + column];
      for (let i = k; i < n; i++) a[i * n + column] -= (dot / halfSquareOfV) * v[i];
    }
    for (let row = 0; row < n; row++) {
      let dot = 0;
      for (let i = k; i < n; i++) dot += q[row * n + i] * v[i];
      for (let i = k; i < n; i++) q[row * n + i] -= (dot / halfSquareOfV) * v[i];
      // To negate column k of Q makes R's diagonal entry positive.
      if (signedNorm > 0) q[row * n + k] = -q[row * n + k];
    }
  }
}

/**
 * Diagonalises a symmetric A in place, by Jacobi's cyclic method. `result` gets the eigenvectors as
 * columns, and then the eigenvalues. Returns false if the method does not converge.
 */
function diagonalise(a: Float64Array, result: Float64Array, n: number): boolean {
  setIdentity(result, n);
  for (let sweep = 0; sweep < MAX_JACOBI_SWEEPS; sweep++) {
    let isDiagonal = true;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        const offDiagonal = (a[p * n + q] + a[q * n + p]) / 2;
        const diagonalSize = Math.abs(a[p * n + p]) + Math.abs(a[q * n + q]);
        if (Math.abs(offDiagonal) <= NEGLIGIBLE_SHARE * diagonalSize) continue;
        rotate(a, result, n, p, q);
        isDiagonal = false;
      }
    }
    if (isDiagonal) {
      for (let k = 0; k < n; k++) result[n * n + k] = a[k * n + k];
      return true;
    }
  }
  return false;
}

/** A ← JᵀAJ and V ← VJ, for the rotation J in the plane (p, q) that makes A[p,q] zero. */
function rotate(a: Float64Array, vectors: Float64Array, n: number, p: number, q: number): void {
  const offDiagonal = (a[p * n + q] + a[q * n + p]) / 2;
  const halfGap = (a[q * n + q] - a[p * n + p]) / 2;
  const tan = offDiagonal / (halfGap + (halfGap < 0 ? -1 : 1) * Math.hypot(halfGap, offDiagonal));
  const cos = 1 / Math.sqrt(1 + tan * tan);
  const sin = tan * cos;
  // The three loops are written out, as a shared function would box cos and sin.
  for (let row = 0; row < n; row++) {
    const x = a[row * n + p];
    const y = a[row * n + q];
    a[row * n + p] = cos * x - sin * y;
    a[row * n + q] = sin * x + cos * y;
  }
  for (let column = 0; column < n; column++) {
    const x = a[p * n + column];
    const y = a[q * n + column];
    a[p * n + column] = cos * x - sin * y;
    a[q * n + column] = sin * x + cos * y;
  }
  for (let row = 0; row < n; row++) {
    const x = vectors[row * n + p];
    const y = vectors[row * n + q];
    vectors[row * n + p] = cos * x - sin * y;
    vectors[row * n + q] = sin * x + cos * y;
  }
  a[p * n + q] = 0;
  a[q * n + p] = 0;
}

/** 1 or −1, or 0 for a singular matrix. */
export function determinantSign(entries: ArrayLike<number>, n: number): number {
  const matrix = new BandMatrix(n, n - 1);
  for (let row = 0; row < n; row++) {
    for (let column = 0; column < n; column++) {
      matrix.entries[matrix.at(row, column)] = entries[row * n + column];
    }
  }
  return matrix.factor();
}

/**
 * The solver for the forms `eigen` and `qr`, which decomposes the matrix in `base` into `unknown`.
 */
export function decomposition({ form, lengths, base, unknown, image }: Equations): () => boolean {
  const n = Math.sqrt(lengths[0]);
  if (form === "eigen") return () => diagonalise(base, unknown, n);
  return () => {
    orthogonalFactor(base, unknown, image, n);
    return true;
  };
}
