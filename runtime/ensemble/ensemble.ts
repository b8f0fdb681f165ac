/** Runs many paths of a scheme, in blocks that threads may share, and gives their statistics. */
import {
  compileKernel,
  preferredBackend,
  requireBackend,
  type Backend,
  type CompiledKernel,
} from "../engines/back-ends.js";
import { ScalarEngine } from "../engines/scalar.js";
import { VectorEngine } from "../engines/vector.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { lossesInEnsemble, withUsableScales } from "../plan/conservation.js";
import { requireWholeNumber } from "../plan/option-checks.js";
import {
  checkRecordSize,
  ensembleRecordCount,
  planOf,
  samplingWarnings,
  warningsOf,
  type Plan,
  type PlanOutline,
  type RunOptions,
} from "../plan/plan.js";
import { mayReplayNoise, REMEDY_FOR_AN_ENSEMBLE, replayWarning } from "../plan/replay.js";
import { rowLength } from "../reducers/moments.js";
import type { Tally } from "../reducers/tally.js";
import {
  blockCountOf,
  divide,
  pathCountOf,
  type BlockRange,
  type Division,
  type FinishedBlock,
  type Progress,
} from "./blocks.js";
import { availableWorkers, runHere, runOnThreads } from "./pool.js";
import {
  finalStatistics,
  summarise,
  type EnsembleSummary,
  type StatisticsOverTime,
} from "./results.js";
import { TallyTree } from "./tally-tree.js";
import { coreCount } from "./threads.js";

