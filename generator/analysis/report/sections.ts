/** The measured parts of a report. */
import { ensemble } from "../../../runtime/ensemble/ensemble.js";
import type { StatisticsOverTime } from "../../../runtime/ensemble/results.js";
import { describeFailure, type Failure } from "../../../runtime/errors.js";
import { minimize } from "../../../runtime/minimize.js";
import { stateNames } from "../../../runtime/names.js";
import { converge } from "../measure/converge.js";
import { ownSchemes } from "../measure/entrants.js";
import { departuresOf, isFirstIntegral, kept, lawsOf } from "../measure/laws.js";
import { race } from "../measure/race.js";
import { sampledPath, type Sample, type Sampled, type Span } from "../measure/sample.js";
import type { Study, Subject } from "../measure/study.js";
import { isOnlyWeak } from "../measure/trial.js";
import { brief, describeConvergence, describeReference } from "../measure/wording.js";
import type { Chart, Series } from "./chart.js";
import { bandCharts, pathCharts } from "./run-charts.js";

export interface Section {
  readonly title: string;
  readonly paragraphs: readonly string[];
  readonly charts: readonly Chart[];
}

export interface Setting {
  readonly study: Study;
  readonly subject: Subject;
  /** A method that keeps nothing, or less. */
  readonly baseline?: Subject;
  readonly span: Span;
  /** The end of the short span over which errors are measured. */
  readonly horizon: number;
}

const [MOST_POINTS, MOST_STORED_VALUES, EVALUATED_VALUES] = [2000, 1e7, 1e5];
const [MOST_LAWS, MOST_RACERS] = [4, 6];
const [ENSEMBLE_BUDGET, CONVERGENCE_BUDGET] = [5e8, 2e9];
/** A departure of 0 has no place on a logarithmic axis. */
const LEAST_SHOWN = 1e-17;
/** The error of an unstable step would flatten all the others. */
const MOST_ABOVE_THE_FIT = 1e10;

export function baselineFor(study: Study, { derived }: Subject): Subject | undefined {
  const { problem, constraints } = study.model;
  const methods = problem
    ? ["riemannian-gradient"]
    : constraints.length > 0
      ? ["constrained-rk"]
      : study.isRandom
        ? ["euler-maruyama", "heun"]
        : ["heun", "euler-maruyama"];
  const method = methods.find((id) => id !== derived.method.id);
  return method === undefined ? undefined : study.tryRecipe({ method, chart: false });
}

const both = ({ subject, baseline }: Setting) => (baseline ? [subject, baseline] : [subject]);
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

  const claimed = subject.derived.preserves.flatMap((claim) =>
    lawsOf(system, subject.derived, claim).map((law) => ({ law, claim })),
  );
  const others = model.invariants.filter(
    ({ name, value }) =>
      !claimed.some(({ law }) => law.subject === name) && isFirstIntegral(system, value),
  );
  const laws = [
    ...others.map((invariant) => ({ law: kept(system, invariant), claim: "" })),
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

export async function ensembleSections(setting: Setting): Promise<Section[]> {
  const { study, subject, span } = setting;
  if (!study.isRandom) return [];
  const steps = Math.ceil((span.until - study.from) / span.step);
  const paths = Math.round(
    Math.max(10, Math.min(1000, ENSEMBLE_BUDGET / (steps * subject.scheme.cost))),
  );
  const runs: { label: string; failed: number; overTime: StatisticsOverTime }[] = [];
  for (const { scheme } of both(setting)) {
    const options = {
      ...study.options,
      ...span,
      ...study.watch("the ensemble"),
      paths,
      every: Math.ceil(steps / 100),
    };
    runs.push({ label: scheme.name, ...(await ensemble(scheme, options)) });
  }
  // A baseline that has run away would flatten the scheme's band into a line.
  const reach = ({ overTime }: (typeof runs)[number]) =>
    Math.max(
      ...stateNames(subject.scheme.model)
        .slice(0, 100)
        .map((name) =>
          Math.max(
            ...overTime.mean[name].map(
              (x, k) => Math.abs(x) + Math.sqrt(overTime.variance[name][k]),
            ),
          ),
        ),
    );
  const isShown = (run: (typeof runs)[number], k: number) =>
    k === 0 || (run.failed === 0 && reach(run) < 10 * reach(runs[0]));
  const remarks = runs.flatMap((run, k) =>
    !isShown(run, k)
      ? [`${run.label} runs away at this step, and is not drawn.`]
      : run.failed > 0
        ? [`${run.failed} paths fail, and are left out.`]
        : [],
  );
  return [
    {
      title: "An ensemble",
      paragraphs: [`${paths} paths, with the same step.`, ...remarks],
      charts: bandCharts(study.model, runs.filter(isShown)),
    },
  ];
}

export async function accuracySections(setting: Setting): Promise<Section[]> {
  const { study, subject, baseline, horizon: until } = setting;
  if (study.model.problem && subject.scheme.order.ode === undefined) return [];
  const found = await converge(study, subject, {
    until,
    weak: isOnlyWeak(subject.scheme),
    budget: CONVERGENCE_BUDGET,
  });
  const { steps, errors, claimed, ladder } = found;
  const others = ladder.filter(
    ({ isFitted, error }) => !isFitted && error < MOST_ABOVE_THE_FIT * (errors.at(0) ?? Infinity),
  );
  const guide = ladder
    .filter(({ step, hiddenBy }) => !hiddenBy && step >= (steps.at(-1) ?? Infinity))
    .map(({ step }) => step);
  const series: Series[] = [
    { label: `${found.scheme}, fitted`, x: steps, y: errors, style: "marked" },
    {
      label: "not fitted",
      x: others.map(({ step }) => step),
      y: others.map(({ error }) => error),
      style: "hollow",
    },
    {
      label: `slope ${claimed}`,
      x: claimed ? guide : [],
      y: guide.map((step) => 0.4 * errors[0] * (step / steps[0]) ** (claimed ?? 0)),
      style: "guide",
    },
  ];
  const charts: Chart[] = [
    { title: "Convergence", x: "step", y: "error", logarithmic: "xy", series },
  ];

  if (!study.model.problem) {
    const rivals = ownSchemes(study).filter(
      (_, k) => study.model.schemes[k].name !== subject.scheme.name,
    );
    const entrants = [() => subject, ...rivals.slice(0, MOST_RACERS - 2), () => baseline];
    const runs = await race(study, subject, entrants, { until });
    const lines = runs
      .toSorted((a, b) => Number(b.subject === subject) - Number(a.subject === subject))
      .map(({ subject: { scheme }, measured }): Series => ({
        ...{ label: scheme.name, style: "marked" },
        ...{ x: measured.map(({ seconds }) => seconds), y: measured.map(({ error }) => error) },
      }));
    charts.push({
      title: "Work and precision",
      x: "seconds for a path",
      y: "error",
      logarithmic: "xy",
      series: lines,
    });
  }
  return [
    {
      title: "Accuracy",
      paragraphs: [
        describeReference(found),
        [describeConvergence(found), ...found.remarks].join(" "),
      ],
      charts,
    },
  ];
}
