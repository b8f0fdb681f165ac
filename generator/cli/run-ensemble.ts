import { ensemble, type EnsembleResult } from "../../runtime/ensemble/ensemble.js";
import { recordCount } from "../../runtime/grid.js";
import { planOf } from "../../runtime/plan.js";
import { table } from "./report.js";
import type { Job, Outcome } from "./run.js";
import { TableFile } from "./table-file.js";

const PLOTTED_RECORDS = 200;
const KINDS = ["mean", "variance", "standardError"] as const;

const brief = (value: number, digits: number) =>
  Number.isNaN(value) ? "undefined" : `${Number(value.toPrecision(digits))}`;

function describe(result: EnsembleResult): string {
  const { t, paths, seed, mean, variance, standardError, timeAverage } = result;
  const { steps, backend, threads } = result.diagnostics;
  const averages = (name: string) =>
    timeAverage
      ? [brief(timeAverage.mean[name], 8), brief(timeAverage.standardError[name], 2)]
      : [];
  const rows = Object.keys(mean).map((name) => [
    ...[name, brief(mean[name], 8), brief(standardError[name], 2), brief(variance[name], 6)],
    ...averages(name),
  ]);
  const heads = [
    "",
    "mean",
    "standard error",
    "variance",
    ...(timeAverage ? ["time average", "standard error"] : []),
  ];
  const where = `${backend}, ${threads} ${threads === 1 ? "thread" : "threads"}`;
  return `t = ${t}, after ${steps} steps, ${paths} paths, seed ${seed} (${where})\n\n${table([heads, ...rows])}`;
}

/** Opened before the run, so that a bad path is not found out only at its end. */
function openTable({ scheme, options, flags }: Job): TableFile | undefined {
  if (flags.out === undefined) return undefined;
  const { quantities, grid, every = 1 } = planOf(scheme, options, []);
  const columns = KINDS.flatMap((kind) => quantities.map((name) => `${kind}_${name}`));
  return new TableFile(
    flags.out,
    ["t", "paths", ...columns],
    recordCount(grid, every),
    flags.force,
  );
}

export async function runEnsemble(job: Job, paths: number): Promise<Outcome> {
  const { scheme, plot, signal, onProgress } = job;
  const { step, until, from = 0, every } = job.options;
  const plotted = Math.max(1, Math.ceil((until - from) / step / PLOTTED_RECORDS));
  const options = {
    ...job.options,
    every: every ?? (plot && Number.isFinite(plotted) ? plotted : undefined),
  };
  const { threads, backend } = job.flags;
  const file = openTable(job);
  try {
    const all = await ensemble(scheme, { ...options, paths, threads, backend, signal, onProgress });
    const { overTime, ...result } = all;
    if (file && overTime) {
      const statistics = KINDS.flatMap((kind) => Object.values(overTime[kind]));
      const columns = [overTime.t, overTime.paths, ...statistics];
      overTime.t.forEach((_, row) => columns.forEach((column) => file.push(column[row])));
      file.commit();
    }
    if (overTime) plot?.drawEnsemble(overTime);
    return {
      result,
      text: () => describe(result),
      failed: result.failed,
      failures: result.failures,
    };
  } finally {
    file?.discard();
  }
}
