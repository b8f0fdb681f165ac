/**
 * The search for the parameter α at which a step keeps the energy: the root nearest 0 of the step's
 * energy error μ(α), within ±limit. EQUIP and the constrained α methods both use it.
 *
 * 1. Try α = 0, and take it if μ(0) is only rounding error.
 * 2. Probe at +r and at −r. If the rule sees no root from there, multiply r by 4 and probe again.
 * 3. Try the rule's estimate, and refine it by α ← α − μ(α)/slope until μ(α) is only rounding error.
 *
 * The search gives up when a step that it needs fails, when the next α is NaN or beyond the limit, or
 * when the refinements run out.
 *
 * Each turn of one loop makes one trial, so that emitted code holds the trial step only once.
 */
import { absolute, add, divide, negate, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import {
  and,
  atMost,
  equal,
  FALSE,
  finite,
  isPositive,
  not,
  or,
  select,
  TRUE,
  type Predicate,
} from "../../algebra/graph/predicates.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { selectAll, type EndEquations } from "../../kernel/language/loop-state.js";
import type { StepDraft } from "../framework/draft.js";
import type { Probes, RootRule, Sample } from "./alpha-rules.js";

/** The factor by which the radius r of the probes grows. */
const WIDENING = 4;

/** A step with one value of α. A solve that fails in it must give NaN, and not fail the path. */
export interface TrialStep {
  /** The new state. */
  readonly y: Vector;
  /** μ(α) */
  readonly error: Expr;
  /** The largest |μ| that rounding alone could cause. */
  readonly tolerance: Expr;
}

/** The step at the root that was found, or at α = 0 if none was. */
export interface SearchResult {
  readonly y: Vector;
  readonly root: Expr;
  readonly isFound: Predicate;
}

/** What a search carries from one trial to the next, beside the rule's own memory. */
interface Progress {
  /** The α to try next. */
  readonly alpha: Expr;
  readonly isRefining: Predicate;
  /** The number of trials made since the search began, or since the refinement did. */
  readonly trials: Expr;
  readonly errorAtZero: Expr;
  readonly previousAlpha: Expr;
  readonly previousError: Expr;
}

const START: Progress = {
  alpha: ZERO,
  isRefining: FALSE,
  trials: ZERO,
  errorAtZero: ZERO,
  previousAlpha: ZERO,
  previousError: ZERO,
};

/** The rule's memory has a number under each of its keys. */
type Search<Key extends string> = Progress & Record<Key, Expr>;

const previousTrial = (now: Progress): Sample => ({
  alpha: now.previousAlpha,
  error: now.previousError,
});

/** The search with the trial at `now.alpha` on record, and `alpha` as the next one to try. */
function moveTo<S extends Progress>(alpha: Expr, now: S, error: Expr): S {
  return {
    ...now,
    alpha,
    trials: add(now.trials, ONE),
    previousAlpha: now.alpha,
    previousError: error,
  };
}

/** After α = 0 comes the innermost probe. */
function afterZero<Key extends string>(rule: RootRule<Key>, now: Search<Key>, error: Expr) {
  const radius = scale(ratio(1, WIDENING ** rule.widenings), rule.limit);
  return { ...moveTo(radius, now, error), errorAtZero: error };
}

/** After +r comes −r. After −r comes the rule's estimate, or else a wider pair of probes. */
function afterProbe<Key extends string>(rule: RootRule<Key>, now: Search<Key>, error: Expr) {
  const probes: Probes = {
    errorAtZero: now.errorAtZero,
    above: previousTrial(now),
    below: { alpha: now.alpha, error },
  };
  const estimate = rule.estimate(probes);
  const refinement: Search<Key> = {
    ...now,
    ...estimate.memory,
    alpha: estimate.alpha,
    isRefining: TRUE,
    trials: ZERO,
    previousAlpha: estimate.previous.alpha,
    previousError: estimate.previous.error,
  };
  const widerProbe = moveTo(scale(ratio(-WIDENING), now.alpha), now, error);
  const afterPair = selectAll(estimate.exists, refinement, widerProbe);
  return selectAll(isPositive(now.alpha), moveTo(negate(now.alpha), now, error), afterPair);
}

/** α ← α − μ(α)/slope */
function afterEstimate<Key extends string>(rule: RootRule<Key>, now: Search<Key>, error: Expr) {
  const { slope, memory } = rule.slope({
    latest: { alpha: now.alpha, error },
    previous: previousTrial(now),
    isFirst: equal(now.trials, ZERO),
    memory: now,
  });
  return moveTo(subtract(now.alpha, divide(error, slope)), { ...now, ...memory }, error);
}

/** Whether the search may make its next trial. It may not if α is NaN. */
function mayTry<Key extends string>(rule: RootRule<Key>, next: Progress): Predicate {
  const probeCount = 2 * (rule.widenings + 1);
  const lastTrial = select(next.isRefining, constant(rule.maxRefinements), constant(probeCount));
  return and(atMost(next.trials, lastTrial), atMost(absolute(next.alpha), rule.limit));
}

/** Writes the search into the draft. `trialStep` is called once, to write the body of its loop. */
export function searchForAlpha<Key extends string>(
  draft: StepDraft,
  rule: RootRule<Key>,
  trialStep: (alpha: Expr) => TrialStep,
): SearchResult {
  const { state, stateVector: current } = draft.system;
  const noResult: SearchResult = { y: current, root: ZERO, isFound: FALSE };

  function turn(now: Search<Key> & SearchResult) {
    const { y, error, tolerance } = trialStep(now.alpha);
    const isAtZero = and(not(now.isRefining), equal(now.trials, ZERO));
    // A probe that happens to keep the energy need not be the nearest root, so it is never taken.
    const isCandidate = or(isAtZero, now.isRefining);
    const keepsEnergy = and(finite(error), atMost(absolute(error), tolerance));
    const isFound = draft.define("isFound", and(isCandidate, keepsEnergy));
    const mustSucceed = rule.needsEveryProbe ? TRUE : isCandidate;
    const hasFailed = and(mustSucceed, not(finite(error)));

    const next = selectAll(
      now.isRefining,
      afterEstimate(rule, now, error),
      selectAll(isAtZero, afterZero(rule, now, error), afterProbe(rule, now, error)),
    );
    const trial: SearchResult = { y, root: now.alpha, isFound };
    const result = selectAll(or(isAtZero, isFound), trial, now);
    const again = and(not(isFound), not(hasFailed), mayTry(rule, next));
    // Where 0 is taken, μ is only rounding error or has no root, so it does not determine α.
    const residual = select(equal(now.alpha, ZERO), now.alpha, error);
    const atEnd: EndEquations<Progress & SearchResult> = {
      alpha: ["root", residual],
      y: ["equals", y],
    };
    const alpha = select(again, next.alpha, result.root);
    return { next: { ...next, ...result, alpha }, again, atEnd };
  }

  const start = { ...START, ...rule.emptyMemory, ...noResult };
  return draft.doWhile(start, turn, { y: state, alpha: variable("alpha") });
}
