/**
 * Newton's method for x = Φ(x), for the steps on which fixed-point sweeps stall.
 *
 * Such equations have far roots that are no step of the method. The right one continues x = 0
 * along x = λΦ(x) from λ = 0 to 1. So an attempt counts only while its updates contract and
 * det(I − λΦ′) keeps its sign; else λ advances by less, and where the branch folds the solve fails.
 */
import type { Equations } from "../interface/scheme.js";
import { Continuation } from "./continuation.js";
import { decomposition } from "./dense.js";
import { Jacobian } from "./jacobian.js";
import { RootFinder } from "./root.js";

const MOST_UPDATES = 60;
/** An update that does not contract is accepted if the residual is this few roundings. */
const ROUNDINGS = 64;

export function newtonSolver(equations: Equations): () => boolean {
  if (equations.form === "eigen" || equations.form === "qr") return decomposition(equations);
  let solver: Continuation | undefined;
  return () => (solver ??= new (equations.form ? RootFinder : Newton)(equations)).solve();
}

class Newton extends Continuation {
  private readonly entries: Int32Array;
  private readonly matrix: Jacobian;
  /** The size of each variable; an array has one for all its entries. */
  private readonly scale: Float64Array;
  private readonly value: Float64Array;
  /** These three are in the matrix's order. */
  private readonly update: Float64Array;
  private readonly previous: Float64Array;
  private readonly sensitivity: Float64Array;

  constructor(equations: Equations) {
    super(equations);
    this.matrix = new Jacobian(equations);
    this.entries = this.matrix.order;
    const vector = () => new Float64Array(this.entries.length);
    [this.scale, this.value] = [vector(), vector()];
    [this.update, this.previous, this.sensitivity] = [vector(), vector(), vector()];
  }

  protected converge(): boolean {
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

  /** Fills the matrix with I − λΦ′. */
  private linearise(): void {
    const { entries, matrix } = this;
    const { base, unknown } = this.equations;
    matrix.probe(this.scale);
    this.sensitivity.fill(0);
    for (let row = 0; row < matrix.size; row++) {
      for (let column = matrix.first(row); column <= matrix.last(row); column++) {
        const k = entries[column];
        const entry = this.lambda[0] * matrix.entries[matrix.at(row, column)];
        matrix.entries[matrix.at(row, column)] = (row === column ? 1 : 0) - entry;
        this.sensitivity[row] += Math.abs(entry) * (Math.abs(base[k]) + Math.abs(unknown[k]));
      }
    }
  }
}
