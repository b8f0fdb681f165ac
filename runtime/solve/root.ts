/**
 * Newton's method for r(x) = 0, as constraints need it.
 *
 * The right root continues x = 0 along r(x) = (1 − λ) r(0), and det r′ keeps its sign on the way.
 * The multipliers may be ill-determined, so it is the residual that must reach its rounding.
 */
import type { Equations } from "../interface/scheme.js";
import { BorderedJacobian } from "./bordered.js";
import { Continuation } from "./continuation.js";

const MOST_UPDATES = 60;
const ROUNDINGS = 64;
/** The matrix is kept for as long as each update gains this much. */
const GAIN = 32;
/** An equation whose terms all vanish still picks up this much of the others' rounding, by pivoting. */
const LEAKAGE = 2 ** -30;

export class RootFinder extends Continuation {
  private readonly matrix: BorderedJacobian;
  private readonly start: Float64Array;
  /** These two are in the matrix's order. */
  private readonly update: Float64Array;
  private readonly floors: Float64Array;
  private sign = 0;

  constructor(equations: Equations) {
    super(equations);
    this.matrix = new BorderedJacobian(equations);
    const vector = () => new Float64Array(this.matrix.size);
    [this.start, this.update, this.floors] = [vector(), vector(), vector()];
  }

  protected converge(isFirstAttempt: boolean): boolean {
    const { unknown, image, isLinear } = this.equations;
    const { matrix, update, floors } = this;
    let lastMisfit = Infinity;
    let lastSize = Infinity;
    let wasFresh = true;
    for (let count = 0; count < MOST_UPDATES; count++) {
      if (count > 0) this.equations.evaluate();
      else if (!this.factor(isFirstAttempt)) return false;
      if (count === 0 && isFirstAttempt) this.start.set(image);
      this.measureResidual();
      let misfit = 0;
      let judged = 0;
      for (let row = 0; row < matrix.size; row++) {
        const own = update[row] === 0 ? 0 : Math.abs(update[row]) / floors[row];
        misfit = Math.max(misfit, own);
        // An equation whose terms have only just left 0 says nothing about contraction.
        if (count > 1 || this.start[matrix.order[row]] !== 0) judged = Math.max(judged, own);
      }
      if (Number.isNaN(misfit)) return false;
      const isAtFloor = this.isAtFloor();
      const isFresh = count === 0 || (misfit > 1 && !isLinear && GAIN * misfit > lastMisfit);
      if (count > 0 && isFresh && !this.factor(false)) return false;

      matrix.solve(update);
      let size = 0;
      for (let row = 0; row < matrix.size; row++) size = Math.max(size, Math.abs(update[row]));
      const gains = misfit <= 1 || 2 * judged <= lastMisfit || 2 * size <= lastSize;
      // Only rounding can stop the refinement of a linear solve.
      if (!gains && isLinear) return size < Infinity;
      if (!gains && (wasFresh || isAtFloor)) return isAtFloor;
      for (let row = 0; row < matrix.size; row++) unknown[matrix.order[row]] -= update[row];
      if (misfit <= 1) return true;
      lastMisfit = misfit;
      lastSize = size;
      wasFresh = isFresh;
    }
    return false;
  }

  private factor(setsSign: boolean): boolean {
    this.matrix.probe();
    const sign = this.matrix.factor();
    if (setsSign) this.sign = sign;
    return sign !== 0 && sign === this.sign;
  }

  /** The residual, and what rounding could make of it. */
  private measureResidual(): void {
    const { image, rounding } = this.equations;
    const { matrix } = this;
    for (let row = 0; row < matrix.size; row++) {
      const k = matrix.order[row];
      const floor = (rounding[k] < Infinity ? rounding[k] : 0) + matrix.sensitivity(row);
      this.update[row] = image[k] - (1 - this.lambda[0]) * this.start[k];
      this.floors[row] = Number.EPSILON * floor;
    }
  }

  private isAtFloor(): boolean {
    const { update, floors } = this;
    let largest = 0;
    for (let row = 0; row < floors.length; row++) largest = Math.max(largest, floors[row]);
    for (let row = 0; row < floors.length; row++) {
      if (Math.abs(update[row]) > ROUNDINGS * (floors[row] + LEAKAGE * largest)) return false;
    }
    return true;
  }
}
