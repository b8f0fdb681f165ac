/** One path of a scheme: how it is started, read while it runs, and summarised. */
import { compileKernel, type Backend } from "../engines/back-ends.js";
import type { Engine } from "../engines/engine.js";
import { ScalarEngine } from "../engines/scalar.js";
import { VectorEngine } from "../engines/vector.js";
import { PathError } from "../errors.js";
import { byName } from "../interface/names.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { recordedNoise, type NoisePath } from "../noise/recorded.js";
import { conservedValuesAt, lossesOnPath } from "../plan/conservation.js";
import { timeAt } from "../plan/grid.js";
import { requireWholeNumber } from "../plan/option-checks.js";
import { planOf, samplingWarnings, warningsOf, type Plan, type RunOptions } from "../plan/plan.js";
import { drive, type Observer } from "./driver.js";

export interface PathOptions<N extends Names = Names> extends RunOptions<N> {
  /** Which path of the seed's ensemble to follow, from 1. */
  path?: number;
  /** A Wiener path to follow, in place of a seed's. */
  noise?: NoisePath;
}

/** The name of an entry of the state, an invariant or an observable. */
export type Quantity<N extends Names> = N["state"] | N["invariant"] | N["observable"];

/** A value of type T for each of a model's quantities, grouped by kind. */
export interface Quantities<N extends Names, T> {
  readonly state: Readonly<Record<N["state"], T>>;
  readonly invariants: Readonly<Record<N["invariant"], T>>;
  readonly observables: Readonly<Record<N["observable"], T>>;
}

/** Counts of the work done. A scheme may add diagnostics of its own, as `equip` does. */
export type Diagnostics = Readonly<
  { steps: number; newtonSolves: number } & Record<string, number>
>;

/** The quantities at the time t where a path ended. */
export interface PathSummary<N extends Names = Names> extends Quantities<N, number> {
  readonly t: number;
  /** Absent if the path has no random numbers. */
  readonly seed?: number;
  /** Present if any step was averaged. */
  readonly timeAverage?: Readonly<Record<Quantity<N>, number>>;
  readonly diagnostics: Diagnostics;
  readonly warnings: readonly string[];
}

function planPath<N extends Names>(scheme: Scheme<N>, options: PathOptions<N>) {
  const plan = planOf(scheme, options, ["path", "noise", "observer", "resume"]);
  const recorded = options.noise ? recordedNoise(scheme, options.noise, plan.grid) : undefined;
  return { plan, recorded };
}

/** A path in the first lane of an engine, with its quantities by name. */
export class Path<N extends Names = Names, E extends Engine = Engine> {
  readonly plan: Plan;
  /** Whether the path draws its own noise. */
  readonly isRandom: boolean;
  /** The quantities, as they were after `measuredAt` steps. */
  private readonly values: Float64Array;
  private measuredAt = -1;

  /** A path that the scheme's TypeScript code steps. */
  static inTypeScript<N extends Names>(
    scheme: Scheme<N>,
    options: PathOptions<N>,
  ): Path<N, ScalarEngine> {
    const { plan, recorded } = planPath(scheme, options);
    return new Path(scheme, options, new ScalarEngine(plan, scheme, recorded));
  }

  /** A path on any back end. In a vector kernel it takes one lane, and has an ensemble's exact bits. */
  static async on<N extends Names>(
    backend: Backend,
    scheme: Scheme<N>,
    options: PathOptions<N>,
  ): Promise<Path<N>> {
    if (backend === "typescript") return Path.inTypeScript(scheme, options);
    const { plan, recorded } = planPath(scheme, options);
    const kernel = await compileKernel(scheme, backend);
    return new Path(scheme, options, await VectorEngine.create(plan, kernel, recorded));
  }

  private constructor(
    private readonly scheme: Scheme<N>,
    { noise, path = 1 }: PathOptions<N>,
    readonly engine: E,
  ) {
    this.plan = engine.plan;
    this.isRandom = !noise && scheme.model.noises > 0;
    this.values = new Float64Array(this.plan.quantities.length);
    engine.begin([requireWholeNumber(path, '"path"', 1)]);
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
   * `observerCost` is about how many operations the observers add to a step.
   */
  *follow(observers: readonly Observer[], observerCost = 0): Generator<void> {
    yield* drive(this.engine, observers, this.scheme.cost + observerCost);
    this.throwIfFailed();
  }

  /** The current value of quantity k. An entry of the state is read without measuring the rest. */
  value(k: number): number {
    const { quantities, lanes } = this.engine;
    const isOfState = k < this.plan.initial.length;
    return isOfState ? quantities[k * lanes] : this.measure()[k];
  }

  /** The current values of all the quantities, in storage that the next step overwrites. */
  measure(): Float64Array {
    const { engine, values } = this;
    if (this.measuredAt === this.steps) return values;
    engine.measure();
    this.throwIfFailed();
    for (let k = 0; k < values.length; k++) values[k] = engine.quantities[k * engine.lanes];
    this.measuredAt = this.steps;
    return values;
  }

  /**
   * Groups the quantities by kind. `group` makes each group from its names, and from the position
   * of the first of them among all the quantities.
   */
  groupByKind<T>(group: (names: string[], first: number) => Record<string, T>): Quantities<N, T> {
    const { quantities, initial } = this.plan;
    const firstInvariant = initial.length;
    const firstObservable = firstInvariant + this.scheme.model.invariants.length;
    return {
      state: group(quantities.slice(0, firstInvariant), 0),
      invariants: group(quantities.slice(firstInvariant, firstObservable), firstInvariant),
      observables: group(quantities.slice(firstObservable), firstObservable),
    } as Quantities<N, T>;
  }

  /** The result of the path, as far as it has run. */
  summary(): PathSummary<N> {
    const values = this.measure();
    const { plan, scheme, isRandom, diagnostics } = this;
    const timeAverage = this.timeAverage();
    const state = values.subarray(0, plan.initial.length);
    const conserved = conservedValuesAt(scheme.model, plan.parameters, state);
    const warnings = [
      ...warningsOf(plan, diagnostics),
      ...lossesOnPath(plan.conserved ?? [], conserved),
    ];
    return {
      t: this.t,
      ...this.groupByKind((names, first) => byName(names, (k) => values[first + k])),
      ...(timeAverage ? { timeAverage } : {}),
      ...(isRandom ? { seed: plan.seed } : {}),
      diagnostics,
      warnings: isRandom ? [...samplingWarnings(scheme, plan), ...warnings] : warnings,
    };
  }

  private timeAverage(): PathSummary<N>["timeAverage"] {
    const { plan, engine, steps } = this;
    const averagedSteps = steps - (plan.unaveraged ?? steps);
    if (averagedSteps <= 0) return undefined;
    const names = plan.quantities as readonly Quantity<N>[];
    return byName(names, (k) => engine.sums[k * engine.lanes] / averagedSteps);
  }

  private throwIfFailed(): void {
    if (this.engine.hasPaths) return;
    const [failure] = this.engine.failures;
    if (failure) throw new PathError(failure);
  }
}
