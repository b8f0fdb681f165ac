/**
 * The solution against which errors are measured. Along a path that is straight between its samples
 * a Stratonovich equation is an ODE, which a method of high order solves with one step for each piece.
 */
import { describeFailure } from "../../../runtime/errors.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { distance } from "../../algebra/linear/distance.js";
import type { Recipe, Study, Subject } from "./study.js";
import { isFailure, type Trial } from "./trial.js";

const A = [
  [0, 0, 0, 0],
  ["1/2", 0, 0, 0],
  [0, "1/2", 0, 0],
  [0, 0, 1, 0],
];
const alpha = ["1/6", "1/3", "1/3", "1/6"];
const CLASSICAL = { method: "runge-kutta", tableau: { A, B: A, alpha, beta: alpha }, chart: false };

/** The first two that run are the reference and its check. */
function recipesFor({ model }: Study): Recipe[] {
  const gauss = (stages: number) => ({ method: "gauss", stages, chart: false });
  if (model.constraints.length > 0)
    return [
      { method: "rattle", compose: 6 },
      { method: "lobatto", stages: 4 },
      { method: "lobatto" },
    ];
  return model.lax
    ? [CLASSICAL, { method: "isospectral-rk" }, { method: "isospectral-dirk" }]
    : [CLASSICAL, gauss(2), gauss(3)];
}

/** An optimiser's equation has no other method, so it is compared with itself. */
function* candidatesFor(study: Study, subject: Subject, most = Infinity): Generator<Scheme> {
  if (study.model.problem) return yield subject.scheme;
  for (const recipe of recipesFor(study)) {
    const found = study.tryRecipe(recipe);
    if (found) yield found.scheme;
    if (found && --most === 0) return;
  }
}

export const firstReference = (study: Study, subject: Subject): Scheme =>
  candidatesFor(study, subject).next().value ?? subject.scheme;

export interface Reference {
  readonly scheme: Scheme;
  readonly steps: number;
  /** The method that checked it, or its own with half the steps. */
  readonly checkedBy: string;
  /** The root-mean-square distance between the two. */
  readonly gap: number;
  /** The size of the solution. */
  readonly scale: number;
}

export const describeMethod = ({ method, order }: Scheme): string =>
  method === CLASSICAL.method
    ? "the classical Runge–Kutta method"
    : order.ode
      ? `${method} of order ${order.ode}`
      : method;

const [CHECKED_PATHS, COSTLY_PATH] = [4, 1e8];
const [FEWEST_STEPS, MOST_STEPS] = [64, 2 ** 18];
const AGREED = 1e-14;

/** The two agree as well as they can in `steps` steps, or it says why none runs. */
async function checkedAt(
  study: Study,
  subject: Subject,
  trial: Trial,
  steps: number,
): Promise<Reference | string> {
  const paths = Array.from(
    { length: study.isRandom && steps * subject.scheme.cost < COSTLY_PATH ? CHECKED_PATHS : 1 },
    (_, k) => k + 1,
  );
  const found: { scheme: Scheme; ends: (Float64Array | undefined)[] }[] = [];
  let fault = "no method suits the model";
  async function attempt(scheme: Scheme, count: number): Promise<void> {
    const run = trial.runner(scheme, count);
    const ends = [];
    for (const path of paths) {
      await study.pace("the reference", 0);
      trial.choose(path);
      const end = run();
      if (isFailure(end)) fault = describeFailure(end);
      ends.push(isFailure(end) ? undefined : end.slice());
    }
    if (2 * ends.filter(Boolean).length > paths.length) found.push({ scheme, ends });
  }
  for (const scheme of candidatesFor(study, subject)) {
    await attempt(scheme, steps);
    if (found.length === 2) break;
  }
  const isAlone = found.length === 1 && !study.isRandom;
  if (isAlone) await attempt(found[0].scheme, steps / 2);
  if (found.length < 2) return fault;

  const [own, other] = found;
  const shared = own.ends.flatMap((end, k) => (end && other.ends[k] ? [[end, other.ends[k]]] : []));
  const rootMeanSquare = (values: number[]) =>
    distance(Float64Array.from(values)) / Math.sqrt(values.length);
  return {
    ...{
      scheme: own.scheme,
      steps,
      checkedBy: isAlone ? "itself with half the steps" : describeMethod(other.scheme),
    },
    gap: rootMeanSquare(shared.map(([a, b]) => distance(a, b))),
    scale: rootMeanSquare(shared.map(([a]) => distance(a))),
  };
}

/** Without noise, its steps are doubled for as long as that helps, within `budget` operations. */
export async function referenceFor(
  study: Study,
  subject: Subject,
  trial: Trial,
  budget: number,
): Promise<Reference> {
  let steps = study.isRandom ? trial.pieces : FEWEST_STEPS;
  let best = await checkedAt(study, subject, trial, steps);
  const mostSteps = Math.min(
    MOST_STEPS,
    budget / (8 * [...candidatesFor(study, subject, 2)].reduce((sum, { cost }) => sum + cost, 0)),
  );
  while (
    !study.isRandom &&
    2 * steps <= mostSteps &&
    (typeof best === "string" || best.gap > AGREED * best.scale)
  ) {
    const next = await checkedAt(study, subject, trial, (steps *= 2));
    const isRounding =
      typeof best !== "string" &&
      typeof next !== "string" &&
      next.gap > best.gap / 2 &&
      best.gap < 1e-9 * best.scale;
    best = next;
    if (isRounding) break;
  }
  if (typeof best === "string")
    throw new Error(
      `There is no reference solution up to t = ${trial.until}. ${best} Try a shorter --until.`,
    );
  return best;
}
