/** A symmetric tridiagonal matrix: the diagonal a, and b beside it. */
export interface Tridiagonal {
  readonly a: Float64Array;
  readonly b: Float64Array;
}

/** One way to drive b to 0. It changes the matrix in place. */
export interface Flow {
  /** Returns the reason if it cannot, and then leaves the matrix as it was. */
  step(): string | undefined;
  /** The longest of any block. An iteration that is no flow has none. */
  time(): number | null;
}

export const largest = (values: Float64Array): number =>
  values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** The rows from `first` up to `end` of the last block that is still coupled. */
export function lastBlock({ b }: Tridiagonal): [first: number, end: number] {
  const last = b.findLastIndex((x) => x !== 0);
  let first = last;
  while (first > 0 && b[first - 1] !== 0) first--;
  return [first, last + 2];
}

/** By Householder's reflections, which leave a tridiagonal matrix as it is. M is overwritten. */
export function tridiagonalised(M: Float64Array, n: number): Tridiagonal {
  const [v, w] = [new Float64Array(n), new Float64Array(n)];
  const b = new Float64Array(n - 1);
  for (let k = 0; k < n - 1; k++) {
    const rest = M.subarray(k * n + k + 1, (k + 1) * n);
    const unit = largest(rest);
    b[k] = rest[0];
    if (largest(rest.subarray(1)) === 0) continue;

    rest.forEach((x, i) => (v[k + 1 + i] = x / unit));
    const length =
      Math.sqrt(rest.reduce((sum, x) => sum + (x / unit) ** 2, 0)) * (rest[0] < 0 ? -1 : 1);
    v[k + 1] += length;
    b[k] = -length * unit;
    // With P = I − vvᵀ/c: PMP = M − vwᵀ − wvᵀ for w = Mv/c − (vᵀMv/2c²) v.
    const c = length * v[k + 1];
    let along = 0;
    for (let i = k + 1; i < n; i++) {
      let sum = 0;
      for (let j = k + 1; j < n; j++) sum += M[i * n + j] * v[j];
      w[i] = sum / c;
      along += w[i] * v[i];
    }
    for (let i = k + 1; i < n; i++) w[i] -= (along / (2 * c)) * v[i];
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) M[i * n + j] -= v[i] * w[j] + w[i] * v[j];
    }
  }
  return { a: Float64Array.from({ length: n }, (_, k) => M[k * n + k]), b };
}
