/** The plots of what a run was asked: histograms, sections, survival curves and scans. */
import type { EnsembleResult } from "../../../runtime/ensemble/ensemble.js";
import { entryNames } from "../../../runtime/interface/names.js";
import type { Grid } from "../../../runtime/plan/grid.js";
import { describeSetting, type Setting } from "../../../runtime/plan/scan.js";
import type { Histogram, Histograms } from "../../../runtime/reducers/histograms.js";
import { isCanonical } from "../../model/dynamics/structure.js";
import type { Model } from "../../model/model.js";
import type { Plot, Series } from "./plot.js";
import { evenlySpaced, plottedEntriesOf } from "./run-plots.js";

/** An event by its position in the model, with the quantities where it fired. */
export interface Firing {
  readonly event: number;
  readonly t: number;
  readonly values: Float64Array;
  readonly set?: Setting;
}

/** There are no more colours. */
export const MAX_SERIES = 7;
const MAX_SECTIONS = 3;

/** The share of all the counts, for each unit of the quantity. */
function densityOf(label: string, { edges, counts, below, above }: Histogram): Series {
  const total = counts.reduce((sum, count) => sum + count, below + above);
  const y = counts.map((count, k) => count / total / (edges[k + 1] - edges[k]));
  return { label, x: edges, y: [...y, y[y.length - 1]], style: "steps" };
}

/** A plot for each quantity, with a curve for each of some runs. */
export function histogramPlots(
  runs: readonly { label: string; histograms?: Histograms }[],
): Plot[] {
  return Object.keys(runs[0].histograms ?? {}).map((name) => ({
    title: `Distribution of ${name}`,
    x: name,
    y: "density",
    series: runs.flatMap(({ label, histograms }) =>
      histograms?.[name] ? densityOf(label, histograms[name]) : [],
    ),
  }));
}

/** An entry whose range is below this share of the largest is fixed by the event's condition. */
const FIXED_SHARE = 1e-8;

/** The two entries of the state that say most about some firings: a conjugate pair, if one varies. */
export function axesOfSection(
  model: Model,
  firings: readonly Firing[],
): { name: string; position: number }[] {
  const names = model.declaredState.flatMap(entryNames);
  const ranges = names.map((_, k) => {
    const column = firings.map(({ values }) => values[k]);
    return Math.max(...column) - Math.min(...column);
  });
  const least = FIXED_SHARE * ranges.reduce((a, b) => Math.max(a, b));
  const varying = [...names.keys()].filter((k) => ranges[k] > least);
  const pairs = isCanonical(model) ? names.length / 2 : 0;
  const coordinate = varying.find((k) => k < pairs && ranges[k + pairs] > least);
  const chosen = coordinate === undefined ? varying.slice(0, 2) : [coordinate, coordinate + pairs];
  return chosen.map((position) => ({ name: names[position], position }));
}

/** The firings of each of the first events that have some. */
export function firingsByEvent({ events }: Model, firings: readonly Firing[]) {
  return events
    .map(({ name }, event) => ({ name, own: firings.filter((firing) => firing.event === event) }))
    .filter(({ own }, event) => own.length > 0 && !events[event].stops)
    .slice(0, MAX_SECTIONS);
}

/** A Poincaré section for each event. Where only one entry varies, that is drawn against the time. */
export function sectionPlots(model: Model, firings: readonly Firing[]): Plot[] {
  return firingsByEvent(model, firings).flatMap(({ name, own }) => {
    const axes = axesOfSection(model, own).map((axis) => ({
      ...axis,
      column: own.map(({ values }) => values[axis.position]),
    }));
    if (axes.length === 0) return [];
    const [x, y] =
      axes.length === 2 ? axes : [{ name: "t", column: own.map(({ t }) => t) }, axes[0]];
    const series: Series[] = [{ label: "", x: x.column, y: y.column, style: "scattered" }];
    return { title: `Firings of ${name}`, x: x.name, y: y.name, series };
  });
}

/** A curve of survival has about this many points. */
const SURVIVAL_POINTS = 400;

/** The share of the paths that no event has stopped yet. `stops` has the time of each, or NaN. */
export function survivalPlots(
  { events }: Model,
  { from, until }: Grid,
  stops: readonly number[],
): Plot[] {
  const names = events.filter((event) => event.stops).map(({ name }) => name);
  const times = stops
    .filter((t) => !Number.isNaN(t))
    .sort((a, b) => Math.abs(a - from) - Math.abs(b - from));
  if (times.length === 0) return [];
  const points = [from, ...times].map((t, k) => ({ t, share: 1 - k / stops.length }));
  points.push({ t: until, share: 1 - times.length / stops.length });
  // The last few stops are far apart, and are all drawn.
  const shown = [
    ...evenlySpaced(points.slice(0, -SURVIVAL_POINTS), SURVIVAL_POINTS),
    ...points.slice(-SURVIVAL_POINTS),
  ];
  const series = [{ label: "", x: shown.map(({ t }) => t), y: shown.map(({ share }) => share) }];
  const title = `Survival before ${names.slice(0, MAX_SECTIONS).join(" or ")}`;
  return [{ title, x: "t", y: "share of the paths", logarithmic: "y", series }];
}

