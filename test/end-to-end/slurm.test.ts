/** `darboux submit` on the real cluster that with-slurm.sh starts. */
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { darboux, ROOT, scratch } from "../helpers/command.js";

const POLLING = { timeout: 100_000, interval: 100 };
const RUN = "m.yaml --step 0.01 --until 10 --paths 1.2e6 --seed 5 --threads 1 --json";
const queue = (format) =>
  execFileSync("squeue", ["--me", "--array", "--noheader", `--format=${format}`], {
    encoding: "utf8",
  })
    .split("\n")
    .filter(Boolean);

test(
  "a task that is cancelled in mid-run is the only one resubmitted, and the merge equals one run",
  { timeout: 400_000 },
  async () => {
    expect(process.env.SLURM_CONF, "Run this by npm run test:system.").toBeDefined();
    const folder = join(scratch(), "it's a $folder; 100%");
    mkdirSync(folder);
    copyFileSync(join(ROOT, "models/synchrotron.yaml"), join(folder, "m.yaml"));
    const job = (name) => join(folder, "synchrotron-job", name);
    const submit = async () => {
      const { status, stdout, stderr } = await darboux(
        `submit ${RUN} --shards 4 -- --comment=mine --time=5`,
        folder,
      );
      expect({ status, stderr }).toMatchObject({ status: 0 });
      return JSON.parse(stdout);
    };

    // The cluster allows three tasks in an array.
    const first = await submit();
    expect(first).toMatchObject({
      submitted: [1, 2, 3, 4],
      arrays: [expect.any(String), expect.any(String)],
    });
    expect(new Set(queue("%k"))).toEqual(new Set(["mine"]));
    expect(await submit()).toMatchObject({ submitted: [], merge: first.merge });

    const hasProgress = () =>
      existsSync(job("shard-3.checkpoint")) &&
      JSON.parse(readFileSync(job("shard-3.checkpoint"), "utf8")).ensemble.parts.length > 0;
    await expect.poll(hasProgress, POLLING).toBe(true);
    execFileSync("scancel", [`${first.arrays[0]}_2`]);
    await expect.poll(() => queue("%i"), POLLING).toEqual([]);
    expect(readFileSync(job(`logs/merge-${first.merge}.log`), "utf8")).toContain(
      "not finished: 3.",
    );
    expect(existsSync(job("result.json"))).toBe(false);

    const written = statSync(job("shard-1.json")).mtimeMs;
    expect((await submit()).submitted).toEqual([3]);
    const whole = JSON.parse((await darboux(`run ${RUN}`, folder)).stdout);
    await expect.poll(() => queue("%i"), POLLING).toEqual([]);
    expect(JSON.parse(readFileSync(job("result.json"), "utf8"))).toEqual(whole);
    expect(await submit()).toEqual(whole);
    expect(statSync(job("shard-1.json")).mtimeMs).toBe(written);
    expect(readdirSync(job("")).filter((name) => name.endsWith("checkpoint"))).toEqual([]);

    const other = await darboux(`submit ${RUN.replace("seed 5", "seed 6")} --shards 4`, folder);
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining("another seed") });
  },
);

test("an option that sbatch refuses is reported in its words, and leaves the folder free", async () => {
  const folder = scratch();
  const submit = (more) =>
    darboux(
      `submit ${join(ROOT, "models/kubo.yaml")} --step 1 --until 1 --paths 9 --json ${more}`,
      folder,
    );
  const { status, stderr } = await submit("--shards 2 -- --partition=none");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/sbatch failed.*partition/is)]);

  const submitHeld = async () => JSON.parse((await submit("--shards 3 -- --hold")).stdout);
  expect((await submitHeld()).submitted).toEqual([1, 2, 3]);
  vi.stubEnv("SQUEUE_NAMES", "other");
  onTestFinished(() => {
    vi.unstubAllEnvs();
  });
  expect(await submitHeld()).toMatchObject({ submitted: [], waiting: [1, 2, 3] });
});
