/** Runs an optimiser until its point satisfies the KKT conditions. */
import { PreparedStep } from "./engines/prepared-step.js";
import { OptionError, withDetail } from "./errors.js";
import { byName, stateNames } from "./interface/names.js";
import type { Names, Scheme, Workspace } from "./interface/scheme.js";
import { checkCall } from "./plan/plan.js";
import { positive, startOf, whole, type StartOptions } from "./plan/start.js";

export interface MinimizeOptions<N extends Names = Names> extends StartOptions<N> {
  /** A fixed step. Without one it starts at 1, and is halved or doubled as the objective asks. */
  step?: number;
  /** Of the KKT residual, relative to the gradient where that is above 1. 10⁻⁸ by default. */
  tolerance?: number;
  /** 10,000 by default. Steps that are discarded count. */
  maxIterations?: number;
}

export interface Minimum<N extends Names = Names> {
  /** If false, the rest describes the last good point. */
  readonly converged: boolean;
  readonly iterations: number;
  readonly objective: number;
  readonly state: Readonly<Record<N["state"], number>>;
  readonly residual: number;
  readonly violation: number;
  /** The last one that was used. */
  readonly step: number;
  /** In the model's order, and 0 for an inequality that is not active. */
  readonly multipliers: { readonly constraints: number[]; readonly inequalities: number[] };
  /** Why it did not converge. */
  readonly failure?: string;
}

const [OBJECTIVE, DECREASE, SPEED, RESIDUAL, GRADIENT, VIOLATION, MULTIPLIERS] = [
  0, 1, 2, 3, 4, 5, 6,
];
const ROUNDING = 1e-15;
const [SHORTEST_STEP, LONGEST_STEP] = [2 ** -300, 2 ** 300];
/** After so many good steps in a row, h is too short for where the search has come to, and doubles. */
const [FIRST_GROWTH, NEXT_GROWTH] = [200, 20];

/** A point that can be put back. */
class Search {
  readonly workspace: Workspace;
  private readonly live: Float64Array[];
  private readonly saved: Float64Array[];

  constructor(storage: Workspace, multipliers: number) {
    this.workspace = { ...storage, observed: new Float64Array(MULTIPLIERS + multipliers) };
    this.live = [this.workspace.state, this.workspace.memory, this.workspace.observed];
    this.saved = this.live.map((array) => array.slice());
  }

  keep(): void {
    this.saved.forEach((array, k) => array.set(this.live[k]));
  }

  discard(): void {
    this.live.forEach((array, k) => array.set(this.saved[k]));
  }
}

/** Throws an `OptionError` for a bad option. A search that fails returns, with `converged` false. */
export function minimize<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<MinimizeOptions<N>> = {},
): Minimum<N> {
  checkCall(scheme, options, [
    "step",
    "tolerance",
    "maxIterations",
    "parameters",
    "data",
    "initial",
  ]);
  const { optimiser, prepareOptimiser } = scheme;
  if (!optimiser || !prepareOptimiser)
    throw new OptionError(`${scheme.name} is no optimiser. Its model needs the key "minimize".`);
  const isSafeguarded = options.step === undefined;
  if (isSafeguarded && !optimiser.canChooseStep) {
    throw new OptionError(
      `${scheme.name} has its own "mass" or "dissipation", so it needs a step.`,
    );
  }
  const tolerance = positive(options.tolerance ?? 1e-8, '"tolerance"');
  const maxIterations = whole(options.maxIterations ?? 10_000, '"maxIterations"', 0);
  const { parameters, initial } = startOf(scheme, options, 0);
  const preparedStep = PreparedStep.for(scheme, parameters);
  const search = new Search(preparedStep.workspace, optimiser.constraints + optimiser.inequalities);
  const { state, observed, clock, detail } = search.workspace;

  const prepared = (h: number) => {
    const stepper = preparedStep.stepperFor(h);
    const {
      assess,
      halt: resetMomentum,
      blur: roundingError,
    } = prepareOptimiser({ ...search.workspace, h });
    return { h, ...stepper, assess, resetMomentum, roundingError };
  };
  let routines = prepared(positive(options.step ?? 1, '"step"'));
  state.set(initial);
  routines.begin?.();
  routines.start();
  routines.assess();
  if (!observed.every(Number.isFinite))
    throw new OptionError("The objective or its gradient is not finite at the start.");

  const isOptimal = () => observed[RESIDUAL] <= tolerance * Math.max(1, observed[GRADIENT]);
  function isLowEnough(before: number, isAtRest: boolean): boolean {
    const excess = observed[OBJECTIVE] - before + (isAtRest ? observed[DECREASE] : 0);
    if (excess <= ROUNDING * Math.max(1, Math.abs(before))) return true;
    // Terms that cancel are rounded more than their sum is. Their size costs as much as a gradient.
    routines.roundingError();
    return excess <= Number.EPSILON * detail[0] && detail[0] < Infinity;
  }
  let [iterations, converged, untilGrowth] = [0, false, FIRST_GROWTH];
  let failure: string | undefined;
  while (!converged && !failure && iterations < maxIterations) {
    const [before, isAtRest] = [observed[OBJECTIVE], observed[SPEED] === 0];
    search.keep();
    clock[0] = iterations++ * routines.h;
    const status = routines.step();
    if (status === 0) routines.assess();
    const cause =
      status > 0
        ? withDetail(scheme.failures[status - 1], detail[0])
        : observed.every(Number.isFinite)
          ? undefined
          : "the multipliers are not finite";
    if (!cause && (!isSafeguarded || isLowEnough(before, isAtRest))) {
      converged = isOptimal();
      if (!isSafeguarded || converged || --untilGrowth > 0 || routines.h > LONGEST_STEP) continue;
      routines = prepared(2 * routines.h);
      untilGrowth = NEXT_GROWTH;
    } else {
      search.discard();
      untilGrowth = FIRST_GROWTH;
      if (!isSafeguarded) failure = `iteration ${iterations} failed: ${cause}`;
      else if (routines.h < SHORTEST_STEP)
        failure = `no step from this point succeeds, however short${cause ? ` (${cause.split(";")[0]})` : ""}`;
      else if (isAtRest) routines = prepared(routines.h / 2);
      else {
        routines.resetMomentum();
        observed[SPEED] = 0;
      }
    }
    routines.start();
  }

  preparedStep.release();
  const multipliers = [...observed.subarray(MULTIPLIERS)];
  return {
    converged,
    iterations,
    objective: observed[OBJECTIVE],
    state: byName(stateNames(scheme.model) as N["state"][], (k) => state[k]),
    residual: observed[RESIDUAL],
    violation: observed[VIOLATION],
    step: routines.h,
    multipliers: {
      constraints: multipliers.splice(0, optimiser.constraints),
      inequalities: multipliers,
    },
    ...(!converged && {
      failure:
        failure ??
        `the residual is still ${Number(observed[RESIDUAL].toPrecision(3))} after ${iterations} iterations`,
    }),
  };
}
