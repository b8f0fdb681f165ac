/** Symmetric tridiagonal matrices, and the reduction of a full matrix to one. */

export interface Tridiagonal {
  /** The n diagonal entries. */
  readonly a: Float64Array;
  /** The n − 1 couplings, which lie beside the diagonal. */
  readonly b: Float64Array;
}

/** The largest absolute value, or 0 if there is none. */
export function maxNorm(values: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  return largest;
}

/** A diagonal block of a matrix. It shares that matrix's storage. */
export interface Block extends Tridiagonal {
  readonly firstRow: number;
}

/** The last block of two rows or more in which no coupling is 0. The matrix must not be diagonal. */
export function lastUnreducedBlock({ a, b }: Tridiagonal): Block {
  const lastCoupling = b.findLastIndex((x) => x !== 0);
  let firstRow = lastCoupling;
  while (firstRow > 0 && b[firstRow - 1] !== 0) firstRow--;
  return {
    firstRow,
    a: a.subarray(firstRow, lastCoupling + 2),
    b: b.subarray(firstRow, lastCoupling + 1),
  };
}

/**
 * Replaces the trailing block of M, from row and column `first`, by PMP for the reflection
 * P = I − vvᵀ/c. That is M − vwᵀ − wvᵀ, with w = Mv/c − (vᵀMv/2c²) v.
 */
function reflect(M: Float64Array, first: number, v: Float64Array, c: number): void {
  const n = v.length;
  const w = new Float64Array(n);
  let vDotW = 0;
  for (let i = first; i < n; i++) {
    let sum = 0;
    for (let j = first; j < n; j++) sum += M[i * n + j] * v[j];
    w[i] = sum / c;
    vDotW += w[i] * v[i];
  }
  for (let i = first; i < n; i++) w[i] -= (vDotW / (2 * c)) * v[i];
  for (let i = first; i < n; i++) {
    for (let j = first; j < n; j++) M[i * n + j] -= v[i] * w[j] + w[i] * v[j];
  }
}

/** Householder's reduction of a symmetric M, which is overwritten. A tridiagonal matrix stays as it is. */
export function tridiagonalise(M: Float64Array, n: number): Tridiagonal {
  const b = new Float64Array(n - 1);
  const v = new Float64Array(n);
  for (let k = 0; k < n - 1; k++) {
    const rightOfDiagonal = M.subarray(k * n + k + 1, (k + 1) * n);
    if (maxNorm(rightOfDiagonal.subarray(1)) === 0) {
      b[k] = rightOfDiagonal[0];
      continue;
    }
    // In units of the row's largest entry, its squares do not all underflow.
    const unit = maxNorm(rightOfDiagonal);
    const row = rightOfDiagonal.map((x) => x / unit);
    const norm = Math.sqrt(row.reduce((sum, x) => sum + x ** 2, 0));
    const signedNorm = rightOfDiagonal[0] < 0 ? -norm : norm;
    v.set(row, k + 1);
    v[k + 1] += signedNorm;
    b[k] = -signedNorm * unit;
    reflect(M, k + 1, v, signedNorm * v[k + 1]);
  }
  return { a: Float64Array.from({ length: n }, (_, k) => M[k * n + k]), b };
}
