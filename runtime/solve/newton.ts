/**
 * Newton's method for x = Φ(x), for the steps on which fixed-point sweeps stall.
 *
 * Such equations have far roots that are no step of the method. The right one continues x = 0
 * along x = λΦ(x) from λ = 0 to 1. So an attempt counts only while its updates contract and
 * det(I − λΦ′) keeps its sign; else λ advances by less, and where the branch folds the solve fails.
 */
import type { Equations } from "../scheme.js";
import { bandOrder, type BandOrder } from "./band-order.js";
import { BandMatrix } from "./banded.js";

const SHORTEST_STRIDE = 2 ** -12;
const MOST_ATTEMPTS = 200;
const MOST_UPDATES = 60;
/** An update that does not contract is accepted if the residual is this few roundings. */
const ROUNDINGS = 64;

export function newtonSolver(equations: Equations): () => boolean {
  let newton: Newton | undefined;
  return () => (newton ??= new Newton(equations, bandOrder(equations))).solve();
}

class Newton {
  private readonly entries: Int32Array;
  private readonly matrix: BandMatrix;
  /** The size of each variable; an array has one for all its entries. */
  private readonly scale: Float64Array;
  private readonly value: Float64Array;
  private readonly saved: Float64Array;
  private readonly reached: Float64Array;
  /** These three are in the matrix's order. */
  private readonly update: Float64Array;
  private readonly previous: Float64Array;
  private readonly sensitivity: Float64Array;
  /** Holds λ. */
  private readonly lambda = new Float64Array(1);

  constructor(
    private readonly equations: Equations,
    { entries, band }: BandOrder,
  ) {
    this.entries = entries;
    const vector = () => new Float64Array(entries.length);
    this.matrix = new BandMatrix(entries.length, band);
    [this.scale, this.value, this.saved, this.reached] = [vector(), vector(), vector(), vector()];
    [this.update, this.previous, this.sensitivity] = [vector(), vector(), vector()];
  }

  solve(): boolean {
    const { unknown, isLinear } = this.equations;
    this.reached.fill(0);
    let done = 0;
    let stride = 1;
    for (let attempt = 0; attempt < MOST_ATTEMPTS && stride >= SHORTEST_STRIDE; attempt++) {
      unknown.set(this.reached);
      this.lambda[0] = Math.min(1, done + stride);
      if (this.converge()) {
        done = this.lambda[0];
        if (done === 1) return true;
        this.reached.set(unknown);
        stride *= 2;
      } else if (isLinear) return false;
      else stride = (this.lambda[0] - done) / 2;
    }
    return false;
  }

  private converge(): boolean {
    const { base, rounding, unknown, image, isLinear } = this.equations;
    const { entries, update, sensitivity, value } = this;
    for (let count = 0; count < MOST_UPDATES; count++) {
      this.equations.evaluate();
      value.set(image);
      this.measureScale();
      if (count === 0 || !isLinear) {
        this.linearise();
        const sign = this.matrix.factor();
        if (sign === 0 || (sign < 0 && !isLinear)) return false;
      }
      // The residual is judged by what one rounding of each variable could cause.
      let error = 0;
      let isAtFloor = true;
      for (let row = 0; row < entries.length; row++) {
        const k = entries[row];
        update[row] = this.lambda[0] * value[k] - unknown[k];
        if (update[row] === 0) continue;
        const residual = Math.abs(update[row]) / Number.EPSILON;
        error = Math.max(
          error,
          residual / (Math.abs(base[k]) + Math.abs(unknown[k]) + sensitivity[row]),
        );
        const floor = this.scale[k] + sensitivity[row] + (rounding[k] < Infinity ? rounding[k] : 0);
        isAtFloor &&= residual <= ROUNDINGS * floor;
      }
      if (Number.isNaN(error)) return false;
      this.matrix.solve(update);
      const isSettled = error <= 2;
      if (!isSettled && count > 0 && !this.contracts()) return isAtFloor;
      for (let row = 0; row < entries.length; row++) unknown[entries[row]] += update[row];
      if (isSettled) return true;
      this.previous.set(update);
    }
    return false;
  }

  private measureScale(): void {
    const { lengths, base, unknown } = this.equations;
    for (let block = 0, start = 0; block < lengths.length; start += lengths[block++]) {
      let size = 0;
      for (let k = start; k < start + lengths[block]; k++) {
        size = Math.max(size, Math.abs(base[k]) + Math.abs(unknown[k]));
      }
      for (let k = start; k < start + lengths[block]; k++) this.scale[k] = size;
    }
  }

  /** Either norm will do: the relative one misjudges a variable that has only just left zero. */
  private contracts(): boolean {
    const { base, unknown } = this.equations;
    let now = 0;
    let before = 0;
    let relativeNow = 0;
    let relativeBefore = 0;
    for (let row = 0; row < this.entries.length; row++) {
      const k = this.entries[row];
      const scale = Math.abs(base[k]) + Math.abs(unknown[k]) + Number.MIN_VALUE;
      now = Math.max(now, Math.abs(this.update[row]));
      before = Math.max(before, Math.abs(this.previous[row]));
      relativeNow = Math.max(relativeNow, Math.abs(this.update[row]) / scale);
      relativeBefore = Math.max(relativeBefore, Math.abs(this.previous[row]) / scale);
    }
    return 2 * now <= before || 2 * relativeNow <= relativeBefore;
  }

  /** Fills the matrix with I − λΦ′. Columns that share no row are probed together. */
  private linearise(): void {
    const { entries, matrix, scale, saved, value } = this;
    const { base, unknown, image, direction, slope } = this.equations;
    const { size, band } = matrix;
    const spacing = Math.min(size, 2 * band + 1);
    matrix.entries.fill(0);
    this.sensitivity.fill(0);
    saved.set(unknown);
    for (let first = 0; first < spacing; first++) {
      direction?.fill(0);
      for (let column = first; column < size; column += spacing) {
        const k = entries[column];
        if (direction) direction[k] = 1;
        else unknown[k] += 2 ** -26 * (scale[k] || Math.abs(value[k]) || 1);
      }
      this.equations.evaluate();
      for (let column = first; column < size; column += spacing) {
        const k = entries[column];
        for (let row = Math.max(0, column - band); row < size && row <= column + band; row++) {
          const i = entries[row];
          const derivative = slope ? slope[i] : (image[i] - value[i]) / (unknown[k] - saved[k]);
          const entry = this.lambda[0] * derivative;
          matrix.entries[matrix.at(row, column)] = (row === column ? 1 : 0) - entry;
          this.sensitivity[row] += Math.abs(entry) * (Math.abs(base[k]) + Math.abs(saved[k]));
        }
        unknown[k] = saved[k];
      }
    }
  }
}
