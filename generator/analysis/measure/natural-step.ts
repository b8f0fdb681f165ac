/** The model's own scale of time, for whatever is not given a step or a span. */
import { minimize } from "../../../runtime/minimize/minimize.js";
import { distance } from "../../algebra/linear/distance.js";
import { firstReference } from "./reference.js";
import type { Study, Subject } from "./study.js";
import { isFailure, Trial } from "./trial.js";

const STEPS = 8;
/** For the classical Runge–Kutta method and a frequency ω, that is about hω = 1/6. */
const AGREEMENT = 1e-5;
const [LONGEST, SHORTEST] = [2 ** 60, 2 ** -80];
/** For a solution without a scale, such as a state of rest. */
const USUAL = 1 / 16;

/** The longest power of 2 at which eight steps of the reference method agree with sixteen half steps. */
export function naturalStep(study: Study, subject: Subject): number {
  const { optimiser } = subject.scheme;
  if (optimiser?.canChooseStep)
    return minimize(subject.scheme, { ...study.start, maxIterations: 500 }).step;
  const scheme = firstReference(study, subject);
  const agreesAt = (h: number) => {
    const trial = new Trial(study, study.from + STEPS * h, 2 * STEPS);
    const [whole, halves] = [trial.runner(scheme, STEPS), trial.runner(scheme, 2 * STEPS)];
    return (study.isRandom ? [1, 2, 3] : [1]).every((path) => {
      trial.choose(path);
      trial.straighten();
      const [a, b] = [whole(), halves()];
      return !isFailure(a) && !isFailure(b) && distance(a, b) <= AGREEMENT * distance(b);
    });
  };

  const shortest = Math.max(SHORTEST, 2 ** -30 * Math.abs(study.from));
  let h = 2 ** Math.ceil(Math.log2(Math.max(USUAL, shortest)));
  const first = h;
  if (agreesAt(h)) {
    while (h < LONGEST && agreesAt(2 * h)) h *= 2;
    return h < LONGEST ? h : first;
  }
  do h /= 2;
  while (h > shortest && !agreesAt(h));
  return h > shortest ? h : first;
}
