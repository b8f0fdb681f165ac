/** Which scheme reaches a tolerance soonest: errors on shared paths, and the time of a free run. */
import { ScalarEngine } from "../../../runtime/engines/scalar.js";
import { OptionError } from "../../../runtime/errors.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { planOf } from "../../../runtime/plan/plan.js";
import { positive } from "../../../runtime/plan/start.js";
import { powerOfTwoAbove } from "./effort.js";
import { slopeOf } from "./fit.js";
import { Ladder, type Rung } from "./ladder.js";
import { naturalStep } from "./natural-step.js";
import { firstReference, referenceFor } from "./reference.js";
import type { Study, Subject } from "./study.js";
import { costOfAPiece, Trial } from "./trial.js";
import { brief } from "./wording.js";

export interface Timed {
  readonly step: number;
  readonly error: number;
  /** For one path, in the emitted TypeScript. */
  readonly seconds: number;
}

export interface Run {
  readonly subject: Subject;
  readonly measured: readonly Timed[];
  /** Where it meets the tolerance. */
  readonly finish?: Timed & { readonly isExtrapolated: boolean };
  /** Why it has no finish. */
  readonly fault?: string;
}

const PATHS = 24;
/** In operations: for the reference, and for the finest step of each scheme. */
const [REFERENCE_BUDGET, SCHEME_BUDGET] = [1e9, 1e8];
const [FEWEST_PIECES, MOST_PIECES, PIECES_IN_A_STEP, MOST_STEPS] = [2 ** 8, 2 ** 14, 8, 2 ** 18];
const [ABOVE_FLOOR, LEAST_TOLERANCE] = [5, 1e-14];
/** Of the solution. Such steps are not timed. */
const USELESS_ERROR = 0.05;
/** The step is chosen for this share of the tolerance, as the errors are samples. */
const MARGIN = 0.8;
const [ROUNDS, MILLISECONDS_IN_A_ROUND, MOST_TIMED_STEPS] = [5, 3, 256];

/** Of free runs, so that the sampling of the noise counts. The first rounds warm the code up. */
function secondsForAStep(study: Study, scheme: Scheme, step: number, until: number): number {
  const engine = new ScalarEngine(planOf(scheme, { ...study.options, step, until }, []), scheme);
  const rounds = Array.from({ length: ROUNDS }, () => {
    const began = performance.now();
    let steps = 0;
    for (let path = 1; steps === 0 || performance.now() - began < MILLISECONDS_IN_A_ROUND; path++) {
      engine.begin([path]);
      const count = Math.min(engine.plan.grid.steps, MOST_TIMED_STEPS, 2 ** path);
      engine.advanceTo(count);
      steps += count;
    }
    return (performance.now() - began) / 1000 / steps;
  });
  return Math.min(...rounds);
}

/** The step for a tolerance, along the slope of the last errors and no steeper than the order. */
function finishOf(
  rungs: readonly Rung[],
  order: number,
  tolerance: number,
): { step: number; isExtrapolated: boolean } | string {
  const last = rungs.at(-1);
  if (!last) return "it fails at every step that was tried";
  const isExtrapolated = last.error > tolerance;
  const recent = rungs.slice(isExtrapolated ? -3 : -2);
  if (!isExtrapolated && (recent.length < 2 || recent[0].error <= tolerance))
    return { step: last.step, isExtrapolated };
  const { slope } = slopeOf(
    recent.map(({ step }) => step),
    recent.map(({ error }) => error),
  );
  if (!isExtrapolated)
    return {
      step: Math.max(
        last.step,
        last.step * ((MARGIN * tolerance) / last.error) ** (1 / slope) || 0,
      ),
      isExtrapolated,
    };
  if (!(slope > 0.25)) return "its error does not fall at the steps that can be afforded";
  return {
    step: last.step * ((MARGIN * tolerance) / last.error) ** (1 / Math.min(slope, order)),
    isExtrapolated,
  };
}

