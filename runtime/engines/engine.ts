import { withDetail, type Failure } from "../errors.js";
import { SPAN } from "../interface/library.js";
import type { RecordedNoise } from "../noise/recorded.js";
import { seedStream } from "../noise/seeding.js";
import { timeAt } from "../plan/grid.js";
import type { Plan } from "../plan/plan.js";

/**
 * The arrays that an engine shares with its compiled code. Where an array differs between paths,
 * entry k of lane l is at k · lanes + l.
 */
export interface EngineStorage {
  /** The state, then what is observed. */
  readonly quantities: Float64Array;
  /** The quantities, summed over the averaged steps. */
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  readonly noise: Float64Array;
  /** The number that the message of a failure shows. */
  readonly detail: Float64Array;
  /** 1 for a path that is wanted and has not failed, and else 0. */
  readonly alive: Float64Array;
  readonly stream: Int32Array;
  /** These two are the same for all paths. */
  readonly clock: Float64Array;
  readonly span: Float64Array;
}

/** The time loop counts in 32 bits. */
const MAX_STEPS_AT_ONCE = 2 ** 30;

/** Runs some paths side by side, one in each lane, along the grid of a plan. */
export abstract class Engine {
  readonly lanes: number;
  /** Call `measure` before reading past the state. */
  readonly quantities: Float64Array;
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  /** For each lane, its path's failure. A path that has failed stays failed. */
  readonly failures: (Failure | undefined)[] = [];
  /** For each lane, how often its path's sweeps stalled and left the solve to Newton's method. */
  readonly newtonSolves: Float64Array;
  stepsTaken = 0;

  private paths: readonly number[] = [];
  private aliveCount = 0;
  private stepSize = NaN;

  /** With `recorded`, every path follows that noise, and not its own stream's. */
  constructor(
    readonly plan: Plan,
    protected readonly storage: EngineStorage,
    private readonly recorded?: RecordedNoise,
  ) {
    this.lanes = storage.alive.length;
    this.quantities = storage.quantities;
    this.sums = storage.sums;
    this.diagnostics = storage.diagnostics;
    this.newtonSolves = new Float64Array(this.lanes);
    storage.span[SPAN.from] = plan.grid.from;
    storage.span[SPAN.h] = plan.grid.h;
    storage.span[SPAN.until] = plan.grid.until;
    storage.span[SPAN.isSampled] = recorded ? 0 : 1;
  }

  /** Recomputes what depends on the step size. */
  protected abstract setUp(h: number): void;
  /** Computes the scheme's memory from the initial state. */
  protected abstract initialiseMemory(): void;
  /** Computes afresh the values that each step carries to the next. */
  protected abstract refreshCarried(): void;
  /** Takes the steps that `span` asks for. */
  protected abstract runSpan(): void;
  /** Computes the invariants and observables. */
  protected abstract observe(): void;

  /** Says that nothing more will be run or read. */
  release(): void {}

  get hasPaths(): boolean {
    return this.aliveCount > 0;
  }

  isAlive(lane: number): boolean {
    return this.storage.alive[lane] > 0;
  }

  /** Puts the paths with these numbers at their start. Lanes beyond them idle. */
  begin(paths: readonly number[]): void {
    const { initial, seed, grid } = this.plan;
    const { lanes, quantities, storage } = this;
    for (let lane = 0; lane < lanes; lane++) {
      const isWanted = lane < paths.length;
      seedStream(storage.stream, lane, seed, isWanted ? paths[lane] : 0);
      storage.alive[lane] = isWanted ? 1 : 0;
      this.failures[lane] = undefined;
      this.newtonSolves[lane] = 0;
      for (let k = 0; k < initial.length; k++) quantities[k * lanes + lane] = initial[k];
    }
    this.sums.fill(0);
    this.diagnostics.fill(0);
    this.paths = paths;
    this.aliveCount = paths.length;
    this.stepsTaken = 0;
    this.setStepSize(grid.h);
    this.initialiseMemory();
    this.refreshCarried();
  }

  /** Runs until `target` steps have been taken, or every path has failed. */
  advanceTo(target: number): void {
    const { grid, unaveraged = grid.steps } = this.plan;
    const { span } = this.storage;
    const fullSteps = grid.lastSize === grid.h ? grid.steps : grid.steps - 1;
    while (this.stepsTaken < target && this.hasPaths) {
      const first = this.stepsTaken;
      let end = Math.min(target, first + MAX_STEPS_AT_ONCE);
      if (first < unaveraged) end = Math.min(end, unaveraged);
      if (first < fullSteps) {
        end = Math.min(end, fullSteps);
      } else {
        this.setStepSize(grid.lastSize);
        this.refreshCarried();
      }
      if (this.recorded) {
        this.setNoise(this.recorded(first));
        end = first + 1;
      }
      span[SPAN.first] = first;
      span[SPAN.count] = end - first;
      span[SPAN.isAveraged] = first >= unaveraged ? 1 : 0;
      this.runSpan();
      this.stepsTaken = end;
    }
  }

  /** Brings the invariants and observables up to date, and fails a path on which one is not finite. */
  measure(): void {
    const { grid, initial } = this.plan;
    this.storage.clock[0] = timeAt(grid, this.stepsTaken);
    this.observe();
    this.requireFinite(this.quantities, initial.length, "");
    if (this.stepsTaken === grid.steps) this.requireFinite(this.sums, 0, "the average of ");
  }

  protected fail(lane: number, cause: string): void {
    if (!this.isAlive(lane)) return;
    const { alive, clock, detail } = this.storage;
    alive[lane] = 0;
    this.aliveCount--;
    this.failures[lane] = {
      path: this.paths[lane],
      t: clock[0],
      cause: withDetail(cause, detail[lane]),
    };
  }

  /** Ends a path with the scheme's failure of this number, from 1. */
  protected failWith(lane: number, failure: number): void {
    this.fail(lane, this.plan.failures[failure - 1]);
  }

  private requireFinite(values: Float64Array, firstQuantity: number, prefix: string): void {
    for (let at = firstQuantity * this.lanes; at < values.length; at++) {
      if (Number.isFinite(values[at])) continue;
      const name = this.plan.quantities[Math.floor(at / this.lanes)];
      this.fail(at % this.lanes, `${prefix}${name} is not finite`);
    }
  }

  private setNoise(integrals: Float64Array): void {
    const { lanes, storage } = this;
    for (let k = 0; k < integrals.length; k++) {
      for (let lane = 0; lane < lanes; lane++) storage.noise[k * lanes + lane] = integrals[k];
    }
  }

  private setStepSize(h: number): void {
    if (h === this.stepSize) return;
    this.stepSize = h;
    this.setUp(h);
  }
}
