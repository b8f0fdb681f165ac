/** Compiled code that steps some paths side by side, as an engine drives it on any back end. */
import type { EventRoutines } from "../interface/scheme.js";

/** The arrays that differ between paths. Entry k of lane l is at k · lanes + l. */
export interface PathArrays {
  /** The state, then what is observed. */
  readonly quantities: Float64Array;
  /** The quantities, summed over the averaged steps. */
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  readonly memory: Float64Array;
  /** The values that a step carries to the next. */
  readonly carried: Float64Array;
  /** The histograms of the averaged steps. */
  readonly counts: Float64Array;
  /** Empty without events. */
  readonly watched: Float64Array;
  /** The scalar parameters, then the rates. Empty if all lanes must have the same. */
  readonly laneParameters: Float64Array;
  /** 1 for a path that is wanted and has not ended, and else 0. */
  readonly alive: Float64Array;
  readonly stream: Int32Array;
}

export interface LaneStorage extends PathArrays {
  /** These two hold nothing from one step to the next. */
  readonly noise: Float64Array;
  readonly detail: Float64Array;
  /** These are the same for all paths. */
  readonly binnings: Float64Array;
  readonly parameters: Float64Array;
  readonly clock: Float64Array;
  readonly span: Float64Array;
}

/** What happens to paths while they are stepped. A path that ends has left `alive` by then. */
export interface LaneListener {
  fail(lane: number, cause: string): void;
  countNewtonSolve(lane: number): void;
  /** These paths have events to locate in the last step. */
  locate(lanes: readonly number[]): void;
  /** `measure` gives the quantities at the event. */
  fire(lane: number, event: number, t: number, measure: () => readonly number[]): void;
  /** An event has ended the path. Its quantities are up to date, until the next step. */
  stop(lane: number, t: number): void;
}

/** What locating an event takes, beside the routines of `Lanes`. */
export interface EventAccess extends EventRoutines {
  /** Takes one step from the time on the clock, with the noise as it is set. */
  step(): void;
  restart(): void;
  readonly stateBefore: Float64Array;
  readonly memoryBefore: Float64Array;
  readonly examined: Float64Array;
}

export interface Lanes {
  readonly storage: LaneStorage;
  readonly events?: EventAccess;
  listen(listener: LaneListener): void;
  /** Recomputes what depends on the step size and, if they are new, on the parameters. */
  setUp(h: number, hasNewParameters?: boolean): void;
  /** Computes the scheme's memory from the initial state. */
  begin(): void;
  /** Computes afresh the values that each step carries to the next. */
  start(): void;
  /** Takes the steps that `span` asks for. */
  advance(): void;
  /** Computes the invariants and observables. */
  observe(): void;
  /** Says that nothing more will be run or read. */
  release(): void;
}

/** Passes each call down to other lanes, and their news up. A subclass takes over some of either. */
export class LaneWrapper implements Lanes, LaneListener {
  storage: LaneStorage;
  protected listener!: LaneListener;

  constructor(protected readonly inner: Lanes) {
    this.storage = inner.storage;
    inner.listen(this);
  }

  /** The lane that the listener knows an inner lane by. */
  protected outer(lane: number): number {
    return lane;
  }

  listen(listener: LaneListener): void {
    this.listener = listener;
  }

  setUp(h: number, hasNewParameters?: boolean): void {
    this.inner.setUp(h, hasNewParameters);
  }

  begin(): void {
    this.inner.begin();
  }

  start(): void {
    this.inner.start();
  }

  advance(): void {
    this.inner.advance();
  }

  observe(): void {
    this.inner.observe();
  }

  release(): void {
    this.inner.release();
  }

  fail(lane: number, cause: string): void {
    this.listener.fail(this.outer(lane), cause);
  }

  countNewtonSolve(lane: number): void {
    this.listener.countNewtonSolve(this.outer(lane));
  }

  locate(lanes: readonly number[]): void {
    this.listener.locate(lanes.map((lane) => this.outer(lane)));
  }

  fire(lane: number, event: number, t: number, measure: () => readonly number[]): void {
    this.listener.fire(this.outer(lane), event, t, measure);
  }

  stop(lane: number, t: number): void {
    this.listener.stop(this.outer(lane), t);
  }
}
