import type { Firing } from "../../analysis/report/answer-plots.js";
import type { RowFiles } from "../rows/row-files.js";

/** More are thinned to about this many. */
const PLOTTED_FIRINGS = 20_000;

/** The position of the first quantity in a row, after the path, the event and the time. */
const FIRST_QUANTITY = 3;

/** Some of a run's firings, evenly spread over them all. */
export function sampleOfFirings(rows?: RowFiles): Firing[] {
  if (!rows) return [];
  const { spool, settingOf, plan } = rows;
  const width = FIRST_QUANTITY + plan.quantities.length;
  const share = PLOTTED_FIRINGS / (spool.sizeOf("events") / width);
  const firings: Firing[] = [];
  let row = 0;
  for (const { block, values } of spool.chunksOf("events")) {
    for (let at = 0; at < values.length; at += width) {
      // The golden ratio leaves no period that a periodic orbit could share.
      if ((row++ * 0.6180339887498949) % 1 >= share) continue;
      const [, event, t] = values.subarray(at);
      firings.push({
        event,
        t,
        values: values.slice(at + FIRST_QUANTITY, at + width),
        set: settingOf(block),
      });
    }
  }
  return firings;
}
