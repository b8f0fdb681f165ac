/** The library's `submit`, against a mock of Slurm. The tests run the job's script themselves. */
import { execFile } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { run, submit } from "darboux";
import { expect, test, vi } from "vitest";
import { ROOT, scratch } from "../helpers/command.js";
import { mockSlurm } from "../helpers/slurm.js";

const KUBO = join(ROOT, "models/kubo.yaml");
const OPTIONS = { step: 0.1, until: 1, paths: 100 };

const newFolder = () => join(realpathSync(scratch()), "job");

/** Runs the job's script as Slurm would. It rejects if the script fails. */
function runScript(dir, work, task = 0, variables = {}) {
  const env = { ...process.env, ...variables, SLURM_ARRAY_TASK_ID: `${task}` };
  return promisify(execFile)("sh", ["task.sh", work], { cwd: dir, env });
}

test("the tasks run a model and a start that were given as objects, to the result of one run", async () => {
  mockSlurm();
  const model = {
    parameters: { a: 1, b: 1 },
    data: { k: [1, 2] },
    coordinates: ["q[1:2]"],
    momenta: ["p[1:2]"],
    hamiltonian: "sum(p[i]^2/2 + a*k[i]*q[i]^2/2 + b*q[i], i, 1, 2)",
    noise: ["q[1]"],
    initial: { q: 1, p: 0 },
  };
  // Typed arrays, −0 and undefined do not survive JSON as they are.
  const options = {
    ...OPTIONS,
    parameters: { a: 1 / 3, b: -0 },
    initial: { q: Float64Array.of(1, 2), p: undefined },
    data: { k: Float64Array.of(3, 5) },
  };
  const dir = newFolder();
  const { seed, submitted } = await submit(model, { ...options, shards: 2, dir });
  expect(submitted).toEqual([1, 2]);

  await runScript(dir, "1,2", 1);
  await expect(runScript(dir, "merge")).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not finished: 1."),
  });
  await runScript(dir, "1,2", 0);
  const whole = await run(model, { ...options, seed });
  expect(await submit(model, { ...options, shards: 2, dir })).toEqual(whole);
  expect(JSON.parse(readFileSync(join(dir, "result.json"), "utf8"))).toEqual(whole);
});

test("a job's results are backed up once they are edited, and only then", async () => {
  mockSlurm();
  const dir = newFolder();
  const notes = [];
  const options = { ...OPTIONS, every: 5, shards: 1, dir, onNote: (note) => notes.push(note) };
  await submit(KUBO, options);
  await runScript(dir, "1");
  await submit(KUBO, options);
  await submit(KUBO, options);
  expect(notes).toEqual([]);

  const files = ["over-time.csv", "result.json"].map((name) => join(dir, name));
  const written = files.map((file) => readFileSync(file, "utf8"));
  for (const file of files) writeFileSync(file, "my notes");
  await submit(KUBO, options);
  await submit(KUBO, options);
  expect(notes).toEqual(files.map((file) => expect.stringContaining(`${file}.bak`)));
  expect(files.map((file) => readFileSync(file, "utf8"))).toEqual(written);
  for (const file of files) expect(readFileSync(`${file}.bak`, "utf8")).toBe("my notes");
});

test("a job with a chosen seed gets no warning of repeated noise from its tasks", async () => {
  mockSlurm();
  const dir = newFolder();
  const options = { ...OPTIONS, from: 0.5, initial: { q: 1, p: 0 }, shards: 1, dir };
  await submit(KUBO, options);
  await runScript(dir, "1");
  expect((await submit(KUBO, options)).warnings).toEqual([]);
});

test("arrays keep to the cluster's limit, and a second call sends only what is missing", async () => {
  const slurm = mockSlurm({ maxArraySize: 2 });
  const dir = newFolder();
  const options = { ...OPTIONS, shards: 3, dir, sbatch: ["--time=5"] };
  const first = await submit(KUBO, options);
  expect(first).toMatchObject({ folder: dir, arrays: ["1", "2"], merge: "3" });
  expect(slurm.callsOf("sbatch")).toEqual([
    expect.stringMatching(/ --time=5 .* --array=0-1 \S+ 1,2$/),
    expect.stringMatching(/ --time=5 .* --array=0-0 \S+ 3$/),
    expect.stringMatching(/ --time=5 .* --dependency=afterany:1:2 \S+ merge$/),
  ]);

  slurm.setQueue(["1_0", "1_1", "2_0", "3_N/A"].map((job) => `${job} ${dir}`));
  expect(await submit(KUBO, options)).toEqual({ ...first, submitted: [], waiting: [1, 2, 3] });

  slurm.setQueue([`1_1 ${dir}`, `2_0 ${dir}-other`, `3_N/A ${dir}`]);
  expect(await submit(KUBO, options)).toEqual({
    ...first,
    submitted: [1, 3],
    waiting: [2],
    arrays: ["1", "4"],
    merge: "5",
  });
  expect(slurm.callsOf("scancel")).toEqual(["scancel --quiet 3"]);
  await expect(submit(KUBO, { ...options, shards: 4 })).rejects.toThrow(
    'This folder belongs to a run with 3 shards. Choose another with "dir".',
  );
});

