/** The program of a worker thread: given a job, it runs the blocks that it is sent. */
import { SimdEngine } from "../engines/simd.js";
import { runBlock } from "./blocks.js";
import type { Job, Report } from "./pool.js";
import { parentPort } from "./threads.js";

const REPORT_INTERVAL_MS = 50;

void parentPort<Report, Job | number>().then((port) => {
  let run: ((block: number) => void) | undefined;

  async function accept({ plan, kernel, division }: Job): Promise<void> {
    const engine = await SimdEngine.create(plan, kernel);
    run = (block) => {
      const slices = runBlock(engine, division, block);
      for (let work = 0, reportedAt = Date.now(); ;) {
        const slice = slices.next();
        if (slice.done) return port.post({ kind: "done", block, tally: slice.value, work });
        work += slice.value;
        if (Date.now() - reportedAt < REPORT_INTERVAL_MS) continue;
        port.post({ kind: "progress", work });
        [work, reportedAt] = [0, Date.now()];
      }
    };
    port.post({ kind: "ready" });
  }

  port.listen((message) => (typeof message === "number" ? run?.(message) : void accept(message)));
  port.post({ kind: "started" });
});
