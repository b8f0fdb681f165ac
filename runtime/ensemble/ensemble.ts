import { ScalarEngine } from "../engines/scalar.js";
import { VectorEngine } from "../engines/vector.js";
import { compiledWasmOf, smallestBlockOf, type CompiledWasm } from "../engines/wasm/load.js";
import { OptionError } from "../errors.js";
import type { Names, Scheme } from "../interface/scheme.js";
import {
  checkRecordSize,
  planOf,
  recordsOf,
  samplingWarnings,
  warningsOf,
  type Outline,
  type Plan,
  type RunOptions,
} from "../plan/plan.js";
import { whole } from "../plan/start.js";
import { rowLength } from "../reducers/moments.js";
import type { Tally } from "../reducers/tally.js";
import { divide, pathCountOf, type Division, type FinishedBlock, type Progress } from "./blocks.js";
import { NoThreads, runHere, runOnThreads, type Share } from "./pool.js";
import { summarise, type EnsembleSummary, type StatisticsOverTime } from "./results.js";
import { TallyTree } from "./tally-tree.js";
import { coreCount } from "./threads.js";

export type Backend = "simd" | "typescript";

export interface EnsembleOptions<N extends Names = Names> extends RunOptions<N> {
  paths: number;
  /** By default all cores, or this thread for a short job. The TypeScript back end uses one. */
  threads?: number;
  backend?: Backend;
  /** Called with the fraction of the work that is done. */
  onProgress?: (fraction: number) => void;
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

/** Less work than this is done before a thread could start. */
const OPERATIONS_WORTH_THREADS = 3e8;
const MOST_THREADS = 1024;

function backendOf({ simd }: Scheme, asked: unknown = simd ? "simd" : "typescript"): Backend {
  if (asked === "simd" || asked === "typescript") return asked;
  throw new OptionError(`"backend" must be simd or typescript, not ${String(asked)}.`);
}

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
  const blocks = Array.from({ length: division.blocks }, (_, block) => block);
  const { threads, warnings } = await runShare(prepared, blocks, options, ({ block, tally }) =>
    tree.add(block, tally),
  );
  if (!tree.total) throw new Error("Some blocks of the ensemble are missing.");
  return resultOf(
    { ...plan, warnings: [...warnings, ...plan.warnings] },
    division.paths,
    tree.total,
    { backend, threads },
  );
}

export interface Prepared {
  readonly scheme: Scheme;
  readonly plan: Plan;
  readonly backend: Backend;
  readonly kernel?: CompiledWasm;
  readonly division: Division;
}

export async function prepareEnsemble<N extends Names>(
  scheme: Scheme<N>,
  options: EnsembleOptions<N>,
): Promise<Prepared> {
  const plan = planOf(scheme, options, ["paths", "threads", "backend", "onProgress", "signal"]);
  checkRecordSize(recordsOf(plan), 8 * rowLength(plan.quantities.length));
  const paths = whole(options.paths, '"paths"', 1);
  if (options.threads !== undefined) whole(options.threads, '"threads"', 1);
  const backend = backendOf(scheme, options.backend);
  const kernel = backend === "simd" ? await compiledWasmOf(scheme) : undefined;
  const division = divide(paths, kernel ? smallestBlockOf(kernel) : 1, scheme.cost);
  return {
    scheme,
    backend,
    kernel,
    division,
    plan: { ...plan, warnings: [...samplingWarnings(scheme, plan), ...plan.warnings] },
  };
}

/** Runs some of an ensemble's blocks, on as many threads as suits, and hands over each as it ends. */
export async function runShare(
  { scheme, plan, kernel, division }: Prepared,
  blocks: Share,
  options: Pick<EnsembleOptions, "threads" | "onProgress" | "signal">,
  onBlock: (finished: FinishedBlock) => void,
): Promise<{ threads: number; warnings: string[] }> {
  const { signal } = options;
  const paths = blocks.reduce((sum, block) => sum + pathCountOf(division, block), 0);
  const totalWork = paths * plan.grid.steps;
  const isShort = totalWork * scheme.cost < OPERATIONS_WORTH_THREADS;
  const wanted = options.threads ?? (isShort ? 1 : await coreCount());
  const threads = Math.min(wanted, kernel ? MOST_THREADS : 1, blocks.length);
  let workDone = 0;
  function onProgress({ work, finished }: Progress): void {
    workDone += work;
    options.onProgress?.(totalWork > 0 ? workDone / totalWork : 1);
    finished.forEach(onBlock);
  }
  const listener = { signal, onProgress };
  signal?.throwIfAborted();

  const warnings: string[] = [];
  try {
    if (kernel && threads > 1) {
      await runOnThreads({ plan, kernel, division }, blocks, threads, listener);
      return { threads, warnings };
    }
  } catch (error) {
    if (!(error instanceof NoThreads)) throw error;
    warnings.push(`The run used one thread, as a worker could not start: ${error.message}`);
  }
  const engine = kernel ? await VectorEngine.create(plan, kernel) : new ScalarEngine(plan, scheme);
  await runHere(engine, division, blocks, listener).finally(() => engine.release());
  return { threads: 1, warnings };
}

export function resultOf<N extends Names>(
  plan: Outline,
  paths: number,
  tally: Tally,
  where: { backend: Backend; threads: number },
): EnsembleResult<N> {
  const { newtonSolves, diagnostics } = tally;
  const own = Object.fromEntries(
    plan.diagnostics.flatMap(({ name, kind }, k) =>
      kind === "last" ? [] : [[name, diagnostics[k]] as const],
    ),
  );
  return {
    ...summarise<N>(plan, paths, tally),
    diagnostics: { steps: plan.grid.steps, newtonSolves, ...where, ...own },
    warnings: warningsOf(plan, own),
  };
}
