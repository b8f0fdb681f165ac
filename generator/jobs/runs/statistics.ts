/** Writes an ensemble's statistics over time as a table. */
import type { EnsembleResult } from "../../../runtime/ensemble/ensemble.js";
import type { StatisticsOverTime } from "../../../runtime/ensemble/results.js";
import { recordCount } from "../../../runtime/plan/grid.js";
import type { PlanOutline } from "../../../runtime/plan/plan.js";
import { TableFile, type TableOptions } from "../../io/table-file.js";
import type { RunOptions } from "./options.js";

/** The result of an ensemble, without the statistics over time, which go to a file. */
export type EnsembleStatistics = Omit<EnsembleResult, "overTime">;

type Destination = Pick<RunOptions, "out" | "force" | "onNote"> & Pick<TableOptions, "isShared">;

/** The columns are `t`, `paths`, and then each of these for all the quantities. */
const STATISTICS = ["mean", "variance", "standardError"] as const;

/** Opens the table that `out` names, if it names one. */
export function openStatisticsTable(
  { quantities, grid, every = 1 }: PlanOutline,
  { out, force, onNote, isShared }: Destination,
): TableFile | undefined {
  if (out === undefined) return undefined;
  const names = STATISTICS.flatMap((statistic) => quantities.map((name) => `${statistic}_${name}`));
  const columns = ["t", "paths", ...names];
  return new TableFile(out, {
    columns,
    rowCount: recordCount(grid, every),
    force,
    onNote,
    isShared,
  });
}

function writeRows(table: TableFile, overTime: StatisticsOverTime): void {
  const statistics = STATISTICS.flatMap((statistic) => Object.values(overTime[statistic]));
  const columns = [overTime.t, overTime.paths, ...statistics];
  try {
    for (let row = 0; row < overTime.t.length; row++) {
      for (const column of columns) table.push(column[row]);
    }
    table.commit();
  } finally {
    table.discard();
  }
}

/** Writes the statistics over time to the table, if there is one, and returns the rest of the result. */
export function writeStatistics(
  { overTime, ...statistics }: EnsembleResult,
  table?: TableFile,
): EnsembleStatistics {
  if (table && overTime) writeRows(table, overTime);
  return statistics;
}
