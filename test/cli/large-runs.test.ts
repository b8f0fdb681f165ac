/** The commands for shards, checkpoints and Slurm. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { darboux, ROOT, scratch } from "../helpers/command.js";

const read = (...path) => readFileSync(join(...path), "utf8");
const MODELS = { "well.yaml": read(ROOT, "models/double-well.yaml") };

test("merge equals one run, and refuses shards that are missing, repeated, foreign or damaged", async () => {
  const folder = scratch(MODELS);
  const run =
    "run well.yaml --step 0.05 --until 1.02 --paths 1001 --average-from 0.5 --every 7 --json";
  const save = async (name, more) =>
    writeFileSync(join(folder, name), (await darboux(`${run} ${more}`, folder)).stdout);
  await Promise.all([1, 2, 3].map((index) => save(`${index}`, `--seed 1 --shard ${index}/3`)));
  const whole = await darboux(`${run} --seed 1 --out a.npy`, folder);
  const merged = await darboux("merge 3 1 2 --json --out b.npy", folder);
  expect(merged).toEqual({ ...whole, status: 0 });
  expect(readFileSync(join(folder, "b.npy"))).toEqual(readFileSync(join(folder, "a.npy")));

  await Promise.all([
    save("seed", "--seed 2 --shard 3/3"),
    save("scheme", "--seed 1 --shard 3/3 --scheme heun"),
  ]);
  writeFileSync(
    join(folder, "well.yaml"),
    MODELS["well.yaml"].replace("hamiltonian: ", "hamiltonian: q + "),
  );
  await save("model", "--seed 1 --shard 3/3");
  writeFileSync(join(folder, "cut"), read(folder, "3").slice(0, 900));
  writeFileSync(join(folder, "later"), read(folder, "3").replace('"version":1', '"version":2'));
  writeFileSync(
    join(folder, "flipped"),
    read(folder, "3").replace(/("moments":".{19})(.)/, (_, a, b) => a + (b === "B" ? "C" : "B")),
  );
  const causes = {
    flipped: "damaged",
    "": "missing: 3",
    2: "given twice",
    seed: "another seed (2, not 1)",
    scheme: "another scheme",
    model: "another model",
    cut: "cut short",
    later: "later release",
  };
  for (const [last, cause] of Object.entries(causes)) {
    expect(await darboux(`merge 1 2 ${last}`.trim(), folder)).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(cause),
    });
  }
});

test("a finished checkpoint does not take another run's output of the same size for its own", async () => {
  const folder = scratch(MODELS);
  const outputOf = async (seed) => {
    await darboux(
      `run well.yaml --step 0.1 --until 1 --out a.npy --seed ${seed} --checkpoint ${seed}`,
      folder,
    );
    return readFileSync(join(folder, "a.npy"));
  };
  const first = await outputOf(1);
  expect(await outputOf(2)).not.toEqual(first);
  expect(await outputOf(1)).toEqual(first);
});

test.each([
  ["-- --arr=0-2", "cannot be passed on"],
  ["--dir T=5%a", "as a pattern"],
])("submit refuses %s", async (more, cause) => {
  const line = `submit well.yaml --step 1 --until 1 --paths 9 --shards 2 ${more}`;
  expect(await darboux(line, scratch(MODELS))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
