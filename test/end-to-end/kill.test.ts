/** A run with a checkpoint survives SIGKILL, and refuses a second copy of itself. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { darboux, ROOT, scratch, start } from "../helpers/command.js";

const read = (...path) => readFileSync(join(...path), "utf8");
const MODELS = { "well.yaml": read(ROOT, "models/double-well.yaml") };

/** Kills the command each time that its checkpoint has moved on, and then lets it end. */
async function afterKills(line, folder, progressOf) {
  const progress = () =>
    existsSync(join(folder, "saved")) ? progressOf(JSON.parse(read(folder, "saved"))) : 0;
  for (const delay of [0, 130]) {
    const before = progress();
    const { child, finished } = start(`${line} --checkpoint saved`, folder);
    await expect.poll(progress, { timeout: 60_000, interval: 10 }).toBeGreaterThan(before);
    setTimeout(() => child.kill("SIGKILL"), delay);
    expect((await finished).status).toBeNull();
  }
  return darboux(`${line} --checkpoint saved`, folder);
}

test("an ensemble that is killed resumes to the same bits, with the seed that it chose", async () => {
  const folder = scratch(MODELS);
  const line = "run well.yaml --step 0.01 --until 10 --paths 400000 --threads 1 --json";
  const resumed = await afterKills(line, folder, ({ ensemble }) =>
    ensemble.parts.reduce((sum, { level }) => sum + 2 ** level, 0),
  );
  const whole = await darboux(
    `${line.replace("threads 1", "threads 2")} --seed ${JSON.parse(resumed.stdout).seed}`,
    folder,
  );
  expect(resumed.stdout).toBe(whole.stdout.replace('"threads":2', '"threads":1'));

  const saved = read(folder, "saved");
  for (const [more, cause] of [
    ["--checkpoint saved --set q=0.5", "other parameters"],
    ["--checkpoint well.yaml", "not a checkpoint"],
  ]) {
    expect(await darboux(`${line} ${more}`, folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  }
  expect([read(folder, "saved"), read(folder, "well.yaml")]).toEqual([saved, MODELS["well.yaml"]]);
});

test("a path that is killed resumes to the same bits and the same file", async () => {
  const folder = scratch({
    "m.yaml": MODELS["well.yaml"].replace("hamiltonian: ", "hamiltonian: sin(3*q) + "),
  });
  const line =
    "run m.yaml --step 0.01 --until 400000.005 --seed 2 --average-from 9 --every 1000 --json --out";
  const [resumed, whole] = await Promise.all([
    afterKills(`${line} a.csv`, folder, ({ path }) => path.steps),
    darboux(`${line} b.csv`, folder),
  ]);
  expect(resumed).toEqual({ ...whole, status: 0 });
  expect(read(folder, "a.csv") === read(folder, "b.csv")).toBe(true);
  expect(await darboux(`${line} a.csv --checkpoint saved`, folder)).toEqual(whole);
  expect(readdirSync(folder).filter((name) => name.includes(".csv"))).toEqual(["a.csv", "b.csv"]);
  expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test("a command that is given again while it runs is refused, and does not spoil its output", async () => {
  const folder = scratch(MODELS);
  const line = "run well.yaml --step 0.01 --until 1e6 --seed 2 --every 1000 --json --out";
  const first = start(`${line} a.npy --checkpoint saved`, folder);
  await expect.poll(() => existsSync(join(folder, "saved")), { timeout: 60_000 }).toBe(true);
  // Suspended, it cannot end before the second has started.
  first.child.kill("SIGSTOP");
  const second = await darboux(`${line} a.npy --checkpoint saved`, folder);
  first.child.kill("SIGCONT");
  expect([second.status, second.stderr]).toEqual([
    2,
    expect.stringContaining("Another run is writing"),
  ]);
  const whole = await darboux(`${line} b.npy`, folder);
  expect(await first.finished).toEqual(whole);
  const bytesOf = (name) => readFileSync(join(folder, name));
  expect(bytesOf("a.npy").equals(bytesOf("b.npy"))).toBe(true);
});
