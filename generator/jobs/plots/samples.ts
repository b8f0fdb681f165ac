/** As many of a run's rows as a plot can show. */
import type { TableName } from "../../../runtime/plan/plan.js";
import { columnsOf } from "../../../runtime/rows/rows.js";
import type { Firing } from "../../analysis/report/answer-plots.js";
import type { RowFiles } from "../rows/row-files.js";

/** More are thinned to about this many. */
const PLOTTED_ROWS = 20_000;

/** Its multiples have no period that a periodic orbit could share. */
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

/** Some rows of a table, evenly spread over them all. */
function* sampleOf({ spool, plan }: RowFiles, table: TableName) {
  const width = columnsOf(plan, table).length;
  const share = PLOTTED_ROWS / (spool.sizeOf(table) / width);
  let count = 0;
  for (const { block, values } of spool.chunksOf(table)) {
    for (let at = 0; at < values.length; at += width) {
      if ((count++ * GOLDEN_SECTION) % 1 < share)
        yield { block, row: values.slice(at, at + width) };
    }
  }
}

export function sampleOfFirings(rows?: RowFiles): Firing[] {
  if (!rows) return [];
  return Array.from(sampleOf(rows, "events"), ({ block, row }) => {
    const [, event, t] = row;
    return {
      event,
      t,
      values: row.subarray(-rows.plan.quantities.length),
      set: rows.settingOf(block),
    };
  });
}

/** When an event stopped each of some paths that did not fail. It is NaN for a path that reached the end. */
export function sampleOfStops(rows?: RowFiles): number[] {
  if (!rows) return [];
  const { events = [] } = rows.plan;
  return Array.from(sampleOf(rows, "paths")).flatMap(({ row }) => {
    const [, firstValue] = row;
    const times = row.subarray(row.length - events.length);
    return Number.isNaN(firstValue)
      ? []
      : (times.find((t, k) => events[k].stops === true && !Number.isNaN(t)) ?? NaN);
  });
}
