/** Convergence, and work against precision, in a report. */
import { converge } from "../measure/convergence/converge.js";
import { describeConvergence, describeReference } from "../measure/convergence/wording.js";
import { isOnlyWeak } from "../measure/paths/shared-path.js";
import { modelSchemes } from "../measure/work-precision/candidates.js";
import { workPrecision } from "../measure/work-precision/work-precision.js";
import type { Plot, Series } from "./plot.js";
import type { Section, Setting } from "./section.js";

/** In floating-point operations. */
const CONVERGENCE_BUDGET = 2e9;
const MOST_COMPARED_SCHEMES = 6;
/** The error of an unstable step would flatten all the others. */
const MOST_ABOVE_THE_FIT = 1e10;
/** The line of the claimed slope starts at this share of the first error, so that both can be seen. */
const GUIDE_OFFSET = 0.4;

type Convergence = Awaited<ReturnType<typeof converge>>;

function convergencePlot({ scheme, steps, errors, claimed, ladder }: Convergence): Plot {
  const largestShown = MOST_ABOVE_THE_FIT * (errors.at(0) ?? Infinity);
  const notFitted = ladder.filter(({ isFitted, error }) => !isFitted && error < largestShown);
  const series: Series[] = [
    { label: `${scheme}, fitted`, x: steps, y: errors, style: "marked" },
    {
      label: "not fitted",
      x: notFitted.map(({ step }) => step),
      y: notFitted.map(({ error }) => error),
      style: "hollow",
    },
  ];
  if (claimed) {
    const x = ladder
      .filter(({ step, hiddenBy }) => !hiddenBy && step >= (steps.at(-1) ?? Infinity))
      .map(({ step }) => step);
    const y = x.map((step) => GUIDE_OFFSET * errors[0] * (step / steps[0]) ** claimed);
    series.push({ label: `slope ${claimed}`, x, y, style: "guide" });
  }
  return { title: "Convergence", x: "step", y: "error", logarithmic: "xy", series };
}

/** The error against the time taken, for the scheme, the model's other schemes and the baseline. */
async function workPrecisionPlot({ study, subject, baseline, horizon }: Setting): Promise<Plot> {
  const others = modelSchemes(study)
    .filter((_, k) => study.model.schemes[k].name !== subject.scheme.name)
    .slice(0, MOST_COMPARED_SCHEMES - 2);
  const candidates = [() => subject, ...others, () => baseline];
  const runs = await workPrecision(study, subject, candidates, { until: horizon });
  const series = runs
    .toSorted((a, b) => Number(b.candidate === subject) - Number(a.candidate === subject))
    .map(({ candidate: { scheme }, points: measured }): Series => ({
      label: scheme.name,
      x: measured.map(({ seconds }) => seconds),
      y: measured.map(({ error }) => error),
      style: "marked",
    }));
  return {
    title: "Work and precision",
    x: "seconds for a path",
    y: "error",
    logarithmic: "xy",
    series,
  };
}

/** No section, for an optimiser that claims no order. */
export async function accuracySections(setting: Setting): Promise<Section[]> {
  const { study, subject, horizon } = setting;
  if (study.model.problem && subject.scheme.order.ode === undefined) return [];
  const convergence = await converge(study, subject, {
    until: horizon,
    weak: isOnlyWeak(subject.scheme),
    budget: CONVERGENCE_BUDGET,
  });
  const plots = [convergencePlot(convergence)];
  if (!study.model.problem) plots.push(await workPrecisionPlot(setting));
  const paragraphs = [
    describeReference(convergence),
    [describeConvergence(convergence), ...convergence.remarks].join(" "),
  ];
  return [{ title: "Accuracy", paragraphs, plots }];
}
