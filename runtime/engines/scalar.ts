import type { Scheme } from "../interface/scheme.js";
import type { Plan } from "../plan/plan.js";
import { Engine, type EngineOptions, type Stop } from "./engine.js";
import { ScalarLane } from "./scalar-lane.js";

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
  /** These are present for a model with events. A path that has stopped keeps what was observed there. */
  readonly watched?: Float64Array;
  readonly log?: Float64Array;
  readonly observed?: Float64Array;
  readonly stop?: Stop;
  /** Present if histograms count its steps. */
  readonly counts?: Float64Array;
}

const RESTORED_ARRAYS = [
  "state",
  "memory",
  "sums",
  "diagnostics",
  "stream",
  "watched",
  "log",
  "observed",
  "counts",
] as const;

/** A snapshot that later steps leave alone. */
export function copyOfSnapshot(live: Snapshot): Snapshot {
  const names = [...RESTORED_ARRAYS, "kept" as const].filter((name) => live[name]);
  return { ...live, ...Object.fromEntries(names.map((name) => [name, live[name]?.slice()])) };
}

/** Runs one path at a time, through the emitted TypeScript. */
export class ScalarEngine extends Engine {
  constructor(plan: Plan, scheme: Scheme, options: Pick<EngineOptions, "recorded"> = {}) {
    super(plan, new ScalarLane(plan, scheme), options);
  }

  /** Its arrays are the live ones, which the next step changes. */
  get snapshot(): Snapshot {
    const { quantities, memory, carried, sums, diagnostics, stream, watched, counts } =
      this.storage;
    const { initial, events } = this.plan;
    const observed = quantities.subarray(initial.length);
    return {
      steps: this.stepsTaken,
      newtonSolves: this.newtonSolves[0],
      state: quantities.subarray(0, initial.length),
      memory,
      kept: carried,
      sums,
      diagnostics,
      stream,
      ...(events && { watched, log: this.log.rowOf(0), observed, stop: this.stops[0] }),
      ...(counts.length > 0 && { counts }),
    };
  }

  /** Call it after `begin`. Returns false, and changes nothing, if the snapshot does not fit. */
  restore(saved: Snapshot): boolean {
    const live = this.snapshot;
    // Another release keeps sums, all 0, in a run that averages nothing.
    const names = RESTORED_ARRAYS.filter((name) => name !== "sums" || live.sums.length > 0);
    const fits = names.every((name) => saved[name]?.length === live[name]?.length);
    if (!fits || saved.steps > this.plan.grid.steps) return false;
    for (const name of names) live[name]?.set(saved[name] ?? []);
    this.stepsTaken = saved.steps;
    this.newtonSolves[0] = saved.newtonSolves;
    // Another release may carry other values.
    if (saved.kept.length === live.kept.length) live.kept.set(saved.kept);
    else this.code.start();
    if (saved.stop) this.markStopped(0, saved.stop);
    return true;
  }
}
