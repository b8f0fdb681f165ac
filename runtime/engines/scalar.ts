import type { RecordedNoise } from "../noise/recorded.js";
import type { Streams } from "../noise/streams.js";
import type { Plan } from "../plan/plan.js";
import type { Scheme, Stepper, Workspace } from "../interface/scheme.js";
import { Engine } from "./engine.js";
import { Machine } from "./machine.js";

/** All that a path carries from one step to the next. */
export interface Snapshot extends Readonly<
  Record<"state" | "memory" | "kept" | "sums" | "diagnostics", Float64Array>
> {
  readonly stream: Int32Array;
  readonly steps: number;
  readonly newtonSolves: number;
}

/** One path at a time, through the emitted TypeScript. */
export class ScalarEngine extends Engine {
  readonly lanes = 1;
  readonly quantities: Float64Array;
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  protected readonly clock: Float64Array;
  protected readonly detail: Float64Array;
  protected readonly streams: Streams;
  private readonly machine: Machine;
  private readonly workspace: Workspace;
  private readonly observer: { observe(): void };
  private stepper: Stepper;

  constructor(
    plan: Plan,
    scheme: Scheme,
    private readonly recorded?: RecordedNoise,
  ) {
    super(plan);
    this.machine = Machine.for(scheme, plan.parameters);
    this.machine.onNewtonSolve = () => this.newtonSolves++;
    const { workspace, streams } = this.machine;
    [this.workspace, this.streams] = [workspace, streams];
    this.quantities = workspace.quantities;
    this.sums = new Float64Array(this.quantities.length);
    this.diagnostics = workspace.diagnostics;
    this.clock = workspace.clock;
    this.detail = workspace.detail;
    this.observer = scheme.model.prepareObserver({ ...workspace, h: plan.grid.h });
    this.stepper = this.machine.stepperFor(plan.grid.h);
  }

  override release(): void {
    this.machine.release();
  }

  /** In storage that the next step changes. */
  get snapshot(): Snapshot {
    const { state, memory, kept, diagnostics } = this.workspace;
    const { sums, stepsTaken: steps, newtonSolves } = this;
    return {
      state,
      memory,
      kept,
      diagnostics,
      sums,
      steps,
      newtonSolves,
      stream: this.streams.state,
    };
  }

  /** After `begin`. Returns false if the snapshot is of another shape. */
  restore(saved: Snapshot): boolean {
    const live = this.snapshot;
    const names = ["state", "memory", "sums", "diagnostics", "stream"] as const;
    if (
      saved.steps > this.plan.grid.steps ||
      names.some((name) => saved[name].length !== live[name].length)
    )
      return false;
    for (const name of names) live[name].set(saved[name]);
    [this.stepsTaken, this.newtonSolves] = [saved.steps, saved.newtonSolves];
    if (saved.kept.length === live.kept.length) live.kept.set(saved.kept);
    else this.start();
    return true;
  }

  protected resize(h: number): void {
    this.stepper = this.machine.stepperFor(h);
  }

  protected remember(): void {
    this.stepper.begin?.();
  }

  protected start(): void {
    this.stepper.start();
  }

  protected observe(): void {
    this.observer.observe();
  }

  protected run(first: number, count: number, isAveraged: boolean): void {
    const { stepper, recorded, clock, quantities, sums } = this;
    const { from, until, h } = this.plan.grid;
    for (let n = first; n < first + count; n++) {
      clock[0] = from + n * h;
      if (recorded) this.workspace.noise.set(recorded(n));
      else stepper.sample();
      const failure = stepper.step();
      if (failure !== 0) return this.fail(0, this.plan.failures[failure - 1]);
      if (!isAveraged) continue;
      clock[0] = Math.min(until, from + (n + 1) * h);
      this.observer.observe();
      for (let k = 0; k < sums.length; k++) sums[k] += quantities[k];
    }
  }
}
