/** Runs the blocks of an ensemble: on worker threads, or on this one. */
import type { Engine } from "../engines/engine.js";
import type { SimdKernel } from "../engines/simd.js";
import type { Plan } from "../plan.js";
import { runBlock, TallyTree, type Division, type Tally } from "./blocks.js";
import { pause, startThread, type Thread } from "./threads.js";

export interface Job {
  readonly plan: Plan;
  readonly kernel: SimdKernel;
  readonly division: Division;
}

/** Consecutive blocks. */
export interface Share {
  readonly first: number;
  readonly count: number;
}

export interface Report {
  /** A worker has `started`, is `ready` once it has the job, and is `done` with each share. */
  readonly kind: "started" | "ready" | "working" | "done";
  /** Since the last report. */
  work: number;
  readonly finished: [block: number, tally: Tally][];
}

export interface Watch {
  /** Told of each amount of work done, in path-steps. */
  readonly onWork: (work: number) => void;
  readonly signal?: AbortSignal;
}

/** No worker could be started, as under a bundler that left out the worker's file. */
export class NoThreads extends Error {}

const PAUSE_INTERVAL_MS = 30;
const LARGEST_SHARE = 32;

export async function runHere(engine: Engine, division: Division, watch: Watch): Promise<Tally> {
  const tree = new TallyTree(division.blocks, engine.plan);
  let pausedAt = Date.now();
  for (let block = 0; !tree.total; block++) {
    const slices = runBlock(engine, division, block);
    let slice = slices.next();
    for (; !slice.done; slice = slices.next()) {
      watch.onWork(slice.value);
      if (Date.now() - pausedAt >= PAUSE_INTERVAL_MS) {
        await pause();
        pausedAt = Date.now();
      }
      watch.signal?.throwIfAborted();
    }
    tree.add(block, slice.value);
  }
  return tree.total;
}

export async function runOnThreads(job: Job, count: number, watch: Watch): Promise<Tally> {
  const { blocks } = job.division;
  const tree = new TallyTree(blocks, job.plan);
  const threads: Thread<Job | Share, Report>[] = [];
  const finished = new AbortController();
  let [nextBlock, hasStarted] = [0, false];

  /** Shares shrink towards the end, and the last are not queued, so that workers end together. */
  function serve(thread: Thread<Job | Share, Report>) {
    let held = 0;
    return ({ kind, work, finished }: Report): void => {
      if (kind === "started") return thread.post(job);
      hasStarted = true;
      if (kind !== "ready") watch.onWork(work);
      for (const [block, tally] of finished) tree.add(block, tally);
      if (kind === "done") held--;
      while (held < 2 && blocks - nextBlock > 2 * held * count) {
        const size = Math.min(LARGEST_SHARE, Math.ceil((blocks - nextBlock) / (8 * count)));
        thread.post({ first: nextBlock, count: size });
        nextBlock += size;
        held++;
      }
    };
  }

  try {
    return await new Promise<Tally>((resolve, reject) => {
      const { signal } = watch;
      signal?.throwIfAborted();
      signal?.addEventListener("abort", () => reject(signal.reason), { signal: finished.signal });
      const onError = ({ message }: Error) =>
        reject(hasStarted ? new Error(`A worker thread died: ${message}`) : new NoThreads(message));

      const employ = (thread: Thread<Job | Share, Report>) => {
        if (finished.signal.aborted) return thread.stop();
        threads.push(thread);
        thread.onError(onError);
        const handle = serve(thread);
        thread.listen((report) => {
          try {
            if (!finished.signal.aborted) handle(report);
            if (tree.total) resolve(tree.total);
          } catch (error) {
            reject(error);
          }
        });
      };
      for (let k = 0; k < count; k++) startThread<Job | Share, Report>().then(employ, onError);
    });
  } finally {
    finished.abort();
    for (const thread of threads) thread.stop();
  }
}
