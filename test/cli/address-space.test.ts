/** The command and the library under `ulimit -v`. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { COMMAND, darboux, ROOT, scratch } from "../helpers/command.js";

const KUBO = join(ROOT, "models/kubo.yaml");
const LONG_RUN = '"$2" run "$3" --step 0.1 --until 1 --paths 1e12 --threads 1 --checkpoint saved';

/** Starts Node with 6 GB, in a process group of its own. $2 is the command, and $3 a model. */
function startLimited(words, cwd = ROOT) {
  const script = `ulimit -v 6000000; exec "$1" ${words}`;
  const child = spawn("bash", ["-c", script, "bash", process.execPath, COMMAND, KUBO], {
    cwd,
    detached: true,
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  // The streams end only when every process that holds them has ended.
  const finished = Promise.all([once(child, "exit"), text(child.stdout), text(child.stderr)]).then(
    ([[status], stdout, stderr]) => ({ status, stdout, stderr }),
  );
  return { child, finished };
}

async function startLongRun() {
  const folder = scratch();
  const started = startLimited(LONG_RUN, folder);
  const saved = join(folder, "saved");
  const hasProgress = () => existsSync(saved) && readFileSync(saved, "utf8").includes('"level"');
  await expect.poll(hasProgress, { timeout: 60_000 }).toBe(true);
  return started;
}

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  test("generate works", async () => {
    const { finished } = startLimited('"$2" generate "$3"', scratch());
    expect(await finished).toMatchObject({ status: 0, stdout: expect.stringContaining("kubo") });
  });

  test("an ensemble runs on the threads that fit, to the same bits", async () => {
    const options = "--step 0.1 --until 1 --paths 5000 --seed 1 --json";
    const { stdout } = await startLimited(`"$2" run "$3" ${options} --threads 64`).finished;
    const { mean, diagnostics, warnings } = JSON.parse(stdout);
    expect(diagnostics.threads).toBeGreaterThan(1);
    expect(warnings).toEqual([expect.stringContaining("ulimit -v leaves no room")]);
    expect(mean).toEqual(JSON.parse((await darboux(`run ${KUBO} ${options}`)).stdout).mean);
  });

  test("the command keeps its descriptors and its exit status", async () => {
    const { finished } = startLimited('"$2" run /dev/fd/3 --step 0 --until 1 3< "$3"');
    expect(await finished).toMatchObject({ status: 2, stderr: expect.stringContaining("step") });
  });

  test("Ctrl-C, which reaches both processes, is an orderly stop", async () => {
    const { child, finished } = await startLongRun();
    process.kill(-child.pid, "SIGINT");
    expect(await finished).toMatchObject({ status: 130, stderr: "Interrupted.\n" });
  });

  test("SIGKILL leaves no process at work", async () => {
    const { child, finished } = await startLongRun();
    child.kill("SIGKILL");
    expect(await finished).toMatchObject({ status: null, stdout: "" });
  });

  test("the library names the option that Node needs", async () => {
    const program = `import("darboux")
      .then(({ run }) => run(process.argv[1], { step: 1, until: 1, paths: 9 }))
      .catch(({ message }) => console.log(message))`;
    expect(await startLimited(`--eval '${program}' "$3"`).finished).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("start Node with --disable-wasm-trap-handler"),
    });
  });
});
