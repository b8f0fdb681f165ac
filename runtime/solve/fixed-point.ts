/**
 * Newton's method for x = Φ(x), for the steps on which fixed-point sweeps stall.
 *
 * Such equations have far roots that are no step of the method. The right one continues x = 0
 * along x = λΦ(x) from λ = 0 to 1. So an attempt counts only while its updates contract and
 * det(I − λΦ′) keeps its sign; else λ advances by less, and where the branch folds the solve fails.
 */
import type { Equations } from "../interface/scheme.js";
import { Continuation, MAX_ITERATIONS, ROUNDING_MARGIN } from "./continuation.js";
import { Jacobian } from "./jacobian.js";

/**
 * The iteration has converged once each residual is within so many roundings of its own variable.
 */
const TOLERANCE = 2;

/** How the residual compares with what rounding could cause. */
type ResidualSize = "converged" | "near rounding" | "large" | "not a number";

export class FixedPointSolver extends Continuation {
  /** I − λΦ′ */
  private readonly matrix: Jacobian;
  /** The size of each variable. An array has one for all its entries. */
  private readonly scale: Float64Array;
  /** Φ at the current unknowns. Computing the Jacobian overwrites the equations' own `image`. */
  private readonly image: Float64Array;

  // The arrays below are in the matrix's order.
  /** The residual λΦ(x) − x, and then the Newton update that is solved from it. */
  private readonly update: Float64Array;
  private readonly previousUpdate: Float64Array;
  /** Times ε, how far one rounding of each variable could move each entry of λΦ. */
  private readonly sensitivity: Float64Array;
  /** The size of all the terms of each equation. Times ε, it is their rounding error. */
  private readonly termSizes: Float64Array;

  constructor(equations: Equations) {
    super(equations);
    this.matrix = new Jacobian(equations);
    const { size } = this.matrix;
    this.scale = new Float64Array(size);
    this.image = new Float64Array(size);
    this.update = new Float64Array(size);
    this.previousUpdate = new Float64Array(size);
    this.sensitivity = new Float64Array(size);
    this.termSizes = new Float64Array(size);
  }

  protected converge(): boolean {
    const { unknown, isLinear } = this.equations;
    const { matrix, update } = this;
    const { order } = matrix;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      this.equations.evaluate();
      this.image.set(this.equations.image);
      this.measureScale();
      const needsMatrix = iteration === 0 || !isLinear;
      if (needsMatrix) this.linearise();
      this.measureTerms();
      if (needsMatrix) {
        matrix.rowSizes.set(this.termSizes);
        const sign = matrix.factor();
        if (sign === 0 || (sign < 0 && !isLinear)) return false;
      }
      const residual = this.computeResidual();
      if (residual === "not a number") return false;
      matrix.solve(update);
      const hasStalled = residual !== "converged" && iteration > 0 && !this.updateContracts();
      if (hasStalled) return residual === "near rounding";
      for (let row = 0; row < order.length; row++) unknown[order[row]] += update[row];
      if (residual === "converged") return true;
      this.previousUpdate.set(update);
    }
    return false;
  }

  private measureScale(): void {
    const { lengths, base, unknown } = this.equations;
    let start = 0;
    for (let variable = 0; variable < lengths.length; variable++) {
      const end = start + lengths[variable];
      let size = 0;
      for (let k = start; k < end; k++) {
        size = Math.max(size, Math.abs(base[k]) + Math.abs(unknown[k]));
      }
      for (let k = start; k < end; k++) this.scale[k] = size;
      start = end;
    }
  }

  /** Fills the matrix with I − λΦ′, and finds the sensitivities. */
  private linearise(): void {
    const { matrix, sensitivity } = this;
    const { base, unknown } = this.equations;
    matrix.compute(this.scale);
    sensitivity.fill(0);
    for (let row = 0; row < matrix.size; row++) {
      for (let column = matrix.firstInBand(row); column <= matrix.lastInBand(row); column++) {
        const k = matrix.order[column];
        const entry = this.lambda[0] * matrix.entries[matrix.at(row, column)];
        matrix.entries[matrix.at(row, column)] = (row === column ? 1 : 0) - entry;
        sensitivity[row] += Math.abs(entry) * (Math.abs(base[k]) + Math.abs(unknown[k]));
      }
    }
  }

  private measureTerms(): void {
    const { rounding } = this.equations;
    const { order } = this.matrix;
    for (let row = 0; row < order.length; row++) {
      const k = order[row];
      const insideMap = rounding[k] < Infinity ? rounding[k] : 0;
      this.termSizes[row] = this.scale[k] + this.sensitivity[row] + insideMap;
    }
  }

  /**
   * Puts the residual in `update`. It is near rounding if the errors inside Φ, or those of the
   * largest entry of an array, could explain it.
   */
  private computeResidual(): ResidualSize {
    const { base, unknown } = this.equations;
    const { image, termSizes, update, sensitivity } = this;
    const { order } = this.matrix;
    let worstRatio = 0;
    let isNearRounding = true;
    for (let row = 0; row < order.length; row++) {
      const k = order[row];
      update[row] = this.lambda[0] * image[k] - unknown[k];
      if (update[row] === 0) continue;
      // These two are in units of ε.
      const residual = Math.abs(update[row]) / Number.EPSILON;
      const ownError = Math.abs(base[k]) + Math.abs(unknown[k]) + sensitivity[row];
      worstRatio = Math.max(worstRatio, residual / ownError);
      isNearRounding &&= residual <= ROUNDING_MARGIN * termSizes[row];
    }
    if (Number.isNaN(worstRatio)) return "not a number";
    if (worstRatio <= TOLERANCE) return "converged";
    return isNearRounding ? "near rounding" : "large";
  }

  /**
   * Whether the update is at most half the one before, as a whole or relative to each entry.
   * The latter alone would misjudge a variable that has only just left zero.
   */
  private updateContracts(): boolean {
    const { base, unknown } = this.equations;
    const { update, previousUpdate } = this;
    const { order } = this.matrix;
    if (this.hasHalved(update, previousUpdate, this.termSizes, order)) return true;
    let relativeNorm = 0;
    let previousRelativeNorm = 0;
    for (let row = 0; row < order.length; row++) {
      const k = order[row];
      const size = Math.abs(base[k]) + Math.abs(unknown[k]) + Number.MIN_VALUE;
      relativeNorm = Math.max(relativeNorm, Math.abs(update[row]) / size);
      previousRelativeNorm = Math.max(previousRelativeNorm, Math.abs(previousUpdate[row]) / size);
    }
    return 2 * relativeNorm <= previousRelativeNorm;
  }
}