test.each([
  [["--clusters=east,west"], ""],
  [["-M", "east,west"], "north"],
  [["-QMeast,west"], ""],
  [[], "east,west"],
])(
  "with %j and SBATCH_CLUSTERS=%s, later calls go to the chosen cluster",
  async (sbatch, variable) => {
    const slurm = mockSlurm({ maxArraySize: 2 });
    const clustersOf = (command) =>
      slurm.callsOf(command).map((call) => /--clusters=(\S+)/.exec(call)?.[1]);
    const options = { ...OPTIONS, shards: 3, dir: newFolder() };
    vi.stubEnv("SBATCH_CLUSTERS", variable);
    const first = await submit(KUBO, { ...options, sbatch });
    expect(first).toMatchObject({ arrays: ["1", "2"], merge: "3", cluster: "west" });
    expect(clustersOf("scontrol")).toEqual(["east", "west"]);
    expect(slurm.callsOf("sbatch")[2]).toContain(" --dependency=afterany:1:2 ");

    vi.stubEnv("SBATCH_CLUSTERS", undefined);
    slurm.setQueue(["CLUSTER: west", `2_0 ${options.dir}`, `3_N/A ${options.dir}`]);
    expect(await submit(KUBO, options)).toMatchObject({ waiting: [3], cluster: "west" });
    expect(clustersOf("sbatch")).toEqual(["east,west", "west", "west", "west", "west"]);
    expect([clustersOf("squeue"), clustersOf("scancel")]).toEqual([["west"], ["west"]]);

    slurm.setQueue([]);
    expect(await submit(KUBO, { ...options, sbatch: ["-Meast"] })).toMatchObject({
      cluster: "east",
    });
  },
);

test("jobs on the local cluster are joined there, whatever cluster is asked for later", async () => {
  const slurm = mockSlurm();
  const options = { ...OPTIONS, shards: 2, dir: newFolder() };
  await submit(KUBO, options);
  slurm.setQueue([`1_0 ${options.dir}`]);
  vi.stubEnv("SBATCH_CLUSTERS", "west");
  const second = await submit(KUBO, options);
  expect([second.arrays, second.cluster]).toEqual([["1", "3"], undefined]);
});

test.each([["--quiet"], ["-Q"], ["-QH"]])("sbatch's %s does not hide the ids", async (option) => {
  const slurm = mockSlurm();
  const job = await submit(KUBO, { ...OPTIONS, shards: 2, dir: newFolder(), sbatch: [option] });
  expect(job).toMatchObject({ arrays: ["1"], merge: "2" });
  expect(slurm.callsOf("sbatch")[0].includes(" -H ")).toBe(option === "-QH");
});

test("without --cpus-per-task, a task uses the CPUs that its job has on the node", async () => {
  mockSlurm();
  const options = { ...OPTIONS, shards: 1, dir: newFolder() };
  await submit(KUBO, options);
  await runScript(options.dir, "1", 0, { SLURM_CPUS_ON_NODE: "3" });
  expect((await submit(KUBO, options)).diagnostics.threads).toBe(3);
});

test("a task refuses a model that has changed since it was submitted", async () => {
  mockSlurm();
  const model = join(scratch({ "m.yaml": readFileSync(KUBO, "utf8") }), "m.yaml");
  const dir = newFolder();
  await submit(model, { ...OPTIONS, shards: 1, dir });
  appendFileSync(model, "observables: { x: q }\n");
  await expect(runScript(dir, "1")).rejects.toMatchObject({
    code: 2,
    stderr: expect.stringContaining("submitted with another model"),
  });
});

test.each([
  [{ shards: 0 }, '"shards" must be a whole number from 1'],
  [{ shards: 101 }, "more shards than paths"],
  [{ paths: 1e12, shards: 1e9 }, "1000000 shards at most"],
  [{ out: "a.csv" }, 'Unknown option "out"'],
  [{ sbatch: "--time=5" }, '"sbatch" must be a list'],
  [{ sbatch: ["time=5"] }, 'sbatch: ["--time=10"]'],
  [{ sbatch: ["--array=1-2"] }, "The option --array=1-2 of sbatch cannot be passed on"],
  [{ sbatch: ["-Ha1-2"] }, "The option -a1-2 of sbatch cannot be passed on"],
  [{ sbatch: ["--clusters"] }, "needs the name of a cluster"],
  [{ signal: AbortSignal.abort() }, "aborted"],
])("with %j nothing is submitted or written", async (options, message) => {
  const slurm = mockSlurm();
  const dir = newFolder();
  await expect(submit(KUBO, { ...OPTIONS, shards: 2, dir, ...options })).rejects.toThrow(message);
  expect(slurm.callsOf("sbatch")).toEqual([]);
  expect(existsSync(dir)).toBe(false);
});
