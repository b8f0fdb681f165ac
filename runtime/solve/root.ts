/**
 * Newton's method for r(x) = 0, as constraints need it.
 *
 * The right root continues x = 0 along r(x) = (1 − λ) r(0), and det r′ keeps its sign on the way.
 * The multipliers may be ill-determined, so convergence is judged by the residual and not by x.
 */
import type { Equations } from "../interface/scheme.js";
import { BorderedJacobian } from "./bordered.js";
import { Continuation, MAX_ITERATIONS, ROUNDING_MARGIN } from "./continuation.js";

/** The factored Jacobian is reused for as long as each iteration divides the residual by this. */
const REUSE_CONTRACTION = 32;

/**
 * Through pivoting, an equation whose terms all vanish still gets this share of the others' error.
 */
const PIVOTING_ERROR_SHARE = 2 ** -30;

export class RootFinder extends Continuation {
  private readonly matrix: BorderedJacobian;
  /** r(0) */
  private readonly initialResidual: Float64Array;
  /** The sign of det r′ at x = 0. */
  private initialSign = 0;

  // The arrays below are in the matrix's order.
  /** The residual, and then the Newton update that is solved from it. */
  private readonly update: Float64Array;
  private readonly previousUpdate: Float64Array;
  /** The size of each unknown. */
  private readonly sizes: Float64Array;
  /** The size of all the terms of each equation. */
  private readonly termSizes: Float64Array;
  /** How large rounding alone could make each residual. */
  private readonly roundingErrors: Float64Array;
  /** Those errors, with the ones that pivoting brings from other equations. */
  private readonly mixedErrors: Float64Array;
  /** The largest ratio of a residual to its rounding error. At 1 the iteration has converged. */
  private residualNorm = Infinity;
  /** The same, over the equations that can show whether the iteration contracts. */
  private comparableNorm = Infinity;

  constructor(equations: Equations) {
    super(equations);
    this.matrix = new BorderedJacobian(equations);
    const { size } = this.matrix;
    this.initialResidual = new Float64Array(size);
    this.update = new Float64Array(size);
    this.previousUpdate = new Float64Array(size);
    this.sizes = new Float64Array(size);
    this.termSizes = new Float64Array(size);
    this.mixedErrors = new Float64Array(size);
    this.roundingErrors = new Float64Array(size);
  }

  protected converge(isFirstAttempt: boolean): boolean {
    const { unknown, image, isLinear } = this.equations;
    const { matrix, update } = this;
    // Computing the Jacobian also leaves r in `image`.
    if (!this.renewJacobian(isFirstAttempt)) return false;
    if (isFirstAttempt) this.initialResidual.set(image);

    let previousResidualNorm = Infinity;
    let wasJacobianNew = true;
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      if (iteration > 0) this.equations.evaluate();
      this.computeResidual(iteration);
      const { residualNorm, comparableNorm } = this;
      if (Number.isNaN(residualNorm)) return false;
      const hasConverged = residualNorm <= 1;
      const hasGained = hasConverged || 2 * comparableNorm <= previousResidualNorm;
      const isNearRounding = !hasGained && this.isResidualNearRounding();

      const isSlow = !hasConverged && REUSE_CONTRACTION * residualNorm > previousResidualNorm;
      const needsJacobian = isSlow && !isLinear;
      if (needsJacobian && !this.renewJacobian(false)) return false;
      matrix.solve(update);

      if (!hasGained && !this.updateContracts()) {
        // Only rounding can stop the refinement of a linear solve.
        if (isLinear) return update.every(Number.isFinite);
        if (isNearRounding) return true;
        // After an update from an old Jacobian, the new one still gets its turn.
        if (wasJacobianNew) return false;
      }
      for (let row = 0; row < matrix.size; row++) unknown[matrix.order[row]] -= update[row];
      if (hasConverged) return true;
      previousResidualNorm = residualNorm;
      this.previousUpdate.set(update);
      wasJacobianNew = iteration === 0 || needsJacobian;
    }
    return false;
  }

  /**
   * Computes and factors r′. Returns false if it is singular, or its determinant has changed sign.
   */
  private renewJacobian(isAtZero: boolean): boolean {
    this.matrix.compute();
    this.measureTerms();
    this.matrix.setRowSizes(this.termSizes);
    const sign = this.matrix.factor();
    if (isAtZero) this.initialSign = sign;
    return sign !== 0 && sign === this.initialSign;
  }

  private measureTerms(): void {
    const { rounding } = this.equations;
    const { matrix, termSizes } = this;
    matrix.computeSensitivities(termSizes);
    for (let row = 0; row < matrix.size; row++) {
      const evaluationError = rounding[matrix.order[row]];
      if (evaluationError < Infinity) termSizes[row] += evaluationError;
    }
  }

  private updateContracts(): boolean {
    const { base, unknown } = this.equations;
    const { matrix, sizes } = this;
    for (let row = 0; row < matrix.size; row++) {
      const k = matrix.order[row];
      sizes[row] = Math.abs(base[k]) + Math.abs(unknown[k]);
    }
    return this.hasHalved(this.update, this.previousUpdate, sizes, matrix.order);
  }

  /** Puts r(x) − (1 − λ) r(0) in `update`, and finds its rounding errors and its two norms. */
  private computeResidual(iteration: number): void {
    const { image } = this.equations;
    const { matrix, initialResidual, update, termSizes, roundingErrors } = this;
    // At the first iteration they were measured with the Jacobian.
    if (iteration > 0) this.measureTerms();
    let residualNorm = 0;
    let comparableNorm = 0;
    for (let row = 0; row < matrix.size; row++) {
      const k = matrix.order[row];
      roundingErrors[row] = Number.EPSILON * termSizes[row];
      update[row] = image[k] - (1 - this.lambda[0]) * initialResidual[k];
      const ratio = update[row] === 0 ? 0 : Math.abs(update[row]) / roundingErrors[row];
      residualNorm = Math.max(residualNorm, ratio);
      // An equation whose terms have only just left 0 says nothing about contraction.
      if (iteration > 1 || initialResidual[k] !== 0)
        comparableNorm = Math.max(comparableNorm, ratio);
    }
    this.residualNorm = residualNorm;
    this.comparableNorm = comparableNorm;
  }

  private isResidualNearRounding(): boolean {
    const { update, roundingErrors, mixedErrors } = this;
    mixedErrors.set(roundingErrors);
    this.matrix.spreadErrors(mixedErrors);
    for (let row = 0; row < update.length; row++) {
      const error = roundingErrors[row] + PIVOTING_ERROR_SHARE * mixedErrors[row];
      if (Math.abs(update[row]) > ROUNDING_MARGIN * error) return false;
    }
    return true;
  }
}