/** A number with its standard error, at each point of a scan. */
interface Response {
  readonly title: string;
  estimate(result: EnsembleResult): { mean: number; standardError: number };
}

const MAX_RESPONSES = 6;

/** The events come first, then the observables, and then some of the state. */
function responsesOf(
  model: Model,
  observables: readonly string[],
  isAveraged: boolean,
): Response[] {
  const ofEvents = model.events.map(({ name, stops }): Response => ({
    title: stops ? `Time of ${name}` : `Count of ${name}`,
    estimate: ({ events }) => events[name][stops ? "time" : "count"],
  }));
  const names = [
    ...evenlySpaced(observables, MAX_RESPONSES - 2),
    ...evenlySpaced(plottedEntriesOf(model).curves, 2),
  ];
  const ofQuantities = names.map((name): Response => ({
    title: isAveraged ? `Time average of ${name}` : name,
    estimate(result) {
      const { mean, standardError } = result.timeAverage ?? result;
      return { mean: mean[name], standardError: standardError[name] };
    },
  }));
  return [...ofEvents.slice(0, 2), ...ofQuantities].slice(0, MAX_RESPONSES);
}

/** Values that are positive, span this ratio and grow by like factors are drawn on a logarithmic axis. */
const LOGARITHMIC_SPAN = 30;

function isLogarithmic(values: readonly number[]): boolean {
  const sorted = [...new Set(values)].sort((a, b) => a - b);
  const [least, median, most] = [0, Math.floor(sorted.length / 2), sorted.length - 1].map(
    (k) => sorted[k],
  );
  return least > 0 && most / least > LOGARITHMIC_SPAN && median < most / 4;
}

/** The name with the most values is on the axis. The other names of a grid choose the curve. */
export function scanPlots(
  model: Model,
  results: readonly EnsembleResult[],
  settings: readonly Setting[],
  firings: readonly Firing[],
): Plot[] {
  const countOf = (name: string) => new Set(settings.map((setting) => setting[name])).size;
  const [x] = Object.keys(settings[0]).toSorted((a, b) => countOf(b) - countOf(a));
  const curves = new Map<string, number[]>();
  for (const [point, setting] of settings.entries()) {
    const others = Object.entries(setting).filter(([name]) => name !== x);
    const label = describeSetting(Object.fromEntries(others));
    if (!curves.has(label)) curves.set(label, []);
    curves.get(label)?.push(point);
  }
  const logarithmic = isLogarithmic(settings.map((setting) => setting[x]))
    ? ("x" as const)
    : undefined;

  function seriesOf({ estimate }: Response, label: string): Series {
    const points = curves.get(label)?.toSorted((a, b) => settings[a][x] - settings[b][x]) ?? [];
    const estimates = points.map((point) => estimate(results[point]));
    return {
      label,
      x: points.map((point) => settings[point][x]),
      y: estimates.map(({ mean }) => mean),
      errors: estimates.map(({ standardError }) => standardError),
      style: points.length <= 60 ? "marked" : undefined,
    };
  }
  const labels = evenlySpaced([...curves.keys()], MAX_SERIES);
  const fixedNames = new Set(
    [...model.declaredState, ...model.invariants].flatMap(({ name, shape = [] }) =>
      entryNames({ name, shape }),
    ),
  );
  const observables = Object.keys(results[0].mean).filter((name) => !fixedNames.has(name));
  const responses = responsesOf(model, observables, results[0].timeAverage !== undefined).map(
    (response) => ({
      title: response.title,
      x,
      logarithmic,
      series: labels.map((label) => seriesOf(response, label)),
    }),
  );

  const bifurcations = firingsByEvent(model, firings).flatMap(({ name, own }) =>
    axesOfSection(model, own)
      .slice(0, 1)
      .map((axis): Plot => {
        const y = own.map(({ values }) => values[axis.position]);
        const series: Series[] = [
          { label: "", x: own.map(({ set }) => set?.[x] ?? NaN), y, style: "scattered" },
        ];
        return { title: `Firings of ${name}`, x, y: axis.name, logarithmic, series };
      }),
  );
  const some = evenlySpaced([...results.keys()], MAX_SERIES);
  const histograms = histogramPlots(
    some.map((point) => ({
      label: describeSetting(settings[point]),
      histograms: results[point].histograms,
    })),
  );
  return [...histograms, ...bifurcations, ...responses];
}
