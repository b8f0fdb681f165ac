/** Pictures of a path and of an ensemble. */
import type { StatisticsOverTime } from "../../../runtime/ensemble/results.js";
import { entryNames } from "../../../runtime/interface/names.js";
import type { Model } from "../../model/model.js";
import type { Chart, Series } from "./plot.js";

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

const [MOST_APART, LONGEST_CHORD] = [1e3, 0.1];

/** Points that lie far apart along the orbit are not joined. */
function styleOf(values: ArrayLike<number>): Series["style"] {
  const all = Array.from(values);
  const travel = all.reduce((sum, x, k) => sum + Math.abs(x - (all[k - 1] ?? x)), 0);
  return all.length > 100 &&
    travel / all.length > LONGEST_CHORD * (Math.max(...all) - Math.min(...all))
    ? "scattered"
    : undefined;
}

export function pathCharts(model: Model, { t, column }: Recording, time = "t"): Chart[] {
  const {
    curves,
    portrait: [x, y],
  } = shownOf(model);
  const sizeOf = (name: string) => Math.max(...Array.from(column(name), Math.abs));
  // Curves in other units would be drawn as 0, or make the first look so.
  const isAlike = (name: string) =>
    !(sizeOf(name) * sizeOf(curves[0]) > 0) ||
    Math.abs(Math.log(sizeOf(name) / sizeOf(curves[0]))) < Math.log(MOST_APART);
  const curve = (label: string, along: ArrayLike<number>, name: string) => ({
    label,
    x: along,
    y: column(name),
    style: styleOf(column(name)),
  });
  const title = model.problem || model.constraints.length > 0 ? "Path" : "Phase portrait";
  return [
    {
      title: "Trajectory",
      x: time,
      series: curves.filter(isAlike).map((name) => curve(name, t, name)),
    },
    ...(y === undefined ? [] : [{ title, x, y, series: [curve("", column(x), y)] }]),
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