/** Each subject is made only when its turn comes. The error is that of the state at `until`, as in `converge`. Without a tolerance, each goes as far as it can. `care` multiplies the paths. */
export async function race(
  study: Study,
  first: Subject,
  entrants: readonly (() => Subject | undefined)[],
  goal: { until: number; tolerance?: number; care?: number },
): Promise<Run[]> {
  const { until, care = 1 } = goal;
  const tolerance = goal.tolerance === undefined ? 0 : positive(goal.tolerance, '"tolerance"');
  if (study.model.problem)
    throw new OptionError(
      'A race needs a flow. To compare optimisers, run "darboux minimize" with each.',
    );
  const paths = study.isRandom ? care * PATHS : 1;
  const affordable = powerOfTwoAbove(
    (Math.sqrt(care) * REFERENCE_BUDGET) / (2 * paths * firstReference(study, first).cost),
  );
  const trial = new Trial(study, until, Math.max(FEWEST_PIECES, Math.min(MOST_PIECES, affordable)));
  const reference = await referenceFor(study, first, trial, REFERENCE_BUDGET);
  const floor = ABOVE_FLOOR * Math.max(reference.gap, 16 * Number.EPSILON * reference.scale);
  if (tolerance > 0 && tolerance < LEAST_TOLERANCE * reference.scale) {
    throw new OptionError(
      `That tolerance is lost in round-off. It is absolute, over all of the state, whose size is ${brief(reference.scale)}.`,
    );
  }
  const ladder = new Ladder({ study, trial, reference, paths });
  const fewest = powerOfTwoAbove(trial.span / naturalStep(study, first) / 16);

  async function runOf(subject: Subject, progress: number): Promise<Run> {
    const { scheme } = subject;
    const { strong, ode } = scheme.order;
    if (strong === 0 || ode === 0)
      return { subject, measured: [], fault: "its paths do not converge" };
    const most = study.isRandom ? trial.pieces / PIECES_IN_A_STEP : MOST_STEPS;
    const isAffordable = (steps: number) =>
      paths * (steps * scheme.cost + trial.pieces * costOfAPiece(scheme)) <= care * SCHEME_BUDGET;
    let rungs: Rung[] = [];
    for (
      let steps = Math.min(fewest, most / 8), tried = 0;
      steps <= most && (tried++ < 6 || isAffordable(steps));
      steps *= 2
    ) {
      const [rung] = await ladder.errorsOf(scheme, [steps], () => progress, scheme.name);
      rungs = rung.failed > 0 ? [] : [...rungs, rung];
      if (rung.failed === 0 && rung.error <= Math.max(tolerance, floor)) break;
    }
    const timed = (step: number, error: number) => ({
      step,
      error,
      seconds: Math.round(trial.span / step) * secondsForAStep(study, scheme, step, until),
    });
    const measured = rungs
      .filter(({ error }) => error < USELESS_ERROR * reference.scale)
      .toReversed()
      .map(({ step, error }) => timed(step, error));
    if (tolerance === 0) return { subject, measured };
    const finish = finishOf(rungs, strong ?? ode ?? Infinity, tolerance);
    if (typeof finish === "string") return { subject, measured, fault: finish };
    const steps = Math.ceil(trial.span / finish.step - 1e-9);
    if (steps > 1e12) return { subject, measured, fault: "it would need over 10^12 steps" };
    return {
      subject,
      measured,
      finish: { ...timed(trial.span / steps, tolerance), isExtrapolated: finish.isExtrapolated },
    };
  }

  const runs: Run[] = [];
  for (const [k, entrant] of entrants.entries()) {
    await study.pace("the next scheme", k / entrants.length);
    const subject = entrant();
    try {
      if (subject) runs.push(await runOf(subject, k / entrants.length));
    } catch (error) {
      if (!(error instanceof OptionError && subject)) throw error;
      runs.push({ subject, measured: [], fault: "it cannot start here" });
    }
  }
  return runs.sort(
    (a, b) => (a.finish?.seconds ?? Infinity) - (b.finish?.seconds ?? Infinity) || 0,
  );
}
