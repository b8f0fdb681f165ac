/** The step with which a safeguarded search begins. */
import { POSITION_OF } from "./assessment.js";
import type { Particle } from "./particle.js";

export const MIN_STEP = 2 ** -300;

/** The ratio of one trial step to the next. */
const STRIDE = 2 ** 10;
/** If steps of this length are still short, a step of 1 loses few digits. */
const FIRST_TRIAL = STRIDE ** -2;

/** By how much a step from the start lowers f, or NaN if it fails. */
function decreaseAt(particle: Particle, h: number): number {
  const before = particle.observed[POSITION_OF.objective];
  particle.setStepSize(h);
  const cause = particle.step(0);
  const decrease = cause ? NaN : before - particle.observed[POSITION_OF.objective];
  particle.undoStep();
  return decrease;
}

/**
 * 1, unless that is too long by many orders of magnitude. Halving would not mend such a step, as a
 * wall stops it and f falls. But the wall's reaction then cancels the step, and with it the digits of
 * the new point. A step is short where the decrease of f is in proportion to it.
 */
export function firstStep(particle: Particle): number {
  let decrease = decreaseAt(particle, FIRST_TRIAL);
  for (let h = FIRST_TRIAL; h > MIN_STEP; h /= STRIDE) {
    const next = decreaseAt(particle, h / STRIDE);
    const isShort = next > 0 && Math.abs(decrease / (STRIDE * next) - 1) < 1 / 2;
    if (isShort) return h === FIRST_TRIAL ? 1 : STRIDE * h;
    decrease = next;
  }
  return 1;
}
