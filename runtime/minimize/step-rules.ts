/** The two ways in which `minimize` takes an iteration: with a fixed step, or with a safeguarded one. */
import { POSITION_OF } from "./assessment.js";
import { MIN_STEP } from "./first-step.js";
import type { Particle } from "./particle.js";

/** After a rejected step the particle is back at its last good point, as it is after a failure. */
export type IterationOutcome = "accepted" | "rejected" | { readonly failure: string };

export interface StepRule {
  /** Takes iteration number `index`, from 0. */
  iterate(index: number): IterationOutcome;
  /**
   * Called after an accepted step, unless that has ended the search. `hasSmallUnits` says that it
   * would have, if the terms of the gradient were of size 1.
   */
  continueAfterAcceptance?(hasSmallUnits: boolean): void;
}

/** Every step is accepted, as in `integrate`, and one that fails ends the search. */
export class FixedStep implements StepRule {
  constructor(private readonly particle: Particle) {}

  iterate(index: number): IterationOutcome {
    const cause = this.particle.step(index);
    if (!cause) return "accepted";
    this.particle.undoStep();
    return { failure: `iteration ${index + 1} failed: ${cause}` };
  }
}

/** f may rise by this share of its size before its rounding error is estimated with care. */
const USUAL_ROUNDING = 1e-15;
/** An objective that starts at least this large is taken to have terms of size 1. */
const ORDINARY_OBJECTIVE = 1e-3;
const MAX_STEP = 2 ** 300;
/** So many accepted steps in a row suggest that h is too short for the region that has been reached. */
const STEPS_BEFORE_FIRST_DOUBLING = 200;
const STEPS_BETWEEN_DOUBLINGS = 20;
/** If the residual has changed by less than this share, h is too short by orders of magnitude. */
const NO_CHANGE = 1e-6;
/** If f changes by less than this share, it can hardly tell a good step from a bad one. */
const NEAR_ROUNDING = 1e-12;

/**
 * Descent with restarts and backtracking.
 *
 * - A step with momentum is accepted if it does not raise f. Otherwise the momentum is reset to 0.
 * - A step from rest is a gradient step. It is accepted if it lowers f by the assessment's
 *   `requiredDecrease`, which is Armijo's condition. Otherwise h is halved.
 * - After a long run of accepted steps, h is doubled: at every step, until the steps have an effect.
 *
 * A step that fails is rejected in the same way.
 */
export class SafeguardedStep implements StepRule {
  private stepsUntilDoubling = STEPS_BEFORE_FIRST_DOUBLING;
  private readonly firstResidual: number;
  /** The size of f is taken to be no less than this. */
  private leastSize: number;
  /** f and the residual when the count towards a doubling began. */
  private earlier = { objective: NaN, residual: NaN };

  constructor(private readonly particle: Particle) {
    this.firstResidual = particle.observed[POSITION_OF.residual];
    const objective = particle.observed[POSITION_OF.objective];
    this.leastSize = Math.abs(objective) >= ORDINARY_OBJECTIVE ? 1 : 0;
  }

  iterate(index: number): IterationOutcome {
    const { particle } = this;
    const objectiveBefore = particle.observed[POSITION_OF.objective];
    const wasAtRest = particle.observed[POSITION_OF.momentumNorm] === 0;
    const cause = particle.step(index);
    if (!cause && this.hasDescended(objectiveBefore, wasAtRest)) return "accepted";

    particle.undoStep();
    this.doubleAfter(STEPS_BEFORE_FIRST_DOUBLING);
    if (particle.h < MIN_STEP) return { failure: describeDeadEnd(cause) };
    if (wasAtRest) particle.setStepSize(particle.h / 2);
    else particle.resetMomentum();
    return "rejected";
  }

  continueAfterAcceptance(hasSmallUnits: boolean): void {
    const { particle } = this;
    if (hasSmallUnits) this.leastSize = 0;
    this.stepsUntilDoubling--;
    if (this.stepsUntilDoubling > 0 || particle.h > MAX_STEP) return;
    const objective = particle.observed[POSITION_OF.objective];
    const residual = particle.observed[POSITION_OF.residual];
    // The last digits come with a step that works. One that is too long would go unnoticed now.
    const isPolishing =
      Math.abs(objective - this.earlier.objective) <= NEAR_ROUNDING * Math.abs(objective) &&
      residual < this.earlier.residual / 2;
    if (!isPolishing) particle.setStepSize(2 * particle.h);
    const hasEffect = Math.abs(residual / this.firstResidual - 1) >= NO_CHANGE;
    this.doubleAfter(hasEffect ? STEPS_BETWEEN_DOUBLINGS : 1);
  }

  private doubleAfter(steps: number): void {
    const { observed } = this.particle;
    this.stepsUntilDoubling = steps;
    this.earlier = {
      objective: observed[POSITION_OF.objective],
      residual: observed[POSITION_OF.residual],
    };
  }

  private hasDescended(objectiveBefore: number, wasAtRest: boolean): boolean {
    const { observed } = this.particle;
    const requiredDecrease = wasAtRest ? observed[POSITION_OF.requiredDecrease] : 0;
    const excess = observed[POSITION_OF.objective] - objectiveBefore + requiredDecrease;
    if (excess <= USUAL_ROUNDING * Math.max(this.leastSize, Math.abs(objectiveBefore))) return true;
    // If the terms of f cancel, its rounding error is larger than its size suggests.
    const roundingError = this.particle.objectiveRoundingError();
    return Number.isFinite(roundingError) && excess <= roundingError;
  }
}

/** The advice after a cause's semicolon is to shorten the step, so it is left out. */
function describeDeadEnd(cause?: string): string {
  const failure = "no step from this point succeeds, however short";
  return cause ? `${failure} (${cause.split(";")[0]})` : failure;
}
