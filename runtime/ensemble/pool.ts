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

export type Report =
  | { kind: "started" | "ready" }
  | { kind: "progress"; work: number }
  | { kind: "done"; work: number; block: number; tally: Tally };

export interface Watch {
  /** Told of each amount of work done, in path-steps. */
  readonly onWork: (work: number) => void;
  readonly signal?: AbortSignal;
}

/** No worker could be started, as under a bundler that left out the worker's file. */
export class NoThreads extends Error {}

const PAUSE_INTERVAL_MS = 30;
/** Blocks that a worker holds, so that it need not wait for the next. */
const QUEUE_LENGTH = 3;

export async function runHere(engine: Engine, division: Division, watch: Watch): Promise<Tally> {
  const tree = new TallyTree(division.blocks, engine.plan.quantities.length);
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
  const tree = new TallyTree(blocks, job.plan.quantities.length);
  const threads: Thread<Job | number, Report>[] = [];
  const finished = new AbortController();
  let [nextBlock, hasStarted] = [0, false];

  /** Near the end a worker queues nothing, so that none holds blocks while another is idle. */
  function serve(thread: Thread<Job | number, Report>) {
    let held = 0;
    return (report: Report): void => {
      if (report.kind === "started") return thread.post(job);
      hasStarted = true;
      if ("work" in report) watch.onWork(report.work);
      if (report.kind === "done") {
        tree.add(report.block, report.tally);
        held--;
      }
      while (held < QUEUE_LENGTH && blocks - nextBlock > 2 * held * count) {
        thread.post(nextBlock++);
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

      const employ = (thread: Thread<Job | number, Report>) => {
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
      for (let k = 0; k < count; k++) startThread<Job | number, Report>().then(employ, onError);
    });
  } finally {
    finished.abort();
    for (const thread of threads) thread.stop();
  }
}
