/** The program of a worker thread: given a job, it runs the blocks that it is sent. */
import { SimdEngine } from "../engines/simd.js";
import { runBlock } from "./blocks.js";
import type { Job, Report, Share } from "./pool.js";
import { parentPort } from "./threads.js";

/** Each message wakes the main thread, which then takes a core from a worker. */
const REPORT_INTERVAL_MS = 100;

void parentPort<Report, Job | Share>().then((port) => {
  let run: ((share: Share) => void) | undefined;

  async function accept({ plan, kernel, division }: Job): Promise<void> {
    const engine = await SimdEngine.create(plan, kernel);
    run = (blocks) => {
      let report: Report = { kind: "working", work: 0, finished: [] };
      let reportedAt = Date.now();
      for (const block of blocks) {
        const slices = runBlock(engine, division, block);
        let slice = slices.next();
        for (; !slice.done; slice = slices.next()) {
          report.work += slice.value;
          if (Date.now() - reportedAt < REPORT_INTERVAL_MS) continue;
          port.post(report);
          [report, reportedAt] = [{ kind: "working", work: 0, finished: [] }, Date.now()];
        }
        report.finished.push([block, slice.value]);
      }
      port.post({ ...report, kind: "done" });
    };
    port.post({ kind: "ready", work: 0, finished: [] });
  }

  port.listen((message) => ("plan" in message ? void accept(message) : run?.(message)));
  port.post({ kind: "started", work: 0, finished: [] });
});
