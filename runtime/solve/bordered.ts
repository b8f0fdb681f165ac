import type { Equations } from "../interface/scheme.js";
import { BandMatrix } from "./banded.js";
import { Jacobian } from "./jacobian.js";

/**
 * A Jacobian [A B; C D], where A is a band and a few unknowns, the border, couple to all the
 * others, as the multiplier of a sphere does. It is solved through the Schur complement D − CA⁻¹B.
 * C is never formed: its product with a vector is one more directional derivative. The border may
 * be empty.
 */
export class BorderedJacobian {
  /** The entry of the unknowns that each row stands for. The border comes last. */
  readonly order: Int32Array;
  readonly size: number;
  /** A, and then its factors. */
  private readonly band: Jacobian;
  /** The entries of A, which outlast its factoring. */
  private readonly bandEntries: Float64Array;
  /** The columns of [B; D]. */
  private readonly borderColumns: Float64Array[];
  /** The columns of A⁻¹B. */
  private readonly solvedColumns: Float64Array[];
  private readonly schur: BandMatrix;
  /** Storage for the border's part of a solution. */
  private readonly borderSolution: Float64Array;

  constructor(private readonly equations: Equations) {
    this.band = new Jacobian(equations);
    this.size = equations.unknown.length;
    const inBand = new Set(this.band.order);
    const border = [...equations.unknown.keys()].filter((k) => !inBand.has(k));
    this.order = Int32Array.from([...inBand, ...border]);
    this.bandEntries = new Float64Array(this.band.entries.length);
    this.borderColumns = border.map(() => new Float64Array(this.size));
    this.solvedColumns = border.map(() => new Float64Array(this.size));
    this.schur = new BandMatrix(border.length, Math.max(0, border.length - 1));
    this.borderSolution = new Float64Array(border.length);
  }

  /** Fills A, B and D at the current unknowns. */
  compute(): void {
    const { band, order, borderColumns, size } = this;
    band.compute();
    this.bandEntries.set(band.entries);
    for (let j = 0; j < borderColumns.length; j++) {
      // The column first holds its own unit vector, as the direction of the derivative.
      const column = borderColumns[j];
      column.fill(0);
      column[band.size + j] = 1;
      const slope = this.derivativeAlong(column, size);
      for (let row = 0; row < size; row++) column[row] = slope[order[row]];
    }
  }

  diagonal(row: number): number {
    const { band } = this;
    if (row < band.size) return this.bandEntries[band.at(row, row)];
    return this.borderColumns[row - band.size][row];
  }

  /**
   * Gives `result`, in units of ε, how far one rounding of each variable could move each row's
   * residual: Σ |entry| · (|base| + |unknown|) over the row, apart from C.
   */
  computeSensitivities(result: Float64Array): void {
    const { band, order, borderColumns, bandEntries, size } = this;
    const { base, unknown } = this.equations;
    for (let row = 0; row < size; row++) {
      let sum = 0;
      if (row < band.size) {
        const lastColumn = band.lastInBand(row);
        for (let column = band.firstInBand(row); column <= lastColumn; column++) {
          const k = order[column];
          const entry = bandEntries[band.at(row, column)];
          sum += Math.abs(entry) * (Math.abs(base[k]) + Math.abs(unknown[k]));
        }
      }
      for (let j = 0; j < borderColumns.length; j++) {
        sum += Math.abs(borderColumns[j][row] * unknown[order[band.size + j]]);
      }
      result[row] = sum;
    }
  }

  /** Tells the next factoring the size of the terms of each row's equation. */
  setRowSizes(sizes: Float64Array): void {
    const { band, schur } = this;
    for (let row = 0; row < band.size; row++) band.rowSizes[row] = sizes[row];
    for (let i = 0; i < schur.size; i++) schur.rowSizes[i] = sizes[band.size + i];
  }

  /** As for a band matrix. The border is mixed with every row, and gets the largest error of any. */
  spreadErrors(errors: Float64Array): void {
    const { band, size } = this;
    let largest = 0;
    for (let row = 0; row < size; row++) largest = Math.max(largest, errors[row]);
    band.spreadErrors(errors);
    for (let row = band.size; row < size; row++) errors[row] = largest;
  }

  /**
   * Factors the matrix, with its diagonal multiplied by 1 + shift. Returns the sign of the
   * determinant, or 0 if the matrix is singular.
   */
  factor(shift = 0): number {
    const { band, order, borderColumns, solvedColumns, schur } = this;
    if (shift > 0) {
      for (let row = 0; row < band.size; row++) band.entries[band.at(row, row)] *= 1 + shift;
    }
    const sign = band.factor();
    if (sign === 0) return 0;
    schur.entries.fill(0);
    for (let j = 0; j < borderColumns.length; j++) {
      solvedColumns[j].set(borderColumns[j]);
      band.solve(solvedColumns[j]);
      // The border's rows of this derivative are column j of CA⁻¹B.
      const slope = this.derivativeAlong(solvedColumns[j], band.size);
      for (let i = 0; i < borderColumns.length; i++) {
        const entryOfD = borderColumns[j][band.size + i] * (i === j ? 1 + shift : 1);
        schur.entries[schur.at(i, j)] = entryOfD - slope[order[band.size + i]];
      }
    }
    return sign * schur.factor();
  }

  /** Replaces b, which is in `order`, by the solution, once the matrix is factored. */
  solve(b: Float64Array): void {
    const { band, order, solvedColumns, borderSolution } = this;
    band.solve(b);
    if (borderSolution.length === 0) return;
    const slope = this.derivativeAlong(b, band.size);
    for (let i = 0; i < borderSolution.length; i++) {
      borderSolution[i] = b[band.size + i] - slope[order[band.size + i]];
    }
    this.schur.solve(borderSolution);
    b.set(borderSolution, band.size);
    for (let j = 0; j < borderSolution.length; j++) {
      for (let row = 0; row < band.size; row++) b[row] -= solvedColumns[j][row] * borderSolution[j];
    }
  }

  /**
   * The Jacobian times the first `rows` entries of a vector. The vector is in `order`, and the
   * result is in the order of the unknowns.
   */
  private derivativeAlong(vector: Float64Array, rows: number): Float64Array {
    const { direction, slope } = this.equations;
    if (!direction || !slope) throw new Error("Equations with a border need their derivative.");
    direction.fill(0);
    for (let row = 0; row < rows; row++) direction[this.order[row]] = vector[row];
    this.equations.evaluate();
    return slope;
  }
}
