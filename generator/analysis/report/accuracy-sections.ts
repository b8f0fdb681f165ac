/** Convergence, and work against precision, in a report. */
import { converge } from "../measure/convergence/converge.js";
import { describeConvergence, describeReference } from "../measure/convergence/wording.js";
import { isOnlyWeak } from "../measure/paths/shared-path.js";
import { ownSchemes } from "../measure/work-precision/candidates.js";
import { race } from "../measure/work-precision/work-precision.js";
import type { Chart, Series } from "./plot.js";
import type { Section, Setting } from "./section.js";

const CONVERGENCE_BUDGET = 2e9;
const MOST_RACERS = 6;
/** The error of an unstable step would flatten all the others. */
const MOST_ABOVE_THE_FIT = 1e10;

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
