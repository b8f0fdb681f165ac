/** Runs many paths of a scheme, in blocks that threads may share, and gives their statistics. */
import type { Backend } from "../engines/back-ends.js";
import { joined, readerAt } from "../interface/records.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { lossesInEnsemble, withUsableScales } from "../plan/conservation.js";
import { warningsOf, type PlanOutline } from "../plan/plan.js";
import { mayReplayNoise, REMEDY_FOR_AN_ENSEMBLE, replayWarning } from "../plan/replay.js";
import { scanResultOf, type ScanOptions, type ScanResult } from "../plan/scan.js";
import { warningsOfEvents } from "../reducers/events.js";
import type { Tally } from "../reducers/tally.js";
import { KeptRows, type Tables } from "../rows/columns.js";
import { unsettledExponents } from "../tangents/exponents.js";
import { placeOf } from "./blocks.js";
import { prepareEnsemble, type EnsembleOptions } from "./prepare.js";
import {
  finalStatistics,
  summarise,
  type EnsembleSummary,
  type StatisticsOverTime,
} from "./results.js";
import { runEnsembleBlocks } from "./run-blocks.js";
import { Tallies } from "./tallies.js";

export interface EnsembleResult<N extends Names = Names> extends EnsembleSummary<N>, Tables<N> {
  readonly diagnostics: {
    readonly steps: number;
    readonly newtonSolves: number;
    readonly backend: Backend;
    readonly threads: number;
    /** The scheme's own totals and maxima, as `equip` has. */
    readonly [name: string]: number | string;
  };
  readonly warnings: readonly string[];
}

/**
 * Runs paths 1…`paths` and returns their statistics. A path that fails is counted in `failed` and
 * left out from then on.
 */
export function ensemble<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<EnsembleOptions<N> & { scan: ScanOptions<N> }>,
): Promise<ScanResult<N, EnsembleResult<N>>>;
export function ensemble<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<EnsembleOptions<N>> & { every: number },
): Promise<EnsembleResult<N> & { readonly overTime: StatisticsOverTime<N> }>;
export function ensemble<N extends Names>(
  scheme: Scheme<N>,
  options: NoInfer<EnsembleOptions<N>>,
): Promise<EnsembleResult<N>>;
export async function ensemble<N extends Names>(
  scheme: Scheme<N>,
  options: EnsembleOptions<N>,
): Promise<EnsembleResult<N> | ScanResult<N, EnsembleResult<N>>> {
  const prepared = await prepareEnsemble(scheme, options);
  const { plan, plans, settings, division, backend } = prepared;
  const tallies = new Tallies(division, plan);
  const rows = new KeptRows(plan, plan.tables ?? []);
  const blocks = [{ first: 0, end: division.blocks }];
  const { threads, warnings } = await runEnsembleBlocks(prepared, blocks, options, {
    onBlock: ({ block, tally }) => tallies.addBlock(block, tally),
    onRows: (chunk) => rows.add(chunk, placeOf(division, chunk.block).point),
  });
  const { totals } = tallies;
  if (!totals) throw new Error("Some blocks of the ensemble are missing.");
  if (mayReplayNoise(scheme.model, options)) {
    warnings.push(replayWarning(options.seed, REMEDY_FOR_AN_ENSEMBLE));
  }

  const results = plans.map((own, point) => {
    const conserved = withUsableScales(scheme.model, own, finalStatistics(own, totals[point]));
    const outline = { ...own, conserved, warnings: [...warnings, ...own.warnings] };
    const result = ensembleResultOf<N>(outline, division.paths, totals[point], {
      backend,
      threads,
    });
    return joined(result, rows.tablesAt<N>(point));
  });
  if (!settings) return results[0];
  return scanResultOf<N, EnsembleResult<N>>(
    results.map((result, point) => joined({ set: settings[point] }, result)),
  );
}

/** The result of an ensemble, from the tally of all its paths. */
export function ensembleResultOf<N extends Names>(
  plan: PlanOutline,
  paths: number,
  tally: Tally,
  ranOn: { backend: Backend; threads: number },
): EnsembleResult<N> {
  // The last value of a diagnostic belongs to one path, so it is not given.
  const schemeDiagnostics = Object.fromEntries(
    plan.diagnostics.flatMap(({ name, kind }, k) =>
      kind === "last"
        ? []
        : [[name, tally.diagnostics[k] / (kind === "mean" ? paths - tally.failed : 1)] as const],
    ),
  );
  const summary = summarise<N>(plan, paths, tally);
  const changes =
    tally.changes && Array.from(tally.changes, (sum) => Math.sqrt(sum / (paths - tally.failed)));
  return joined(summary, {
    diagnostics: {
      steps: plan.grid.steps,
      newtonSolves: tally.newtonSolves,
      ...ranOn,
      ...schemeDiagnostics,
    },
    warnings: [
      ...warningsOf(plan, schemeDiagnostics),
      ...unsettledExponents(
        plan.grid,
        schemeDiagnostics,
        readerAt(summary, "mean"),
        readerAt(summary, "standardError"),
      ),
      ...lossesInEnsemble(plan.conserved ?? [], summary, changes),
      ...warningsOfEvents(plan, tally),
    ],
  });
}
