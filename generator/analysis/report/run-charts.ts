/** Pictures of a path and of an ensemble. */
import type { StatisticsOverTime } from "../../../runtime/ensemble/results.js";
import { entryNames } from "../../../runtime/names.js";
import type { Model } from "../../model/model.js";
import type { Chart } from "./chart.js";

const MOST_CURVES = 4;

function spreadOut(names: readonly string[], most: number): string[] {
  const count = Math.min(most, names.length);
  return Array.from(
    { length: count },
    (_, k) => names[Math.round((k * (names.length - 1)) / Math.max(1, count - 1))],
  );
}

/** The entries of the state that say most about a model of its class. */
export function shownOf({ declaredState, lax, problem, constraints, structure }: Model): {
  curves: string[];
  portrait: string[];
} {
  const names = declaredState.flatMap(entryNames);
  if (lax) {
    const [n] = declaredState[0].shape;
    const diagonal = names.filter((_, at) => at % (n + 1) === (lax.algebra === "so" ? 1 : 0));
    const curves = spreadOut(
      lax.algebra === "so" && n === 3 ? [names[1], names[2], names[5]] : diagonal,
      6,
    );
    return { curves, portrait: lax.algebra === "so" ? curves : [names[0], names[1]] };
  }
  if (structure) return { curves: spreadOut(names, MOST_CURVES), portrait: names };
  const positions = problem
    ? problem.coordinates.flatMap(entryNames)
    : names.slice(0, names.length / 2);
  const curves = spreadOut(problem || positions.length > 1 ? positions : names, MOST_CURVES);
  if (!problem && constraints.length === 0)
    return { curves, portrait: [positions[0], names[positions.length]] };
  // In space: two coordinates of the last body, if each coordinate is an array over the bodies.
  const lasts = declaredState.slice(0, 2).map((variable) => entryNames(variable).at(-1) ?? "");
  return { curves, portrait: lasts.length > 1 && positions.includes(lasts[1]) ? lasts : positions };
}

export interface Recording {
  readonly t: ArrayLike<number>;
  column(name: string): ArrayLike<number>;
}

export function pathCharts(model: Model, { t, column }: Recording, time = "t"): Chart[] {
  const {
    curves,
    portrait: [x, y],
  } = shownOf(model);
  return [
    {
      title: "Trajectory",
      x: time,
      series: curves.map((label) => ({ label, x: t, y: column(label) })),
    },
    ...(y === undefined
      ? []
      : [
          {
            title: model.problem || model.constraints.length > 0 ? "Path" : "Phase portrait",
            x,
            y,
            series: [{ label: "", x: column(x), y: column(y) }],
          },
        ]),
  ];
}

export const watchedOf = ({ invariants, observables }: Model): string[] =>
  [...invariants, ...observables].slice(0, MOST_CURVES).map(({ name }) => name);

export function quantityCharts(model: Model, { t, column }: Recording): Chart[] {
  return watchedOf(model).map((name) => {
    const values = column(name);
    const isChange =
      !model.problem && model.invariants.some((invariant) => invariant.name === name);
    const y = isChange ? Array.from(values, (value) => value - values[0]) : values;
    return {
      title: isChange ? `Change of ${name}` : name,
      x: "t",
      series: [{ label: "", x: t, y }],
    };
  });
}

/** Each band is one standard deviation on either side of the mean. */
export function bandCharts(
  model: Model,
  ensembles: readonly { label: string; overTime: StatisticsOverTime }[],
): Chart[] {
  const names = [...spreadOut(shownOf(model).curves, 2), ...watchedOf(model)];
  return names.map((name) => ({
    title: `${name}: mean ± standard deviation`,
    x: "t",
    series: ensembles.map(({ label, overTime: { t, mean, variance } }) => ({
      label,
      x: t,
      y: mean[name],
      spread: variance[name].map(Math.sqrt),
    })),
  }));
}