export interface EnsembleOptions<N extends Names = Names> extends RunOptions<N> {
  /** How many paths to run. */
  paths: number;
  /** By default all cores, or this thread for a short job. The TypeScript back end uses one. */
  threads?: number;
  /** By default `simd`, if the scheme has that kernel. */
  backend?: Backend;
  /** Called with the fraction of the work that is done. */
  onProgress?: (fraction: number) => void;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface EnsembleResult<N extends Names = Names> extends EnsembleSummary<N> {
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

/** A job of fewer operations would be done before a thread could start. */
const MIN_OPERATIONS_FOR_THREADS = 3e8;
const MAX_THREADS = 1024;

/** The check on memory allows for so many tallies at once, as blocks wait to be merged. */
const TALLIES_IN_MEMORY = 8;

/**
 * Runs paths 1…`paths` and returns their statistics. A path that fails is counted in `failed` and
 * left out from then on.
 */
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
): Promise<EnsembleResult<N>> {
  const prepared = await prepareEnsemble(scheme, options);
  const { plan, division, backend } = prepared;
  const tree = new TallyTree(division.blocks, plan);
  const blocks = [{ first: 0, end: division.blocks }];
  const onBlock = ({ block, tally }: FinishedBlock) => tree.add(block, tally);
  const { threads, warnings } = await runEnsembleBlocks(prepared, blocks, options, onBlock);
  if (!tree.total) throw new Error("Some blocks of the ensemble are missing.");
  if (mayReplayNoise(scheme.model, options)) {
    warnings.push(replayWarning(options.seed, REMEDY_FOR_AN_ENSEMBLE));
  }
  const conserved = withUsableScales(scheme.model, plan, finalStatistics(plan, tree.total));
  const outline = { ...plan, conserved, warnings: [...warnings, ...plan.warnings] };
  return ensembleResultOf(outline, division.paths, tree.total, { backend, threads });
}

/** An ensemble that is ready to run, in whole or in part. */
export interface PreparedEnsemble {
  readonly scheme: Scheme;
  readonly plan: Plan;
  readonly backend: Backend;
  /** Present for a vector back end. */
  readonly kernel?: CompiledKernel;
  /** How the paths fall into blocks. */
  readonly division: Division;
}

/** Checks the options, compiles the kernel, and divides the paths into blocks. */
export async function prepareEnsemble<N extends Names>(
  scheme: Scheme<N>,
  options: EnsembleOptions<N>,
): Promise<PreparedEnsemble> {
  const plan = planOf(scheme, options, ["paths", "threads", "backend", "onProgress", "signal"]);
  checkRecordSize(ensembleRecordCount(plan), TALLIES_IN_MEMORY * rowLength(plan.quantities.length));
  const paths = requireWholeNumber(options.paths, '"paths"', 1);
  if (options.threads !== undefined) requireWholeNumber(options.threads, '"threads"', 1);
  const backend =
    options.backend === undefined ? preferredBackend(scheme) : requireBackend(options.backend);
  const kernel = backend === "typescript" ? undefined : await compileKernel(scheme, backend);
  const division = divide(paths, kernel?.smallestBlock ?? 1, scheme.cost);
  const warnings = [...samplingWarnings(scheme, plan), ...plan.warnings];
  return { scheme, backend, kernel, division, plan: { ...plan, warnings } };
}

function fewerThreadsWarning(threads: number, cause: string): string {
  const used = threads > 1 ? `${threads} threads` : "one thread";
  return `The run used ${used}, as a worker could not start: ${cause}`;
}

/**
 * Runs some of an ensemble's blocks, and gives each to `onBlock` as it ends. Returns how many
 * threads ran them, with a warning if workers were wanted but could not start.
 */
export async function runEnsembleBlocks(
  { scheme, plan, kernel, division }: PreparedEnsemble,
  blocks: readonly BlockRange[],
  options: Pick<EnsembleOptions, "threads" | "onProgress" | "signal">,
  onBlock: (finished: FinishedBlock) => void,
): Promise<{ threads: number; warnings: string[] }> {
  const { signal } = options;
  const paths = blocks.reduce((sum, range) => sum + pathCountOf(division, range), 0);
  // Work is counted in steps of single paths.
  const totalWork = paths * plan.grid.steps;
  const isShort = totalWork * scheme.cost < MIN_OPERATIONS_FOR_THREADS;
  const wantedThreads = options.threads ?? (isShort ? 1 : await coreCount());
  const usefulThreads = kernel ? Math.min(wantedThreads, MAX_THREADS, blockCountOf(blocks)) : 1;
  const threads = usefulThreads > 1 ? Math.min(usefulThreads, await availableWorkers()) : 1;

  let workDone = 0;
  function onProgress({ work, finished }: Progress): void {
    workDone += work;
    options.onProgress?.(totalWork > 0 ? workDone / totalWork : 1);
    finished.forEach(onBlock);
  }
  const listener = { signal, onProgress };
  signal?.throwIfAborted();

  const warnings: string[] = [];
  if (options.threads !== undefined && threads < usefulThreads) {
    warnings.push(
      fewerThreadsWarning(threads, "ulimit -v leaves no room for it. Raise that limit."),
    );
  }
  // Only a compiled kernel can be posted to a worker.
  if (kernel && threads > 1) {
    const failedStarts = await runOnThreads({ plan, kernel, division }, blocks, threads, listener);
    const started = threads - failedStarts.length;
    if (started < threads) warnings.push(fewerThreadsWarning(started, failedStarts[0]));
    if (started > 0) return { threads: started, warnings };
  }
  const engine = kernel ? await VectorEngine.create(plan, kernel) : new ScalarEngine(plan, scheme);
  try {
    await runHere(engine, division, blocks, listener);
  } finally {
    engine.release();
  }
  return { threads: 1, warnings };
}

/** The result of an ensemble, from the tally of all its paths. */
export function ensembleResultOf<N extends Names>(
  plan: PlanOutline,
  paths: number,
  tally: Tally,
  ranOn: { backend: Backend; threads: number },
): EnsembleResult<N> {
  // The last value of a diagnostic belongs to one path, so only totals and maxima are given.
  const schemeDiagnostics = Object.fromEntries(
    plan.diagnostics.flatMap(({ name, kind }, k) =>
      kind === "last" ? [] : [[name, tally.diagnostics[k]] as const],
    ),
  );
  const summary = summarise<N>(plan, paths, tally);
  return {
    ...summary,
    diagnostics: {
      steps: plan.grid.steps,
      newtonSolves: tally.newtonSolves,
      ...ranOn,
      ...schemeDiagnostics,
    },
    warnings: [
      ...warningsOf(plan, schemeDiagnostics),
      ...lossesInEnsemble(plan.conserved ?? [], summary),
    ],
  };
}
