import { ScalarEngine } from "../engines/scalar.js";
import { kernelOf, SimdEngine } from "../engines/simd.js";
import { OptionError } from "../errors.js";
import { checkRecordSize, planOf, samplingWarnings, warningsOf, type RunOptions } from "../plan.js";
import { whole } from "../start.js";
import type { Names, Scheme } from "../scheme.js";
import { divide, recordsOf, type Tally } from "./blocks.js";
import { rowLength } from "./moments.js";
import { NoThreads, runHere, runOnThreads, type Watch } from "./pool.js";
import { summarise, type EnsembleSummary, type StatisticsOverTime } from "./results.js";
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
  const plan = planOf(scheme, options, ["paths", "threads", "backend", "onProgress", "signal"]);
  checkRecordSize(recordsOf(plan), 8 * rowLength(plan.quantities.length));
  const paths = whole(options.paths, '"paths"', 1);
  const backend = backendOf(scheme, options.backend);
  const kernel = backend === "simd" ? await kernelOf(scheme) : undefined;
  const division = divide(paths, kernel?.layout.lanes ?? 1, scheme.cost);
  const work = paths * plan.grid.steps;
  const wanted =
    options.threads ?? (work * scheme.cost < OPERATIONS_WORTH_THREADS ? 1 : await coreCount());
  let threads = Math.min(whole(wanted, '"threads"', 1), kernel ? MOST_THREADS : 1, division.blocks);

  let done = 0;
  const { onProgress, signal } = options;
  const watch: Watch = { signal, onWork: (more) => onProgress?.(work ? (done += more) / work : 1) };
  signal?.throwIfAborted();

  const warnings = samplingWarnings(scheme, plan);
  let tally: Tally | undefined;
  try {
    if (kernel && threads > 1)
      tally = await runOnThreads({ plan, kernel, division }, threads, watch);
  } catch (error) {
    if (!(error instanceof NoThreads)) throw error;
    warnings.push(`The run used one thread, as a worker could not start: ${error.message}`);
    threads = 1;
  }
  if (!tally) {
    const engine = kernel ? await SimdEngine.create(plan, kernel) : new ScalarEngine(plan, scheme);
    tally = await runHere(engine, division, watch);
  }
  const { newtonSolves, diagnostics } = tally;
  const own = plan.diagnostics.flatMap(({ name, kind }, k) =>
    kind === "last" ? [] : [[name, diagnostics[k]] as const],
  );
  return {
    ...summarise<N>(plan, paths, tally),
    diagnostics: {
      steps: plan.grid.steps,
      newtonSolves,
      backend,
      threads,
      ...Object.fromEntries(own),
    },
    warnings: [...warnings, ...warningsOf(plan, Object.fromEntries(own))],
  };
}
