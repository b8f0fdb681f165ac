/**
 * Newton's matrix [A B; C D], where A is a band and a few unknowns couple to all the others, as the
 * multiplier of a sphere does. C is never formed: its product with a vector is one more derivative.
 */
import type { Equations } from "../interface/scheme.js";
import { BandMatrix } from "./banded.js";
import { Jacobian } from "./jacobian.js";

export class BorderedJacobian {
  /** The entry of the unknowns that each row stands for. The border comes last. */
  readonly order: Int32Array;
  readonly size: number;
  private readonly band: Jacobian;
  /** A, before it is factored. */
  private readonly slopes: Float64Array;
  /** The columns of [B; D], and of A⁻¹B. */
  private readonly columns: Float64Array[];
  private readonly solved: Float64Array[];
  /** D − CA⁻¹B */
  private readonly schur: BandMatrix;
  private readonly rest: Float64Array;

  constructor(private readonly equations: Equations) {
    this.band = new Jacobian(equations);
    this.size = equations.unknown.length;
    const inBand = new Set(this.band.order);
    const border = [...equations.unknown.keys()].filter((k) => !inBand.has(k));
    this.order = Int32Array.from([...inBand, ...border]);
    this.slopes = new Float64Array(this.band.entries.length);
    [this.columns, this.solved] = [0, 1].map(() => border.map(() => new Float64Array(this.size)));
    this.schur = new BandMatrix(border.length, Math.max(0, border.length - 1));
    this.rest = new Float64Array(border.length);
  }

  probe(): void {
    const { band, order, columns } = this;
    band.probe();
    this.slopes.set(band.entries);
    for (let j = 0; j < columns.length; j++) {
      const slope = this.slopeAlong(
        columns[j].fill(0).fill(1, band.size + j, band.size + j + 1),
        this.size,
      );
      for (let row = 0; row < this.size; row++) columns[j][row] = slope[order[row]];
    }
  }

  diagonal(row: number): number {
    const { band } = this;
    return row < band.size ? this.slopes[band.at(row, row)] : this.columns[row - band.size][row];
  }

  /** Σ |entry| · (|base| + |unknown|) over a row, apart from C. */
  sensitivity(row: number): number {
    const { band, order, columns, slopes } = this;
    const { base, unknown } = this.equations;
    let sum = 0;
    if (row < band.size) {
      for (let column = band.first(row); column <= band.last(row); column++) {
        const k = order[column];
        sum += Math.abs(slopes[band.at(row, column)]) * (Math.abs(base[k]) + Math.abs(unknown[k]));
      }
    }
    for (let j = 0; j < columns.length; j++)
      sum += Math.abs(columns[j][row] * unknown[order[band.size + j]]);
    return sum;
  }

  /** The sign of the determinant, or 0, after the diagonal has grown by the share `shift`. */
  factor(shift = 0): number {
    const { band, order, columns, solved, schur } = this;
    for (let row = 0; shift > 0 && row < band.size; row++)
      band.entries[band.at(row, row)] *= 1 + shift;
    const sign = band.factor();
    if (sign === 0) return 0;
    schur.entries.fill(0);
    for (let j = 0; j < columns.length; j++) {
      solved[j].set(columns[j]);
      band.solve(solved[j]);
      const slope = this.slopeAlong(solved[j], band.size);
      for (let i = 0; i < columns.length; i++) {
        const own = columns[j][band.size + i] * (i === j ? 1 + shift : 1);
        schur.entries[schur.at(i, j)] = own - slope[order[band.size + i]];
      }
    }
    return sign * schur.factor();
  }

  /** Replaces b, which is in `order`, by the solution. */
  solve(b: Float64Array): void {
    const { band, order, solved, rest } = this;
    band.solve(b);
    if (rest.length === 0) return;
    const slope = this.slopeAlong(b, band.size);
    for (let i = 0; i < rest.length; i++) rest[i] = b[band.size + i] - slope[order[band.size + i]];
    this.schur.solve(rest);
    b.set(rest, band.size);
    for (let j = 0; j < rest.length; j++) {
      for (let row = 0; row < band.size; row++) b[row] -= solved[j][row] * rest[j];
    }
  }

  /** The derivative along the first `rows` entries of a vector. */
  private slopeAlong(vector: Float64Array, rows: number): Float64Array {
    const { direction, slope } = this.equations;
    if (!direction || !slope) throw new Error("Equations with a border need their derivative.");
    direction.fill(0);
    for (let row = 0; row < rows; row++) direction[this.order[row]] = vector[row];
    this.equations.evaluate();
    return slope;
  }
}
