import { prepareTimeLoop } from "../generated/time-loop.js";
import { SPAN_LENGTH } from "../interface/library.js";
import type { Scheme, Stepper } from "../interface/scheme.js";
import type { RecordedNoise } from "../noise/recorded.js";
import type { Plan } from "../plan/plan.js";
import { withRates } from "../plan/rates.js";
import { Engine, type EngineStorage } from "./engine.js";
import { PreparedStep } from "./prepared-step.js";

/** All that a path takes from one step to the next. Checkpoints store it under these names. */
export interface Snapshot {
  readonly steps: number;
  readonly newtonSolves: number;
  readonly state: Float64Array;
  readonly memory: Float64Array;
  /** The values that a step carries to the next. They can be computed afresh. */
  readonly kept: Float64Array;
  readonly sums: Float64Array;
  readonly diagnostics: Float64Array;
  readonly stream: Int32Array;
}

/** A snapshot that later steps leave alone. */
export function copyOfSnapshot(live: Snapshot): Snapshot {
  return {
    ...live,
    state: live.state.slice(),
    memory: live.memory.slice(),
    kept: live.kept.slice(),
    sums: live.sums.slice(),
    diagnostics: live.diagnostics.slice(),
    stream: live.stream.slice(),
  };
}

const RESTORED_ARRAYS = ["state", "memory", "sums", "diagnostics", "stream"] as const;

function storageOf({ workspace, normals }: PreparedStep): EngineStorage {
  const { quantities, diagnostics, noise, detail, clock } = workspace;
  return {
    quantities,
    diagnostics,
    noise,
    detail,
    clock,
    sums: new Float64Array(quantities.length),
    alive: new Float64Array(1),
    stream: normals.stream,
    span: new Float64Array(SPAN_LENGTH),
  };
}

/** Runs one path at a time, through the emitted TypeScript. */
export class ScalarEngine extends Engine {
  private readonly prepared: PreparedStep;
  private readonly observer: { observe(): void };
  private stepper: Stepper;
  private advance: () => number;

  constructor(plan: Plan, scheme: Scheme, recorded?: RecordedNoise) {
    const prepared = PreparedStep.for(scheme, withRates(plan.parameters, plan.rates));
    super(plan, storageOf(prepared), recorded);
    this.prepared = prepared;
    prepared.onNewtonSolve = () => this.newtonSolves[0]++;
    this.observer = scheme.model.prepareObserver({ ...prepared.workspace, h: plan.grid.h });
    this.stepper = prepared.stepperFor(plan.grid.h);
    this.advance = this.timeLoop();
  }

  override release(): void {
    this.prepared.release();
  }

  /** Its arrays are the live ones, which the next step changes. */
  get snapshot(): Snapshot {
    const { state, memory, kept } = this.prepared.workspace;
    const { sums, diagnostics, stream } = this.storage;
    const newtonSolves = this.newtonSolves[0];
    return { steps: this.stepsTaken, newtonSolves, state, memory, kept, sums, diagnostics, stream };
  }

  /** Call it after `begin`. Returns false, and changes nothing, if the snapshot does not fit. */
  restore(saved: Snapshot): boolean {
    const live = this.snapshot;
    const fits = RESTORED_ARRAYS.every((name) => saved[name].length === live[name].length);
    if (!fits || saved.steps > this.plan.grid.steps) return false;
    for (const name of RESTORED_ARRAYS) live[name].set(saved[name]);
    this.stepsTaken = saved.steps;
    this.newtonSolves[0] = saved.newtonSolves;
    // Another release may carry other values.
    if (saved.kept.length === live.kept.length) live.kept.set(saved.kept);
    else this.refreshCarried();
    return true;
  }

  protected setUp(h: number): void {
    const stepper = this.prepared.stepperFor(h);
    if (stepper === this.stepper) return;
    this.stepper = stepper;
    this.advance = this.timeLoop();
  }

  protected initialiseMemory(): void {
    this.stepper.begin?.();
  }

  protected refreshCarried(): void {
    this.stepper.start();
  }

  protected runSpan(): void {
    const failure = this.advance();
    if (failure !== 0) this.failWith(0, failure);
  }

  protected observe(): void {
    this.observer.observe();
  }

  private timeLoop(): () => number {
    const { span, clock, quantities, sums } = this.storage;
    const { sample, step } = this.stepper;
    const { observe } = this.observer;
    return prepareTimeLoop({ span, clock, quantities, sums, sample, step, observe }).advance;
  }
}
