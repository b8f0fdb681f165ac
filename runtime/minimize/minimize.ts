/** Runs an optimiser until its point satisfies the KKT conditions. */
import {
  compileKernel,
  requireBackend,
  type Backend,
  type CompiledKernel,
} from "../engines/back-ends.js";
import { OptionError } from "../errors.js";
import { byName, stateNames } from "../interface/names.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { requirePositive, requireWholeNumber } from "../plan/option-checks.js";
import { checkCall, planOf } from "../plan/plan.js";
import { Starts, type StartOptions } from "../plan/start.js";
import { FIRST_MULTIPLIER, POSITION_OF } from "./assessment.js";
import type { OptimiserScheme, OptimiserWorkspace } from "./code.js";
import { firstStep } from "./first-step.js";
import { kernelCode } from "./kernel-code.js";
import { Particle } from "./particle.js";
import { FixedStep, SafeguardedStep, type StepRule } from "./step-rules.js";
import { StoppingRule } from "./stopping.js";

export interface MinimizeOptions<N extends Names = Names> extends StartOptions<N> {
  /** A fixed step. Without one it starts at 1, and is halved or doubled as the objective asks. */
  step?: number;
  /** Of the KKT residual, relative to the gradient and its terms. 10⁻⁸ by default. */
  tolerance?: number;
  /** 10,000 by default. Steps that are discarded count. */
  maxIterations?: number;
  /** By default `typescript`. A very large problem takes `native` where it can, and else `simd`. */
  backend?: Backend;
}

/** What `minimize` found. */
export interface Minimum<N extends Names = Names> {
  /** If false, the rest describes the last good point. */
  readonly converged: boolean;
  readonly iterations: number;
  readonly objective: number;
  readonly state: Readonly<Record<N["state"], number>>;
  /** How far the point is from the KKT conditions. */
  readonly residual: number;
  /** How far the point is outside the feasible set. */
  readonly violation: number;
  /** The step size at the end of the search. */
  readonly step: number;
  /** In the model's order, and 0 for an inequality that is not active. */
  readonly multipliers: { readonly constraints: number[]; readonly inequalities: number[] };
  /** Absent for `typescript`. */
  readonly backend?: Backend;
  /** Why it did not converge. */
  readonly failure?: string;
}

const OPTIONS = ["step", "tolerance", "maxIterations", "parameters", "data", "initial", "backend"];

/** An iteration of so many operations takes JavaScript a hundredth of a second, so a search repays a compiler. */
const COSTLY_ITERATION = 1e7;

/** In the order of preference. No result depends on there being a compiler: the vector kernels agree to the bit. */
export function backendsToMinimize(cost: number, asked?: Backend): Backend[] {
  if (asked !== undefined) return [requireBackend(asked)];
  return cost < COSTLY_ITERATION ? ["typescript"] : ["native", "simd"];
}

function kernelFor(scheme: Scheme, asked?: Backend): CompiledKernel | undefined {
  const [backend, fallback] = backendsToMinimize(scheme.cost, asked);
  // A scheme of an earlier release has no optimiser in its kernel.
  if (backend === "typescript" || (fallback && !scheme.native)) return undefined;
  try {
    return compileKernel(scheme, backend, true);
  } catch (error) {
    if (fallback) return kernelFor(scheme, fallback);
    throw error;
  }
}

function isOptimiser(scheme: Scheme): scheme is OptimiserScheme {
  return scheme.optimiser !== undefined && scheme.prepareOptimiser !== undefined;
}

/** Iterates until the particle is at a KKT point, or there is a `failure`. */
function search(
  particle: Particle,
  rule: StepRule,
  tolerance: number,
  maxIterations: number,
): Pick<Minimum, "iterations" | "failure"> {
  const stopping = new StoppingRule(particle, tolerance);
  const end = (iterations: number, failure: string) =>
    iterations > 0 && stopping.isMetAtFlatMinimum() ? { iterations } : { iterations, failure };
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const outcome = rule.iterate(iterations - 1);
    if (outcome === "rejected") continue;
    if (outcome !== "accepted") return end(iterations, outcome.failure);
    if (stopping.isMet(iterations)) return { iterations };
    rule.continueAfterAcceptance?.(stopping.passesPlainTest);
  }
  const residual = Number(particle.observed[POSITION_OF.residual].toPrecision(3));
  const advice =
    maxIterations > 0 && stopping.passesPlainTest
      ? ', which is not small in the units of the model; if those of the coordinates differ widely, give a "metric"'
      : "";
  const failure = `the residual is still ${residual} after ${maxIterations} iterations${advice}`;
  return end(maxIterations, failure);
}

/**
 * Finds a local minimum, or another KKT point, with a scheme whose model has the key `minimize`.
 * Throws an `OptionError` for a bad option. A search that fails returns, with `converged` false.
 */
export function minimize<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<MinimizeOptions<N>> = {},
): Minimum<N> {
  checkCall(scheme, options, OPTIONS);
  if (!isOptimiser(scheme)) {
    throw new OptionError(`${scheme.name} is no optimiser. Its model needs the key "minimize".`);
  }
  const isSafeguarded = options.step === undefined;
  if (isSafeguarded && !scheme.optimiser.canChooseStep) {
    throw new OptionError(
      `${scheme.name} has its own "mass" or "dissipation", so it needs a step.`,
    );
  }
  const tolerance = requirePositive(options.tolerance ?? 1e-8, '"tolerance"');
  const maxIterations = requireWholeNumber(options.maxIterations ?? 10_000, '"maxIterations"', 0);
  const start = new Starts(scheme, options, 0).of(1);
  const step = requirePositive(options.step ?? 1, '"step"');
  const kernel = kernelFor(scheme, options.backend);
  const { parameters, data, initial } = options;
  const inKernel =
    kernel &&
    ((workspace: OptimiserWorkspace) => {
      const plan = planOf(scheme, { step, until: 0, parameters, data, initial }, []);
      return kernelCode(kernel, plan, workspace);
    });
  const particle = new Particle(scheme, start, step, inKernel);
  if (!particle.isAssessmentFinite) {
    throw new OptionError("The objective or its gradient is not finite at the start.");
  }

  const { constraints, inequalities } = scheme.optimiser;
  if (isSafeguarded && constraints + inequalities > 0) particle.setStepSize(firstStep(particle));
  const rule = isSafeguarded ? new SafeguardedStep(particle) : new FixedStep(particle);
  const { iterations, failure } = search(particle, rule, tolerance, maxIterations);

  const { state, observed } = particle;
  const multipliers = [...observed.subarray(FIRST_MULTIPLIER)];
  const minimum = {
    converged: !failure,
    iterations,
    objective: observed[POSITION_OF.objective],
    state: byName(stateNames(scheme.model) as N["state"][], (k) => state[k]),
    residual: observed[POSITION_OF.residual],
    violation: observed[POSITION_OF.violation],
    step: particle.h,
    ...(kernel && { backend: kernel.backend }),
    multipliers: {
      constraints: multipliers.slice(0, constraints),
      inequalities: multipliers.slice(constraints),
    },
  };
  particle.release();
  return failure ? { ...minimum, failure } : minimum;
}
