/** The statistics of an ensemble, by name, from the moments that its paths added up. */
import type { Failure } from "../errors.js";
import { joined, recordUnder } from "../interface/records.js";
import type { EventNames, Names, Quantity } from "../interface/scheme.js";
import { timeAt } from "../plan/grid.js";
import { ensembleRecordCount, stepOfRecord, type PlanOutline } from "../plan/plan.js";
import { eventStatisticsOf, firedOverTime, type EventStatistics } from "../reducers/events.js";
import { histogramsOf, type Histograms } from "../reducers/histograms.js";
import { rowLength, statisticsAt } from "../reducers/moments.js";
import type { Tally } from "../reducers/tally.js";

/**
 * The statistics of each quantity over the paths that have not failed. The variance is unbiased.
 */
export interface Statistics<N extends Names, T> {
  readonly mean: Readonly<Record<Quantity<N>, T>>;
  readonly variance: Readonly<Record<Quantity<N>, T>>;
  readonly standardError: Readonly<Record<Quantity<N>, T>>;
}

/** The statistics at each recorded time. */
export interface StatisticsOverTime<N extends Names = Names> extends Statistics<N, Float64Array> {
  readonly t: Float64Array;
  /** How many paths had not failed by each time. */
  readonly paths: Float64Array;
  /** On how many paths each event had fired by each time. Present if the model has events. */
  readonly fired?: Readonly<Record<EventNames<N>, Float64Array>>;
}

/** The statistics at the final time t, and what else was asked for. */
export interface EnsembleSummary<N extends Names = Names> extends Statistics<N, number> {
  readonly t: number;
  /** How many paths were started. */
  readonly paths: number;
  /** How many of them failed. */
  readonly failed: number;
  /** The first ten failures. */
  readonly failures: readonly Failure[];
  readonly seed: number;
  /** The statistics of the paths' time averages. Present if `averageFrom` was given. */
  readonly timeAverage?: Statistics<N, number>;
  /** Present if `every` was given. */
  readonly overTime?: StatisticsOverTime<N>;
  /** Absent if the model has no events. */
  readonly events: Readonly<Record<EventNames<N>, EventStatistics>>;
  /** Present if `histogram` was given. */
  readonly histograms?: Histograms<N>;
}

/** "mean", "variance" or "standardError" */
type Statistic = keyof Statistics<Names, unknown>;

export function summarise<N extends Names>(
  plan: PlanOutline,
  paths: number,
  tally: Tally,
): EnsembleSummary<N> {
  const { moments, failed, failures } = tally;
  // The moments have a row for each record, and then one for the time averages.
  const records = ensembleRecordCount(plan);
  const final = statisticsOfRow<N>(plan, moments, records - 1);
  return joined({ t: plan.grid.until, paths, failed }, final, {
    ...(plan.unaveraged === undefined
      ? {}
      : { timeAverage: statisticsOfRow<N>(plan, moments, records) }),
    ...(plan.every === undefined ? {} : { overTime: statisticsOverTime<N>(plan, tally) }),
    ...eventStatisticsOf<N>(plan, tally),
    ...histogramsOf<N>(plan, tally.counts),
    failures,
    seed: plan.seed,
  });
}

/** Arranges value(statistic, k) by statistic, and by the name of quantity k. */
function statisticsByName<N extends Names, T>(
  plan: PlanOutline,
  value: (statistic: Statistic, quantity: number) => T,
): Statistics<N, T> {
  const recordOf = <S extends Statistic>(statistic: S) =>
    recordUnder(statistic, plan.quantities, (k) => value(statistic, k));
  return joined(recordOf("mean"), recordOf("variance"), recordOf("standardError")) as Statistics<
    N,
    T
  >;
}

function statisticsOfRow<N extends Names>(
  plan: PlanOutline,
  moments: Float64Array,
  row: number,
): Statistics<N, number> {
  const start = row * rowLength(plan.quantities.length);
  return statisticsByName(plan, (statistic, k) => statisticsAt(moments, start, k)[statistic]);
}

/** The statistics of some paths at the final time. */
export function finalStatistics(plan: PlanOutline, { moments }: Tally): Statistics<Names, number> {
  return statisticsOfRow(plan, moments, ensembleRecordCount(plan) - 1);
}

function statisticsOverTime<N extends Names>(
  plan: PlanOutline,
  tally: Tally,
): StatisticsOverTime<N> {
  const { moments } = tally;
  const width = rowLength(plan.quantities.length);
  const byRecord = (value: (record: number) => number) =>
    new Float64Array(ensembleRecordCount(plan)).map((_, record) => value(record));
  return joined(
    {
      t: byRecord((record) => timeAt(plan.grid, stepOfRecord(plan, record))),
      paths: byRecord((record) => moments[record * width]),
    },
    statisticsByName<N, Float64Array>(plan, (statistic, k) =>
      byRecord((record) => statisticsAt(moments, record * width, k)[statistic]),
    ),
    { ...(plan.events && { fired: firedOverTime<N>(plan, tally) }) },
  );
}
