import type { RecordedNoise } from "../noise/recorded.js";
import { Streams } from "../noise/streams.js";
import { Ziggurat } from "../noise/ziggurat.js";
import type { Plan } from "../plan.js";
import type { Equations, Scheme, Stepper, Workspace } from "../scheme.js";
import { newtonSolver } from "../solve/newton.js";
import { Engine } from "./engine.js";
import { workspaceFor } from "./workspace.js";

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
  protected readonly streams = new Streams();
  private readonly workspace: Workspace;
  private readonly observer: { observe(): void };
  /** Kept by step size, as preparing allocates and a short last step needs its own. */
  private readonly steppers = new Map<number, Stepper>();
  private stepper: Stepper;

  constructor(
    plan: Plan,
    private readonly scheme: Scheme,
    private readonly recorded?: RecordedNoise,
  ) {
    super(plan);
    const storage = workspaceFor(scheme.model, plan.parameters);
    this.workspace = {
      ...storage,
      diagnostics: new Float64Array(plan.diagnostics.length),
      memory: new Float64Array(scheme.memory ?? 0),
      kept: new Float64Array(scheme.kept ?? 0),
      noise: new Float64Array(scheme.integrals.reduce((sum, { count }) => sum + count, 0)),
      draw: scheme.model.noises > 0 ? new Ziggurat(this.streams).fill : storage.draw,
      newton: (equations) => this.countedSolver(equations),
    };
    this.quantities = storage.quantities;
    this.sums = new Float64Array(this.quantities.length);
    this.diagnostics = this.workspace.diagnostics;
    this.clock = storage.clock;
    this.detail = storage.detail;
    this.observer = scheme.model.prepareObserver({ ...this.workspace, h: plan.grid.h });
    this.stepper = this.stepperFor(plan.grid.h);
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

  private countedSolver(equations: Equations): () => boolean {
    const solve = newtonSolver(equations);
    if (equations.form) return solve;
    return () => {
      this.newtonSolves++;
      return solve();
    };
  }

  private stepperFor(h: number): Stepper {
    const stepper = this.steppers.get(h) ?? this.scheme.prepare({ ...this.workspace, h });
    this.steppers.set(h, stepper);
    return stepper;
  }

  protected resize(h: number): void {
    this.stepper = this.stepperFor(h);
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
