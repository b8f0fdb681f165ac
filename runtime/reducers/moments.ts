/**
 * Means and variances. They are updated as paths arrive (Welford), and merged in pairs (Chan, Golub
 * and LeVeque).
 */
import { ensembleRecordCount, type PlanOutline } from "../plan/plan.js";
import type { Reducer } from "./reducer.js";

export interface Moments {
  /**
   * A row for each record, then one for the time averages. A row holds a count of paths, then for
   * each quantity its mean and its sum of squared deviations.
   */
  readonly moments: Float64Array;
}

export const rowLength = (quantities: number): number => 1 + 2 * quantities;

/** Adds one lane of the values to the row that starts at this offset. */
export function addToRow(
  moments: Float64Array,
  start: number,
  values: Float64Array,
  lane: number,
  lanes: number,
): void {
  const count = ++moments[start];
  for (let k = lane, at = start + 1; k < values.length; k += lanes, at += 2) {
    const deviation = values[k] - moments[at];
    moments[at] += deviation / count;
    moments[at + 1] += deviation * (values[k] - moments[at]);
  }
}

/** Merges each row of this width into the same row of the earlier paths. */
export function mergeRows(earlier: Float64Array, later: Float64Array, width: number): void {
  for (let start = 0; start < earlier.length; start += width) {
    if (later[start] === 0) continue;
    const laterShare = later[start] / (earlier[start] + later[start]);
    for (let at = start + 1; at < start + width; at += 2) {
      const gap = later[at] - earlier[at];
      earlier[at] += gap * laterShare;
      earlier[at + 1] += later[at + 1] + gap * (gap * laterShare * earlier[start]);
    }
    earlier[start] += later[start];
  }
}

export function momentsReducer(plan: PlanOutline): Reducer<Moments> {
  const records = ensembleRecordCount(plan);
  const quantities = plan.quantities.length;
  const width = rowLength(quantities);
  const length = (records + 1) * width;
  const averages = new Float64Array(quantities);

  return {
    empty: () => ({ moments: new Float64Array(length) }),
    addRecord: ({ moments }, engine, lane, record) =>
      addToRow(moments, record * width, engine.quantities, lane, engine.lanes),
    addPath({ moments }, engine, lane) {
      const averagedSteps = engine.averagedSteps(lane);
      if (averagedSteps === 0 || !engine.isAlive(lane)) return;
      for (let k = 0; k < quantities; k++) {
        averages[k] = engine.sums[k * engine.lanes + lane] / averagedSteps;
      }
      addToRow(moments, records * width, averages, 0, 1);
    },
    merge: (earlier, later) => mergeRows(earlier.moments, later.moments, width),
    fits: ({ moments }) => moments.length === length,
  };
}

/** Of the row that starts at this offset. Each is NaN where there are too few paths to define it. */
export function statisticsAt(moments: Float64Array, start: number, quantity: number) {
  const count = moments[start];
  const mean = count > 0 ? moments[start + 1 + 2 * quantity] : NaN;
  const variance = count > 1 ? moments[start + 2 + 2 * quantity] / (count - 1) : NaN;
  return { mean, variance, standardError: Math.sqrt(variance / count) };
}
