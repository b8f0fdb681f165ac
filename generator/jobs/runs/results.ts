/** What a job returns for an ensemble or a scan, from the tallies of all its blocks. */
import { ensembleResultOf, type EnsembleResult } from "../../../runtime/ensemble/ensemble.js";
import type { PreparedEnsemble } from "../../../runtime/ensemble/prepare.js";
import type { Failure } from "../../../runtime/errors.js";
import { joined } from "../../../runtime/interface/records.js";
import type { Names } from "../../../runtime/interface/scheme.js";
import { scanResultOf, type ScanResult, type Setting } from "../../../runtime/plan/scan.js";
import type { Tally } from "../../../runtime/reducers/tally.js";
import { summaryOfEnd, withBackend, type PathSummary } from "../../../runtime/run/summary.js";
import type { PartialEnsemble } from "../stored/formats.js";
import type { EnsembleScan, EnsembleStatistics } from "./statistics.js";

/** In place of the result of a path that has failed. */
export interface FailedPath {
  readonly t: number;
  readonly failed: 1;
  readonly failures: readonly Failure[];
  readonly seed?: number;
  readonly warnings: readonly string[];
}

/** A scan with one path at each point. */
export type PathScan = ScanResult<Names, PathSummary | FailedPath>;

export const settingsIn = ({ scan }: Pick<PartialEnsemble, "scan">): Setting[] | undefined =>
  scan?.map(({ set }) => set);

/** The result of each point. `added` are further warnings, which hold for all. */
export function resultsOf(
  { outline, scan, division, backend, threads }: Omit<PartialEnsemble, "parts">,
  totals: readonly Tally[],
  added: readonly string[],
): EnsembleResult[] {
  return totals.map((total, point) => {
    const { warnings, conserved } = scan?.[point] ?? outline;
    const own = { ...outline, conserved, warnings: [...warnings, ...added] };
    return ensembleResultOf(own, division.paths, total, { backend, threads });
  });
}

/** The statistics over time go to a table, and not into the result. */
function withoutTable(result: EnsembleResult): EnsembleStatistics {
  const statistics: EnsembleStatistics & { overTime?: unknown } = joined(result);
  delete statistics.overTime;
  return statistics;
}

export function statisticsOf(
  results: readonly EnsembleResult[],
  settings?: readonly Setting[],
): EnsembleStatistics | EnsembleScan {
  const all = results.map(withoutTable);
  if (!settings) return all[0];
  return scanResultOf<Names, EnsembleStatistics>(
    all.map((statistics, point) => joined({ set: settings[point] }, statistics)),
  );
}

export function pathScanOf(
  { scheme, plans, backend, settings = [] }: PreparedEnsemble,
  totals: readonly Tally[],
  added: readonly string[],
): PathScan {
  const isRandom = scheme.model.noises > 0 || scheme.model.draws !== undefined;
  const points = totals.map(({ end, counts, failures }, point) => {
    const plan = plans[point];
    const head = { set: settings[point] };
    const seed = isRandom ? { seed: plan.seed } : {};
    if (!end)
      return {
        ...head,
        t: failures[0].t,
        failed: 1 as const,
        failures,
        ...seed,
        warnings: [...plan.warnings, ...added],
      };
    const summary = summaryOfEnd(scheme, plan, end, counts, seed.seed);
    const diagnostics = withBackend(summary.diagnostics, backend);
    return joined(head, summary, { diagnostics, warnings: [...summary.warnings, ...added] });
  });
  return scanResultOf<Names, PathSummary | FailedPath>(points);
}
