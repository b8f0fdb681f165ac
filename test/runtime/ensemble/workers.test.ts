/** Workers that cannot start. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { ensemble } from "darboux/runtime";
import { expect, onTestFinished, test, vi } from "vitest";
import { ROOT, startNode } from "../../helpers/command.js";
import { PROBLEMS, solver } from "../../helpers/models.js";

const withoutCode = (job) => ({ ...job, kernel: { ...job.kernel, code: { layout: {} } } });
const notCloneable = (job) => ({ ...job, extra() {} });

test.each([
  [3, "one thread", withoutCode],
  [1, "2 threads", withoutCode],
  [3, "one thread", notCloneable],
])("if %d of 3 workers cannot take the job, %s will do the work", async (count, used, spoil) => {
  const scheme = await solver(PROBLEMS.oneNoise.model, "midpoint");
  const options = { step: 0.01, until: 10, seed: 1, paths: 5000 };
  const post = Worker.prototype.postMessage;
  let jobs = 0;
  const spy = vi.spyOn(Worker.prototype, "postMessage").mockImplementation(function (message) {
    post.call(this, "plan" in message && jobs++ < count ? spoil(message) : message);
  });
  onTestFinished(() => spy.mockRestore());

  const { mean, warnings } = await ensemble(scheme, { ...options, threads: 3 });
  expect(warnings).toEqual([expect.stringContaining(`used ${used}, as a worker could not start`)]);
  expect(mean).toEqual((await ensemble(scheme, { ...options, threads: 1 })).mean);
});

test("with a browser's globals, a worker tells the page that its start threw", async () => {
  const worker = pathToFileURL(join(ROOT, "dist/runtime/ensemble/worker.js"));
  const script = `
    globalThis.process = undefined;
    globalThis.self = {
      postMessage({ kind }) {
        console.log(kind);
        if (kind === "started") self.onmessage({ data: { plan: {}, kernel: {} } });
      },
    };
    import("${worker}");`;
  expect(await startNode(["--eval", script]).finished).toMatchObject({
    status: 0,
    stdout: "started\nrefused\n",
  });
});
