/** One path in a report: its picture, and its invariants or its descent beside a baseline. */
import { describeFailure, type Failure } from "../../../runtime/errors.js";
import { stateNames } from "../../../runtime/interface/names.js";
import { minimize } from "../../../runtime/minimize/minimize.js";
import { isFirstIntegral } from "../../guarantees/invariants.js";
import { conserved, departuresOf } from "../../guarantees/monitor.js";
import { Sample } from "../../guarantees/sample.js";
import { measuredScheme } from "../../methods/framework/method.js";
import type { Subject } from "../measure/experiment.js";
import { sampledPath, type Sampled } from "../measure/paths/sampled-path.js";
import { brief } from "../measure/wording.js";
import type { Chart, Series } from "./plot.js";
import { pathCharts } from "./run-plots.js";
import { both, type Section, type Setting } from "./section.js";

const [MOST_POINTS, MOST_STORED_VALUES, EVALUATED_VALUES] = [2000, 1e7, 1e5];
const MOST_LAWS = 4;
/** A departure of 0 has no place on a logarithmic axis. */
const LEAST_SHOWN = 1e-17;

const ending = ({ scheme }: Subject, failure?: Failure) =>
  failure ? [`${scheme.name}: ${describeFailure(failure)}`] : [];

function thinned(samples: readonly Sample[]): Sample[] {
  const most = Math.max(20, Math.min(400, EVALUATED_VALUES / samples[0].state.length));
  const stride = Math.ceil(samples.length / most);
  return samples.filter((_, k) => k % stride === 0);
}

export async function pathSections(setting: Setting): Promise<Section[]> {
  const { study, subject, span } = setting;
  const { model, system } = study;
  const names = stateNames(subject.scheme.model);
  const count = Math.min(MOST_POINTS, Math.ceil(MOST_STORED_VALUES / names.length));
  const runs: (Sampled & { one: Subject })[] = [];
  for (const one of both(setting))
    runs.push({ one, ...(await sampledPath(study, one.scheme, span, 1, count)) });
  const [{ samples, failure }] = runs;
  const column = (name: string) => {
    const k = names.indexOf(name);
    return samples.map(({ state }) => state[k]);
  };
  const t = samples.map((sample) =>
    model.problem ? (sample.t - study.from) / span.step : sample.t,
  );
  const path: Section = {
    title: "A path",
    paragraphs: [
      `Steps of ${brief(span.step)}${study.isRandom ? `, on path 1 of seed ${study.seed}` : ""}.`,
      ...ending(subject, failure),
    ],
    charts: pathCharts(model, { t, column }, model.problem ? "iteration" : "t"),
  };
  const curves = (value: (samples: readonly Sample[]) => number[]) =>
    runs.map(({ one, samples: all }): Series => {
      const some = thinned(all);
      return {
        label: one.scheme.name,
        x: some.map((sample) => (model.problem ? (sample.t - study.from) / span.step : sample.t)),
        y: value(some),
      };
    });
  const failures = runs.slice(1).flatMap((run) => ending(run.one, run.failure));

  if (model.problem) {
    const { objective } = model.problem;
    const series = curves((some) => some.map((sample) => sample.valuesOf(objective)[0]));
    const least = Math.min(...series.flatMap(({ y }) => Array.from(y)));
    const chart: Chart = {
      title: "The objective, above its least value",
      x: "iteration",
      logarithmic: "y",
      series: series.map((one) => ({ ...one, y: Array.from(one.y, (f) => f - least) })),
    };
    return [
      path,
      {
        title: "The descent",
        paragraphs: [...describeMinimum(setting), ...failures],
        charts: [chart],
      },
    ];
  }

  const claimed = subject.derived.preserves.flatMap((guarantee) => {
    if (guarantee.kind === "form") return [];
    const monitors = guarantee.monitors(measuredScheme(system, subject.derived));
    return monitors.map((law) => ({ law, claim: guarantee.wording }));
  });
  const others = model.invariants.filter(
    ({ name, value }) =>
      !claimed.some(({ law }) => law.subject === name) && isFirstIntegral(system, value),
  );
  const laws = [
    ...others.map((invariant) => ({ law: conserved(system, invariant), claim: "" })),
    ...claimed.filter(({ claim }) => claim !== "positivity" && claim !== "the algebra"),
  ];
  const charts = laws.slice(0, MOST_LAWS).map(({ law, claim }): Chart => ({
    title:
      model.invariants.some(({ name }) => name === law.subject) && !claim.startsWith("the decay")
        ? `Drift of ${law.subject}`
        : `Error in ${claim}`,
    ...{ x: "t", y: "share of the size of its terms", logarithmic: "y" },
    series: curves((some) =>
      departuresOf(law, some).map((x, k) => (k === 0 ? NaN : Math.max(LEAST_SHOWN, x))),
    ),
  }));
  if (charts.length === 0) return [path];
  const about =
    "What the equation keeps, and how far each scheme departs from it. Round-off is near 10⁻¹⁶.";
  return [path, { title: "Invariants", paragraphs: [about, ...failures], charts }];
}

function describeMinimum({ study, subject: { scheme }, span }: Setting): string[] {
  const { converged, iterations, objective, residual, failure } = minimize(scheme, {
    ...study.start,
    step: scheme.optimiser?.canChooseStep ? undefined : span.step,
  });
  return [
    `darboux minimize reaches ${Number(objective.toPrecision(10))} in ${iterations} iterations, with a residual of ${brief(residual)}.`,
    ...(converged ? [] : [`It does not converge: ${failure}.`]),
  ];
}
