/** The schemes that are worth a race on a model, and which of them to recommend. */
import { seemsToApply } from "../../methods/framework/attempt.js";
import { METHODS } from "../../methods/registry.js";
import type { Run } from "./race.js";
import type { Recipe, Study, Subject } from "./study.js";

/** Beside each method's defaults, the options that raise its order. */
const NOISY: readonly Recipe[] = [1.5, 2].map((order) => ({
  method: "generating-function",
  order,
}));
const SMOOTH: readonly Recipe[] = [
  ...["verlet", "rattle", "lie-poisson-splitting"].flatMap((method) =>
    [4, 6].map((compose) => ({ method, compose })),
  ),
  ...["gauss", "lobatto", "isospectral-rk"].map((method) => ({ method, stages: 4 })),
  { method: "generating-function", order: 4 },
];

export const ownSchemes = (study: Study): (() => Subject)[] =>
  study.model.schemes.map((request) => () => study.subject(request));

export function entrantsFor(study: Study): (() => Subject | undefined)[] {
  const { model, system } = study;
  const applicable = METHODS.filter((method) => seemsToApply(method, system)).map(({ id }) => id);
  const recipes = [
    ...applicable.map((method) => ({ method })),
    ...(study.isRandom ? NOISY : SMOOTH),
  ];
  const spelt = (method: string, options: object) => `${method} ${Object.entries(options).join()}`;
  const listed = model.schemes.map(({ method, options }) => spelt(method, options));
  const others = recipes.filter(
    ({ method, ...options }) =>
      applicable.includes(method) && !listed.includes(spelt(method, options)),
  );
  return [...ownSchemes(study), ...others.map((recipe) => () => study.tryRecipe(recipe))];
}

/** The fastest that keeps some structure: its errors grow more slowly after the span of the race. */
export function recommended(runs: readonly Run[]): Run | undefined {
  const finishers = runs.filter(({ finish }) => finish);
  return (
    finishers.find(({ subject }) =>
      subject.derived.preserves.some(({ isStructural }) => isStructural),
    ) ?? finishers.at(0)
  );
}
