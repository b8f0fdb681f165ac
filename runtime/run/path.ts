import type { Engine } from "../engines/engine.js";
import { ScalarEngine } from "../engines/scalar.js";
import { VectorEngine } from "../engines/vector.js";
import { compiledWasmOf } from "../engines/wasm/load.js";
import { PathError } from "../errors.js";
import { byName } from "../interface/names.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { recordedNoise, type NoisePath } from "../noise/recorded.js";
import { timeAt } from "../plan/grid.js";
import { planOf, samplingWarnings, warningsOf, type Plan, type RunOptions } from "../plan/plan.js";
import { whole } from "../plan/start.js";
import { drive, type Observer } from "./driver.js";

export interface PathOptions<N extends Names = Names> extends RunOptions<N> {
  /** Which path of the seed's ensemble to follow, from 1. */
  path?: number;
  /** A Wiener path to follow, in place of a seed's. */
  noise?: NoisePath;
}

export type Quantity<N extends Names> = N["state"] | N["invariant"] | N["observable"];

/** A model's quantities, with something for each. */
export interface Quantities<N extends Names, T> {
  readonly state: Readonly<Record<N["state"], T>>;
  readonly invariants: Readonly<Record<N["invariant"], T>>;
  readonly observables: Readonly<Record<N["observable"], T>>;
}

/** A scheme may add its own, as `equip` does. */
export type Diagnostics = Readonly<
  { steps: number; newtonSolves: number } & Record<string, number>
>;

export interface PathSummary<N extends Names = Names> extends Quantities<N, number> {
  readonly t: number;
  /** Absent if the path has no random numbers. */
  readonly seed?: number;
  readonly timeAverage?: Readonly<Record<Quantity<N>, number>>;
  readonly diagnostics: Diagnostics;
  readonly warnings: readonly string[];
}

function prepare<N extends Names>(scheme: Scheme<N>, options: PathOptions<N>) {
  const plan = planOf(scheme, options, ["path", "noise", "observer"]);
  return { plan, recorded: options.noise && recordedNoise(scheme, options.noise, plan.grid) };
}

/** One path of a scheme, with its quantities by name. */
export class Path<N extends Names = Names> {
  readonly plan: Plan;
  private readonly isRandom: boolean;
  private readonly values: Float64Array;
  private measuredAt = -1;

  static inTypeScript<N extends Names>(scheme: Scheme<N>, options: PathOptions<N>): Path<N> {
    const { plan, recorded } = prepare(scheme, options);
    return new Path(scheme, options, new ScalarEngine(plan, scheme, recorded));
  }

  /** In one lane of the SIMD kernel: no faster, but exactly as an ensemble would run it. */
  static async inKernel<N extends Names>(scheme: Scheme<N>, options: PathOptions<N>) {
    const { plan, recorded } = prepare(scheme, options);
    return new Path(
      scheme,
      options,
      await VectorEngine.create(plan, await compiledWasmOf(scheme), recorded),
    );
  }

  private constructor(
    private readonly scheme: Scheme<N>,
    { noise, path = 1 }: PathOptions<N>,
    readonly engine: Engine,
  ) {
    this.plan = engine.plan;
    this.isRandom = !noise && scheme.model.noises > 0;
    this.values = new Float64Array(this.plan.quantities.length);
    engine.begin([whole(path, '"path"', 1)]);
  }

  get steps(): number {
    return this.engine.stepsTaken;
  }

  get t(): number {
    return timeAt(this.plan.grid, this.steps);
  }

  get diagnostics(): Diagnostics {
    const { diagnostics, lanes, newtonSolves } = this.engine;
    const names = this.plan.diagnostics.map(({ name }) => name);
    return {
      ...byName(names, (k) => diagnostics[k * lanes]),
      steps: this.steps,
      newtonSolves: newtonSolves[0],
    };
  }

  /**
   * Runs the path to its end, in slices of work, as `drive` does. Throws a `PathError` if it fails.
   * `costOfLooking` is about how many operations the observers add to a step.
   */
  *follow(observers: readonly Observer[], costOfLooking = 0): Generator<void> {
    yield* drive(this.engine, observers, this.scheme.cost + costOfLooking);
    this.throwIfFailed();
  }

  /** Quantity k, now. */
  value(k: number): number {
    const { quantities, lanes } = this.engine;
    return k < this.plan.initial.length ? quantities[k * lanes] : this.measure()[k];
  }

  /** All the quantities, in storage that the next step overwrites. */
  measure(): Float64Array {
    const { engine, values } = this;
    if (this.measuredAt === this.steps) return values;
    engine.measure();
    this.throwIfFailed();
    for (let k = 0; k < values.length; k++) values[k] = engine.quantities[k * engine.lanes];
    this.measuredAt = this.steps;
    return values;
  }

  /** Sorts the quantities by kind; `group` gets the names of a kind and the position of the first. */
  grouped<T>(group: (names: string[], first: number) => Record<string, T>): Quantities<N, T> {
    const { quantities, initial } = this.plan;
    const observed = initial.length + this.scheme.model.invariants.length;
    const part = (from: number, to?: number) => group(quantities.slice(from, to), from);
    const parts = { state: part(0, initial.length), invariants: part(initial.length, observed) };
    return { ...parts, observables: part(observed) } as Quantities<N, T>;
  }

  summary(): PathSummary<N> {
    const { plan, engine, steps, isRandom } = this;
    const values = this.measure();
    const averaged = steps - (plan.unaveraged ?? steps);
    const names = plan.quantities as readonly Quantity<N>[];
    return {
      t: this.t,
      ...this.grouped((kind, first) => byName(kind, (k) => values[first + k])),
      ...(averaged > 0 && {
        timeAverage: byName(names, (k) => engine.sums[k * engine.lanes] / averaged),
      }),
      ...(isRandom && { seed: plan.seed }),
      diagnostics: this.diagnostics,
      warnings: [
        ...(isRandom ? samplingWarnings(this.scheme, plan) : []),
        ...warningsOf(plan, this.diagnostics),
      ],
    };
  }

  private throwIfFailed(): void {
    if (this.engine.hasPaths) return;
    const [failure] = this.engine.failures;
    if (failure) throw new PathError(failure);
  }
}
