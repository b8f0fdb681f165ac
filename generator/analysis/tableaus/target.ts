import { InputError } from "../../support/errors.js";
import type { ModelClass } from "../../tableaus/classes.js";
import { Conditions, type Condition } from "../../tableaus/conditions.js";
import type { Tableau } from "../../tableaus/tableau.js";
import type { Weight } from "../../tableaus/weights.js";

/** What a tableau is to achieve. */
export interface Target {
  strong?: number;
  weak?: number;
  deterministic?: number;
  pseudoSymplectic?: number;
  symplectic?: boolean;
}

/** The step between the orders of each kind, and the highest. */
const ORDERS = {
  strong: [0.5, 3],
  weak: [1, 3],
  deterministic: [1, 12],
  pseudoSymplectic: [0.5, 10],
};
const MOST_SHAPES = 5000;

export function checkTarget(target: Target): void {
  for (const [kind, [stride, highest]] of Object.entries(ORDERS)) {
    const order = target[kind as keyof typeof ORDERS];
    if (order === undefined || (order > 0 && order <= highest && Number.isInteger(order / stride)))
      continue;
    throw new InputError(
      `The ${kind} order must be one of ${stride}, ${2 * stride}, …, ${highest}, not ${order}.`,
    );
  }
}

/** Each kind's conditions by rising order. The symplectic ones are not among them. */
export function* orderConditions(
  tableau: Tableau,
  modelClass: ModelClass,
  weight: Weight,
  target: Target,
): Generator<Condition> {
  const { strong, weak, deterministic = 0, pseudoSymplectic } = target;
  const upTo = (conditions: Conditions, heaviest: number) => {
    for (let k = 1; k <= heaviest; k++) {
      if (conditions.grammar.shapesOf(k).length <= MOST_SHAPES) continue;
      throw new InputError(
        `There are over ${MOST_SHAPES} trees of order ${k / 2} in this class. Ask for less.`,
      );
    }
    return conditions;
  };
  const [stochastic, ordinary] = [modelClass, { ...modelClass, noises: 0 }].map(
    (among) => new Conditions(tableau, among, weight),
  );
  const general = new Conditions(tableau, { ...modelClass, commutes: false }, weight);

  for (let k = 1; k <= deterministic; k++) yield* upTo(ordinary, 2 * k).pathwise(2 * k);
  if (strong) yield* upTo(strong <= 1 ? stochastic : general, 2 * strong + 1).strong(strong);
  if (weak) yield* upTo(stochastic, 2 * weak + 1).weak(weak);
  for (let k = 1; pseudoSymplectic && k <= 2 * pseudoSymplectic + 1; k++)
    yield* upTo(stochastic, k).defects(k);
}
