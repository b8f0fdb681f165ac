/** The result of an ensemble, as text and as a table. */
import type { EnsembleResult } from "../../runtime/ensemble/ensemble.js";
import { recordCount } from "../../runtime/plan/grid.js";
import type { Outline } from "../../runtime/plan/plan.js";
import { TableFile } from "../io/table-file.js";
import type { Outcome, RunFlags } from "./commands/run.js";
import { table } from "./terminal/messages.js";

type TableFlags = Pick<RunFlags, "out" | "force">;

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

export function openTable(
  { quantities, grid, every = 1 }: Outline,
  { out, force }: TableFlags,
): TableFile | undefined {
  const columns = KINDS.flatMap((kind) => quantities.map((name) => `${kind}_${name}`));
  return out === undefined
    ? undefined
    : new TableFile(out, ["t", "paths", ...columns], recordCount(grid, every), force);
}

/** Also writes the statistics over time, where the flags ask for them. */
export function outcomeOf(
  { overTime, ...result }: EnsembleResult,
  outline: Outline,
  flags: TableFlags,
): Outcome {
  const file = overTime && openTable(outline, flags);
  if (file) {
    const statistics = KINDS.flatMap((kind) => Object.values(overTime[kind]));
    const columns = [overTime.t, overTime.paths, ...statistics];
    try {
      overTime.t.forEach((_, row) => columns.forEach((column) => file.push(column[row])));
      file.commit();
    } finally {
      file.discard();
    }
  }
  const { failed, failures, paths } = result;
  return { result, text: () => describe(result), failed, failures, paths };
}
