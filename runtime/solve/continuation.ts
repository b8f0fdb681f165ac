import type { Equations } from "../interface/scheme.js";

const SHORTEST_STRIDE = 2 ** -12;
const MOST_ATTEMPTS = 200;

/** Follows the root x = 0 at λ = 0 to λ = 1, by shorter strides where an attempt fails. */
export abstract class Continuation {
  /** Holds λ. */
  protected readonly lambda = new Float64Array(1);
  private readonly reached: Float64Array;

  constructor(protected readonly equations: Equations) {
    this.reached = new Float64Array(equations.unknown.length);
  }

  protected abstract converge(isFirstAttempt: boolean): boolean;

  solve(): boolean {
    const { unknown, isLinear } = this.equations;
    this.reached.fill(0);
    let done = 0;
    let stride = 1;
    for (let attempt = 0; attempt < MOST_ATTEMPTS && stride >= SHORTEST_STRIDE; attempt++) {
      unknown.set(this.reached);
      this.lambda[0] = Math.min(1, done + stride);
      if (this.converge(attempt === 0)) {
        done = this.lambda[0];
        if (done === 1) return true;
        this.reached.set(unknown);
        stride *= 2;
      } else if (isLinear) return false;
      else stride = (this.lambda[0] - done) / 2;
    }
    return false;
  }
}
