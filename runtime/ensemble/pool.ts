/** Runs the blocks of an ensemble: on worker threads, or on this one. */
import type { Engine } from "../engines/engine.js";
import type { SimdKernel } from "../engines/simd.js";
import type { Plan } from "../plan/plan.js";
import { runBlock, type Division, type Tally } from "./blocks.js";
import { SpareThreads } from "./spare-threads.js";
import { pause, startThread, type Thread } from "./threads.js";

export interface Job {
  readonly plan: Plan;
  readonly kernel: SimdKernel;
  readonly division: Division;
}

/** Some blocks. */
export type Share = readonly number[];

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
  readonly onBlock: (block: number, tally: Tally) => void;
  readonly signal?: AbortSignal;
}

/** No worker could be started, as under a bundler that left out the worker's file. */
export class NoThreads extends Error {}

const PAUSE_INTERVAL_MS = 30;
const LARGEST_SHARE = 32;

const spares = new SpareThreads<Job | Share, Report>();

export async function runHere(
  engine: Engine,
  division: Division,
  blocks: Share,
  watch: Watch,
): Promise<void> {
  let pausedAt = Date.now();
  for (const block of blocks) {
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
    watch.onBlock(block, slice.value);
  }
}

export async function runOnThreads(
  job: Job,
  blocks: Share,
  count: number,
  watch: Watch,
): Promise<void> {
  const threads = new Set<Thread<Job | Share, Report>>();
  const ready = new Set<Thread<Job | Share, Report>>();
  const finished = new AbortController();
  let [nextBlock, done, hasStarted] = [0, 0, false];

  /** Shares shrink towards the end, and the last are not queued, so that workers end together. */
  function serve(thread: Thread<Job | Share, Report>) {
    let held = 0;
    return ({ kind, work, finished }: Report): void => {
      if (kind === "started") return thread.post(job);
      hasStarted = true;
      if (kind === "ready") ready.add(thread);
      else watch.onWork(work);
      for (const [block, tally] of finished) watch.onBlock(block, tally);
      done += finished.length;
      if (kind === "done") held--;
      while (held < 2 && blocks.length - nextBlock > 2 * held * count) {
        const size = Math.min(LARGEST_SHARE, Math.ceil((blocks.length - nextBlock) / (8 * count)));
        thread.post(blocks.slice(nextBlock, nextBlock + size));
        nextBlock += size;
        held++;
      }
    };
  }

  try {
    await new Promise<void>((resolve, reject) => {
      const { signal } = watch;
      signal?.throwIfAborted();
      signal?.addEventListener("abort", () => reject(signal.reason), { signal: finished.signal });
      const onError = ({ message }: Error) =>
        reject(hasStarted ? new Error(`A worker thread died: ${message}`) : new NoThreads(message));

      const employ = (thread: Thread<Job | Share, Report>) => {
        if (finished.signal.aborted) return thread.stop();
        threads.add(thread);
        thread.onError(onError);
        const handle = serve(thread);
        thread.listen((report) => {
          try {
            if (!finished.signal.aborted) handle(report);
            if (done === blocks.length) resolve();
          } catch (error) {
            reject(error);
          }
        });
      };
      for (let k = 0; k < count; k++) {
        const spare = spares.take();
        if (spare) {
          employ(spare);
          spare.post(job);
        } else startThread<Job | Share, Report>().then(employ, onError);
      }
    });
    // After a run that ended well these have nothing in hand, and nothing more to say.
    for (const thread of ready) {
      threads.delete(thread);
      spares.keep(thread);
    }
  } finally {
    finished.abort();
    for (const thread of threads) thread.stop();
  }
}
