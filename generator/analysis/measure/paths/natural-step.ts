/** The model's own scale of time, for a measurement that is not given a step or a span. */
import type { Scheme } from "../../../../runtime/interface/scheme.js";
import { minimize } from "../../../../runtime/minimize/minimize.js";
import { distance } from "../../../algebra/linear/distance.js";
import { Experiment, type TestedScheme } from "../experiment.js";
import { preferredReference } from "./reference-methods.js";
import { isFailure, SharedPath } from "./shared-path.js";

const STEPS = 8;
/** A relative error. For the classical Runge–Kutta method and a frequency ω, it is reached near hω = 1/6. */
const AGREEMENT = 1e-5;
const MIN_STEP = 2 ** -80;
const MAX_STEP = 2 ** 60;
/** Where the search starts. It is also the answer for a solution without a scale, such as a state of rest. */
const DEFAULT_STEP = 1 / 16;
const NOISY_PATHS = [1, 2, 3];
const OPTIMISER_ITERATIONS = 500;

/** Whether some steps of h agree with twice as many half steps. */
function isResolved(experiment: Experiment, scheme: Scheme, h: number): boolean {
  const path = new SharedPath(experiment, experiment.from + STEPS * h, 2 * STEPS);
  const runWholeSteps = path.runner(scheme, STEPS);
  const runHalfSteps = path.runner(scheme, 2 * STEPS);
  return (experiment.isRandom ? NOISY_PATHS : [1]).every((number) => {
    path.draw(number);
    path.straighten();
    const coarse = runWholeSteps();
    const fine = runHalfSteps();
    if (isFailure(coarse) || isFailure(fine)) return false;
    return distance(coarse, fine) <= AGREEMENT * distance(fine);
  });
}

/**
 * The longest power of 2 at which eight steps of the reference method agree with sixteen half steps.
 * For an optimiser that can choose its step, it is the step that `minimize` arrives at.
 */
export function naturalStep(experiment: Experiment, tested: TestedScheme): number {
  if (tested.scheme.optimiser?.canChooseStep) {
    const options = { ...experiment.start, maxIterations: OPTIMISER_ITERATIONS };
    return minimize(tested.scheme, options).step;
  }
  const scheme = preferredReference(experiment, tested);
  const resolves = (h: number) => isResolved(experiment, scheme, h);
  // A still shorter step would be lost in the rounding of t.
  const minStep = Math.max(MIN_STEP, 2 ** -30 * Math.abs(experiment.from));
  const firstGuess = 2 ** Math.ceil(Math.log2(Math.max(DEFAULT_STEP, minStep)));

  if (resolves(firstGuess)) {
    for (let h = firstGuess; h < MAX_STEP; h *= 2) {
      if (!resolves(2 * h)) return h;
    }
  } else {
    for (let h = firstGuess / 2; h > minStep; h /= 2) {
      if (resolves(h)) return h;
    }
  }
  return firstGuess;
}
