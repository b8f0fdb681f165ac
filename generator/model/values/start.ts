/**
 * Initial values that use t or each other. A run may replace any of them, and the others then follow.
 * So each is computed as "the value that the run gives, or else the formula".
 */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { finite, select } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import type { Fail } from "../../support/errors.js";
import type { ModelDraft, StartValues } from "../section.js";

export const givenFor = ({ name, shape }: Variable): Variable => variable(`given ${name}`, shape);

export function givenOr(given: Variable, formula: Expr): Expr {
  const entry = generalEntry(given);
  return select(finite(entry), entry, formula);
}

/** Puts the starts that are known into a formula: their defaults, or what follows a run's own. */
export function inTermsOf(starts: StartValues, time: Variable) {
  const known = [...starts];
  return {
    byDefault: substitution([[time, ZERO], ...known.map(([y, x]) => [y, x.byDefault] as const)]),
    value: substitution(known.map(([y, x]) => [y, x.value])),
  };
}

/** The fields of the core that say how a run starts. */
export function startFields({ state, velocities, scope }: ModelDraft, starts: StartValues) {
  const of = (variables: readonly Variable[]) => variables.flatMap((y) => starts.get(y) ?? []);
  const all = of([...state, ...velocities]);
  const start = {
    names: [...state, ...velocities],
    given: all.map(({ given }) => given),
    values: of(state).map(({ value }) => value),
  };
  const draws = scope.draws.usedBy(all.map(({ value }) => value));
  const isDependent = draws.length > 0 || all.some(({ followsOthers }) => followsOthers);
  return {
    starts,
    draws,
    initial: of(state).map(({ byDefault }) => byDefault),
    start: isDependent ? start : undefined,
  };
}

/** Starts further variables from formulas in those that have a start. */
export function withStartValues(
  model: ModelDraft,
  formulas: readonly (readonly [Variable, Expr])[],
  fail: Fail,
): Partial<ModelDraft> {
  const known = inTermsOf(model.starts, model.time);
  const starts = new Map(model.starts);
  for (const [y, formula] of formulas) {
    const given = givenFor(y);
    const byDefault = known.byDefault(formula);
    y.typical = typicalValues(byDefault, y.shape);
    if (!y.typical.every(Number.isFinite)) fail(`The initial value of ${y.name} is not finite.`);
    starts.set(y, {
      given,
      byDefault,
      value: givenOr(given, known.value(formula)),
      followsOthers: true,
    });
  }
  return startFields(model, starts);
}
