/** The schemes that are worth comparing on a model, and which of them to recommend. */
import { meetsConditions } from "../../../methods/framework/attempt.js";
import { METHODS } from "../../../methods/registry.js";
import { Experiment, type MethodChoice, type TestedScheme } from "../experiment.js";
import type { CompileCandidate, WorkPrecisionResult } from "./work-precision.js";

/** Beside each method's defaults, the options that raise its order: with noise, and without. */
const HIGHER_STOCHASTIC_ORDERS: readonly MethodChoice[] = [
  { method: "generating-function", order: 1.5 },
  { method: "generating-function", order: 2 },
];
const HIGHER_DETERMINISTIC_ORDERS: readonly MethodChoice[] = [
  { method: "verlet", compose: 4 },
  { method: "verlet", compose: 6 },
  { method: "rattle", compose: 4 },
  { method: "rattle", compose: 6 },
  { method: "lie-poisson-splitting", compose: 4 },
  { method: "lie-poisson-splitting", compose: 6 },
  { method: "gauss", stages: 4 },
  { method: "lobatto", stages: 4 },
  { method: "isospectral-rk", stages: 4 },
  { method: "generating-function", order: 4 },
];

/** The schemes that the model lists. */
export function modelSchemes(experiment: Experiment): (() => TestedScheme)[] {
  return experiment.model.schemes.map((request) => () => experiment.compile(request));
}

const keyOf = (method: string, options: object) => `${method} ${Object.entries(options).join()}`;

/** The model's schemes, and then every other method that seems to apply, at its default and higher orders. */
export function candidatesFor(experiment: Experiment): CompileCandidate[] {
  const { model, system, isRandom } = experiment;
  const applicable = METHODS.filter((method) => meetsConditions(method, system)).map(
    ({ id }) => id,
  );
  const choices = [
    ...applicable.map((method) => ({ method })),
    ...(isRandom ? HIGHER_STOCHASTIC_ORDERS : HIGHER_DETERMINISTIC_ORDERS),
  ];
  const listed = model.schemes.map(({ method, options }) => keyOf(method, options));
  const others = choices.filter(
    ({ method, ...options }) =>
      applicable.includes(method) && !listed.includes(keyOf(method, options)),
  );
  return [
    ...modelSchemes(experiment),
    ...others.map((choice) => () => experiment.tryMethod(choice)),
  ];
}

/**
 * Of results that are sorted by speed, the first that meets the tolerance and preserves some
 * structure, since its errors grow more slowly after the measured span. Failing that, the fastest.
 */
export function recommend(
  results: readonly WorkPrecisionResult[],
): WorkPrecisionResult | undefined {
  const successful = results.filter((result) => result.atTolerance);
  const preservesStructure = (result: WorkPrecisionResult) =>
    result.candidate.derived.preserves.some(({ isStructural }) => isStructural);
  return successful.find(preservesStructure) ?? successful.at(0);
}
