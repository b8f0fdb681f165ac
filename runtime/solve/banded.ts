/** A pivot gives way to an entry that is this much larger, when each is measured in its row's size. */
const PIVOT_THRESHOLD = 2 ** 10;

/** A band matrix and its LU factors with partial pivoting. A full matrix is the widest band. */
export class BandMatrix {
  /**
   * Row by row. Row exchanges can double the band above the diagonal, so rows have room for that.
   */
  readonly entries: Float64Array;
  /**
   * The size of the terms of each row's equation, or 0 if it is not known. The rows may differ in
   * their units, and the largest entry of a column may then be mere round-off. Factoring reorders it.
   */
  readonly rowSizes: Float64Array;
  /** The row that step k of the elimination exchanged with row k. */
  private readonly pivotRows: Int32Array;

  /** `band` is the number of diagonals on each side of the main one. */
  constructor(
    readonly size: number,
    readonly band: number,
  ) {
    this.entries = new Float64Array(size * (3 * band + 1));
    this.rowSizes = new Float64Array(size);
    this.pivotRows = new Int32Array(size);
  }

  /** Where `entries` holds an entry. */
  at(row: number, column: number): number {
    return 3 * this.band * row + this.band + column;
  }

  /** The first column of a row that lies in the band, and likewise the first row of a column. */
  firstInBand(k: number): number {
    return Math.max(0, k - this.band);
  }

  lastInBand(k: number): number {
    return Math.min(this.size - 1, k + this.band);
  }

  /**
   * Replaces the matrix by its factors. Returns the sign of the determinant, or 0 if a pivot is
   * zero or NaN.
   */
  factor(): number {
    const { entries: a, size, band } = this;
    let sign = 1;
    for (let k = 0; k < size; k++) {
      const lastRow = this.lastInBand(k);
      const width = Math.min(size - 1, k + 2 * band) - k;
      const pivotRow = this.choosePivotRow(k);
      this.pivotRows[k] = pivotRow;
      const diagonal = this.at(k, k);
      if (pivotRow !== k) {
        sign = -sign;
        swap(this.rowSizes, k, pivotRow);
        for (let j = 0; j <= width; j++) swap(a, diagonal + j, this.at(pivotRow, k) + j);
      }
      const pivot = a[diagonal];
      if (!(Math.abs(pivot) > 0)) return 0;
      if (pivot < 0) sign = -sign;
      for (let row = k + 1; row <= lastRow; row++) {
        const start = this.at(row, k);
        const multiplier = a[start] / pivot;
        a[start] = multiplier;
        if (multiplier === 0) continue;
        for (let j = 1; j <= width; j++) a[start + j] -= multiplier * a[diagonal + j];
      }
    }
    return sign;
  }

  /** The row of the largest entry in column k, unless that is small for its row's size. */
  private choosePivotRow(k: number): number {
    const { entries: a, rowSizes } = this;
    let largest = k;
    let best = k;
    let bestShare = 0;
    for (let row = k; row <= this.lastInBand(k); row++) {
      const entry = Math.abs(a[this.at(row, k)]);
      if (entry > Math.abs(a[this.at(largest, k)])) largest = row;
      if (rowSizes[row] > 0 && entry / rowSizes[row] > bestShare) {
        best = row;
        bestShare = entry / rowSizes[row];
      }
    }
    const share = Math.abs(a[this.at(largest, k)]) / rowSizes[largest];
    return bestShare > PIVOT_THRESHOLD * share ? best : largest;
  }

  /** Adds to the error of each row those of the rows that the elimination has mixed into it. */
  spreadErrors(errors: Float64Array): void {
    const { entries: a, size, pivotRows } = this;
    for (let k = 0; k < size; k++) {
      swap(errors, k, pivotRows[k]);
      for (let row = this.lastInBand(k); row > k; row--) {
        errors[row] += Math.abs(a[this.at(row, k)]) * errors[k];
      }
    }
    for (let k = size - 1; k >= 0; k--) swap(errors, k, pivotRows[k]);
  }

  /** Replaces b by A⁻¹b, once A is factored. */
  solve(b: Float64Array): void {
    const { entries: a, size, band } = this;
    for (let k = 0; k < size; k++) {
      swap(b, k, this.pivotRows[k]);
      for (let row = this.lastInBand(k); row > k; row--) b[row] -= a[this.at(row, k)] * b[k];
    }
    for (let k = size - 1; k >= 0; k--) {
      for (let j = Math.min(size - 1, k + 2 * band); j > k; j--) b[k] -= a[this.at(k, j)] * b[j];
      b[k] /= a[this.at(k, k)];
    }
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const first = values[i];
  values[i] = values[j];
  values[j] = first;
}
