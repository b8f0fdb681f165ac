/** The two ways in which `minimize` takes an iteration: with a fixed step, or with a safeguarded one. */
import { POSITION_OF } from "./assessment.js";
import type { Particle } from "./particle.js";

/** After a rejected step the particle is back at its last good point, as it is after a failure. */
export type IterationOutcome = "accepted" | "rejected" | { readonly failure: string };

export interface StepRule {
  /** Takes iteration number `index`, from 0. */
  iterate(index: number): IterationOutcome;
  /** Called after an accepted step, unless that has ended the search. */
  continueAfterAcceptance?(): void;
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

/** f may rise by this much, times max(1, |f|), before its rounding error is estimated with care. */
const USUAL_ROUNDING = 1e-15;
const MIN_STEP = 2 ** -300;
const MAX_STEP = 2 ** 300;
/** So many accepted steps in a row suggest that h is too short for the region that has been reached. */
const STEPS_BEFORE_FIRST_DOUBLING = 200;
const STEPS_BETWEEN_DOUBLINGS = 20;

/**
 * Descent with restarts and backtracking.
 *
 * - A step with momentum is accepted if it does not raise f. Otherwise the momentum is reset to 0.
 * - A step from rest is a gradient step. It is accepted if it lowers f by the assessment's
 *   `requiredDecrease`, which is Armijo's condition. Otherwise h is halved.
 * - After a long run of accepted steps, h is doubled.
 *
 * A step that fails is rejected in the same way.
 */
export class SafeguardedStep implements StepRule {
  private stepsUntilDoubling = STEPS_BEFORE_FIRST_DOUBLING;

  constructor(private readonly particle: Particle) {}

  iterate(index: number): IterationOutcome {
    const { particle } = this;
    const objectiveBefore = particle.observed[POSITION_OF.objective];
    const wasAtRest = particle.observed[POSITION_OF.momentumNorm] === 0;
    const cause = particle.step(index);
    if (!cause && this.hasDescended(objectiveBefore, wasAtRest)) return "accepted";

    particle.undoStep();
    this.stepsUntilDoubling = STEPS_BEFORE_FIRST_DOUBLING;
    if (particle.h < MIN_STEP) return { failure: describeDeadEnd(cause) };
    if (wasAtRest) particle.setStepSize(particle.h / 2);
    else particle.resetMomentum();
    return "rejected";
  }

  continueAfterAcceptance(): void {
    const { particle } = this;
    this.stepsUntilDoubling--;
    if (this.stepsUntilDoubling > 0 || particle.h > MAX_STEP) return;
    particle.setStepSize(2 * particle.h);
    this.stepsUntilDoubling = STEPS_BETWEEN_DOUBLINGS;
  }

  private hasDescended(objectiveBefore: number, wasAtRest: boolean): boolean {
    const { observed } = this.particle;
    const requiredDecrease = wasAtRest ? observed[POSITION_OF.requiredDecrease] : 0;
    const excess = observed[POSITION_OF.objective] - objectiveBefore + requiredDecrease;
    if (excess <= USUAL_ROUNDING * Math.max(1, Math.abs(objectiveBefore))) return true;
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
