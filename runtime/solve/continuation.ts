import type { Equations } from "../interface/scheme.js";

/** The solve fails if λ must advance by less than this, or takes more attempts. */
const MIN_STRIDE = 2 ** -12;
const MAX_ATTEMPTS = 200;

/** The most iterations of Newton's method in one attempt. */
export const MAX_ITERATIONS = 60;

/**
 * An iteration that stalls has still converged if its residual is within so many rounding errors.
 */
export const ROUNDING_MARGIN = 64;

/** A variable counts as starting from 0 if it starts from less than this share of its change. */
const NEGLIGIBLE_START = 2 ** -20;

/**
 * Homotopy continuation: follows the root x = 0 at λ = 0 to the wanted root at λ = 1. It first
 * tries to get there at once, and takes a shorter stride where an attempt fails.
 *
 * A solve runs inside a step, and must not allocate. The JavaScript engine may box a double that is
 * passed to a method or returned from one, so the solvers keep doubles in arrays and fields.
 */
export abstract class Continuation {
  /** Holds λ. */
  protected readonly lambda = new Float64Array(1);
  /** The root at the greatest λ that has been reached. */
  private readonly lastRoot: Float64Array;
  /** Whether updates are measured entry by entry in their own sizes, and not in the maximum norm. */
  private usesSizes = false;

  constructor(protected readonly equations: Equations) {
    this.lastRoot = new Float64Array(equations.unknown.length);
  }

  /**
   * Iterates from the current unknowns to the root at the current λ. Returns whether it got there.
   */
  protected abstract converge(isFirstAttempt: boolean): boolean;

  /**
   * Whether Newton's update is at most half the one before. Measured in its own size, an entry that
   * has only just left 0 can change by all of it, so it counts only if it led the update before.
   * Entry `row` of each array belongs to the unknown order[row].
   */
  protected hasHalved(
    update: Float64Array,
    previous: Float64Array,
    sizes: Float64Array,
    order: Int32Array,
  ): boolean {
    const { base, unknown } = this.equations;
    let norm = 0;
    let previousNorm = 0;
    let ofLeader = 0;
    for (let row = 0; row < order.length; row++) {
      const k = order[row];
      const size = this.usesSizes ? sizes[row] + Number.MIN_VALUE : 1;
      const change = Math.abs(update[row]);
      const startsFromZero = Math.abs(base[k]) < NEGLIGIBLE_START * (Math.abs(unknown[k]) + change);
      if (!(this.usesSizes && startsFromZero)) norm = Math.max(norm, change / size);
      if (Math.abs(previous[row]) / size <= previousNorm) continue;
      previousNorm = Math.abs(previous[row]) / size;
      ofLeader = change / size;
    }
    return 2 * Math.max(norm, ofLeader) <= previousNorm;
  }

  /**
   * Leaves the root in `unknown`, or returns false. The maximum norm sees only the unknowns with the
   * largest units, so a failure in it is not final.
   */
  solve(): boolean {
    this.usesSizes = false;
    if (this.followRoot()) return true;
    this.usesSizes = true;
    return this.followRoot();
  }

  private followRoot(): boolean {
    const { unknown, isLinear } = this.equations;
    this.lastRoot.fill(0);
    let lastLambda = 0;
    let stride = 1;
    for (let attempt = 0; attempt < MAX_ATTEMPTS && stride >= MIN_STRIDE; attempt++) {
      unknown.set(this.lastRoot);
      this.lambda[0] = Math.min(1, lastLambda + stride);
      if (this.converge(attempt === 0)) {
        lastLambda = this.lambda[0];
        if (lastLambda === 1) return true;
        this.lastRoot.set(unknown);
        stride *= 2;
      } else {
        // A linear system gains nothing from a nearer start.
        if (isLinear) return false;
        stride = (this.lambda[0] - lastLambda) / 2;
      }
    }
    return false;
  }
}
