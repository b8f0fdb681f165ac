/** The bands of an ensemble, in a report. */
import { ensemble } from "../../../runtime/ensemble/ensemble.js";
import type { StatisticsOverTime } from "../../../runtime/ensemble/results.js";
import { stateNames } from "../../../runtime/interface/names.js";
import { bandCharts } from "./run-plots.js";
import { both, type Section, type Setting } from "./section.js";

const ENSEMBLE_BUDGET = 5e8;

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
