import { withDetail, type Failure } from "../errors.js";
import { timeAt } from "../plan/grid.js";
import type { Streams } from "../noise/streams.js";
import type { Plan } from "../plan/plan.js";

/** Runs some consecutive paths side by side, one in each lane, along the grid of a plan. */
export abstract class Engine {
  abstract readonly lanes: number;
  /** Quantity k of lane l is at k · lanes + l. Call `measure` before reading past the state. */
  abstract readonly quantities: Float64Array;
  /** The same, summed over the averaged steps. */
  abstract readonly sums: Float64Array;
  /** The scheme's own, laid out likewise. */
  abstract readonly diagnostics: Float64Array;
  protected abstract readonly clock: Float64Array;
  protected abstract readonly detail: Float64Array;
  protected abstract readonly streams: Streams;

  /** By lane. A path that has failed stays failed. */
  readonly failures: (Failure | undefined)[] = [];
  stepsTaken = 0;
  newtonSolves = 0;
  /** One bit for each lane whose path is wanted and has not failed. */
  protected alive = 0;
  private firstPath = 0;
  private size = NaN;

  constructor(readonly plan: Plan) {}

  /** Recomputes what depends on the step size. */
  protected abstract resize(h: number): void;
  /** Computes what the scheme carries beside the state, which a change of step size leaves alone. */
  protected abstract remember(): void;
  /** Recomputes what a step inherits from the one before. */
  protected abstract start(): void;
  protected abstract run(first: number, count: number, isAveraged: boolean): void;
  protected abstract observe(): void;

  /** Says that nothing more will be run or read. */
  release(): void {}

  get hasPaths(): boolean {
    return this.alive !== 0;
  }

  isAlive(lane: number): boolean {
    return (this.alive >> lane) % 2 === 1;
  }

  /** Puts `count` paths at their start. Spare lanes run the paths that follow, unheeded. */
  begin(firstPath: number, count: number): void {
    const { initial, seed, grid } = this.plan;
    const { lanes, quantities } = this;
    for (let lane = 0; lane < lanes; lane++) {
      this.streams.seed(lane, seed, firstPath + lane);
      this.failures[lane] = undefined;
      for (let k = 0; k < initial.length; k++) quantities[k * lanes + lane] = initial[k];
    }
    this.sums.fill(0);
    this.diagnostics.fill(0);
    this.firstPath = firstPath;
    this.alive = (1 << count) - 1;
    this.stepsTaken = 0;
    this.setSize(grid.h);
    this.remember();
    this.start();
  }

  advanceTo(target: number): void {
    const { grid, unaveraged = grid.steps } = this.plan;
    const fullSteps = grid.lastSize === grid.h ? grid.steps : grid.steps - 1;
    while (this.stepsTaken < target && this.hasPaths) {
      const first = this.stepsTaken;
      let end = Math.min(target, first + 2 ** 30);
      if (first < unaveraged) end = Math.min(end, unaveraged);
      if (first < fullSteps) end = Math.min(end, fullSteps);
      else {
        this.setSize(grid.lastSize);
        this.start();
      }
      this.run(first, end - first, first >= unaveraged);
      this.stepsTaken = end;
    }
  }

  /** Brings the invariants and observables up to date, and fails a path on which one is not finite. */
  measure(): void {
    this.clock[0] = timeAt(this.plan.grid, this.stepsTaken);
    this.observe();
    this.requireFinite(this.quantities, this.plan.initial.length, "");
    if (this.stepsTaken === this.plan.grid.steps)
      this.requireFinite(this.sums, 0, "the average of ");
  }

  /** Where there is no average, the sums are zero. */
  private requireFinite(values: Float64Array, from: number, prefix: string): void {
    for (let k = from * this.lanes; k < values.length; k++) {
      if (Number.isFinite(values[k])) continue;
      const name = this.plan.quantities[Math.floor(k / this.lanes)];
      this.fail(k % this.lanes, `${prefix}${name} is not finite`);
    }
  }

  protected fail(lane: number, cause: string): void {
    if (!this.isAlive(lane)) return;
    this.alive &= ~(1 << lane);
    this.failures[lane] = {
      path: this.firstPath + lane,
      t: this.clock[0],
      cause: withDetail(cause, this.detail[lane]),
    };
  }

  private setSize(h: number): void {
    if (h !== this.size) this.resize((this.size = h));
  }
}
