/**
 * A job that the release submitted is finished by today's code. Of its four shards, 1 and 3 are
 * done, 2 has a checkpoint, and 4 has not begun. Slurm knew its array as 101, and its merge as 102.
 */
import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterEach, expect, test, vi } from "vitest";
import { ROOT, scratch } from "../helpers/command.js";
import {
  commandIn,
  expectAsStored,
  outputOf,
  readCsv,
  readJson,
  RELEASED,
  ROUND_OFF,
} from "./artefacts.js";
import { copyOf, editStored, MARK, ORIGINAL_FOLDER, withMark } from "./stored-files.js";

const FOLDER = join(RELEASED, "job");
const ORIGINAL_NODE = "/usr/bin/node";

afterEach(() => vi.unstubAllEnvs());

/** The user's folder as the release left it, with today's darboux installed over the release. */
function upgradedStudy() {
  const study = copyOf(join(FOLDER, "stored"));
  mkdirSync(join(study, "node_modules"));
  symlinkSync(ROOT, join(study, "node_modules/darboux"));

  const job = join(study, "well-job");
  editStored(join(job, "job.json"), (record) => {
    record.folder = study;
  });
  const script = readFileSync(join(job, "task.sh"), "utf8")
    .replace(ORIGINAL_NODE, process.execPath)
    .replaceAll(ORIGINAL_FOLDER, study);
  writeFileSync(join(job, "task.sh"), script);
  return { study, job };
}

/** Puts scripts in place of Slurm's commands. Returns a function that lists their calls. */
function mockSlurm(queue) {
  const folder = scratch({ calls: "" });
  const answers = {
    scontrol: "MaxArraySize = 1001",
    squeue: queue.join("\n"),
    sbatch: "103",
    scancel: "",
  };
  for (const [command, answer] of Object.entries(answers)) {
    const script = `#!/bin/sh\necho ${command} "$@" >> '${folder}/calls'\necho '${answer}'\n`;
    writeFileSync(join(folder, command), script, { mode: 0o755 });
  }
  vi.stubEnv("PATH", `${folder}${delimiter}${process.env.PATH}`);
  return () => readFileSync(join(folder, "calls"), "utf8").split("\n");
}

/** Runs the job's script as Slurm would. It rejects if the script fails. */
function runScript(job, work, variables = {}) {
  const env = { ...process.env, SLURM_CPUS_PER_TASK: "1", ...variables };
  return promisify(execFile)("sh", ["task.sh", work], { cwd: job, env });
}

test("the released script finishes the shards and merges them, and submit prints the result", async () => {
  const { study, job } = upgradedStudy();
  editStored(join(job, "shard-2.checkpoint"), ({ ensemble }) => {
    ensemble.parts[0].tally.newtonSolves += MARK;
  });
  const runTask = (task) => runScript(job, "1,2,3,4", { SLURM_ARRAY_TASK_ID: task });
  await Promise.all([runTask("1"), runTask("3")]);
  await runScript(job, "merge");

  const result = readJson(job, "result.json");
  expectAsStored(result, withMark(readJson(FOLDER, "finished/result.json")), ROUND_OFF);
  expectAsStored(
    readCsv(job, "over-time.csv"),
    readCsv(FOLDER, "finished/over-time.csv"),
    ROUND_OFF,
  );
  expect(readdirSync(job)).not.toContain("shard-2.checkpoint");

  mockSlurm([]);
  expect(JSON.parse(await outputOf(commandIn(FOLDER), study))).toEqual(result);
});

test("the same submit again sends only the shard that is neither finished nor in the queue", async () => {
  const { study, job } = upgradedStudy();
  const calls = mockSlurm([`101_3 ${job}`, `102_N/A ${job}`]);
  const summary = JSON.parse(await outputOf(commandIn(FOLDER), study));
  expect(summary).toMatchObject({ seed: 11, submitted: [2], waiting: [4], arrays: ["101", "103"] });
  expect(calls().filter((call) => /^(sbatch|scancel)/.test(call))).toEqual([
    expect.stringMatching(/^sbatch .* --array=0-0 .*task\.sh 2$/),
    expect.stringMatching(/^scancel .*102$/),
    expect.stringMatching(/^sbatch .* --dependency=afterany:101:103 .*task\.sh merge$/),
  ]);
});
