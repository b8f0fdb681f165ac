/** A band matrix and its LU factors with partial pivoting. A full matrix is the widest band. */
export class BandMatrix {
  /** Row exchanges can double the band above the diagonal, so rows have room for that. */
  readonly entries: Float64Array;
  private readonly pivots: Int32Array;

  constructor(
    readonly size: number,
    readonly band: number,
  ) {
    this.entries = new Float64Array(size * (3 * band + 1));
    this.pivots = new Int32Array(size);
  }

  /** Where `entries` holds an entry. */
  at(row: number, column: number): number {
    return 3 * this.band * row + this.band + column;
  }

  /** Returns the sign of the determinant, and 0 for a pivot that is zero or not a number. */
  factor(): number {
    const { entries: a, size, band } = this;
    let sign = 1;
    for (let k = 0; k < size; k++) {
      const lastRow = Math.min(size - 1, k + band);
      const width = Math.min(size - 1, k + 2 * band) - k;
      let best = k;
      for (let row = k + 1; row <= lastRow; row++) {
        if (Math.abs(a[this.at(row, k)]) > Math.abs(a[this.at(best, k)])) best = row;
      }
      this.pivots[k] = best;
      const top = this.at(k, k);
      if (best !== k) {
        sign = -sign;
        for (let j = 0; j <= width; j++) swap(a, top + j, this.at(best, k) + j);
      }
      if (!(Math.abs(a[top]) > 0)) return 0;
      if (a[top] < 0) sign = -sign;
      for (let row = k + 1; row <= lastRow; row++) {
        const start = this.at(row, k);
        const multiplier = (a[start] /= a[top]);
        if (multiplier === 0) continue;
        for (let j = 1; j <= width; j++) a[start + j] -= multiplier * a[top + j];
      }
    }
    return sign;
  }

  /** Replaces b by A⁻¹b, once A is factored. */
  solve(b: Float64Array): void {
    const { entries: a, size, band } = this;
    for (let k = 0; k < size; k++) {
      swap(b, k, this.pivots[k]);
      for (let row = Math.min(size - 1, k + band); row > k; row--)
        b[row] -= a[this.at(row, k)] * b[k];
    }
    for (let k = size - 1; k >= 0; k--) {
      for (let j = Math.min(size - 1, k + 2 * band); j > k; j--) b[k] -= a[this.at(k, j)] * b[j];
      b[k] /= a[this.at(k, k)];
    }
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const held = values[i];
  values[i] = values[j];
  values[j] = held;
}
