import type { Failure } from "../errors.js";
import { byName } from "../interface/names.js";
import type { Names } from "../interface/scheme.js";
import { timeAt } from "../plan/grid.js";
import { recordsOf, stepOfRecord, type Outline } from "../plan/plan.js";
import { rowLength, statisticsAt } from "../reducers/moments.js";
import type { Tally } from "../reducers/tally.js";
import type { Quantity } from "../run/path.js";

/** Over the paths that have not failed. The variance is the unbiased one. */
export interface Statistics<N extends Names, T> {
  readonly mean: Readonly<Record<Quantity<N>, T>>;
  readonly variance: Readonly<Record<Quantity<N>, T>>;
  readonly standardError: Readonly<Record<Quantity<N>, T>>;
}

export interface StatisticsOverTime<N extends Names = Names> extends Statistics<N, Float64Array> {
  readonly t: Float64Array;
  /** How many paths had not failed by each time. */
  readonly paths: Float64Array;
}

export interface EnsembleSummary<N extends Names = Names> extends Statistics<N, number> {
  readonly t: number;
  readonly paths: number;
  readonly failed: number;
  /** The first ten. */
  readonly failures: readonly Failure[];
  readonly seed: number;
  /** Of each path's average, if `averageFrom` was given. */
  readonly timeAverage?: Statistics<N, number>;
  /** Present if `every` was given. */
  readonly overTime?: StatisticsOverTime<N>;
}

type Kind = keyof ReturnType<typeof statisticsAt>;

export function summarise<N extends Names>(plan: Outline, paths: number, tally: Tally) {
  const { moments, failed, failures } = tally;
  const names = plan.quantities as readonly Quantity<N>[];
  const [records, width] = [recordsOf(plan), rowLength(names.length)];

  function statistics<T>(value: (kind: Kind, quantity: number) => T): Statistics<N, T> {
    const of = (kind: Kind) => byName(names, (quantity) => value(kind, quantity));
    return { mean: of("mean"), variance: of("variance"), standardError: of("standardError") };
  }
  const atRow = (row: number) =>
    statistics((kind, k) => statisticsAt(moments, row * width, k)[kind]);
  const series = (value: (record: number) => number) =>
    new Float64Array(records).map((_, record) => value(record));
  const overTime = (): StatisticsOverTime<N> => ({
    t: series((record) => timeAt(plan.grid, stepOfRecord(plan, record))),
    paths: series((record) => moments[record * width]),
    ...statistics((kind, k) => series((record) => statisticsAt(moments, record * width, k)[kind])),
  });

  const summary: EnsembleSummary<N> = {
    ...{ t: plan.grid.until, paths, failed },
    ...atRow(records - 1),
    ...(plan.unaveraged !== undefined && { timeAverage: atRow(records) }),
    ...(plan.every !== undefined && { overTime: overTime() }),
    ...{ failures, seed: plan.seed },
  };
  return summary;
}
