import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { run } from "darboux";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../helpers/command.js";

const WELL = join(ROOT, "models/double-well.yaml");
const LONG_PATH = { step: 0.01, until: 5000, every: 1000 };

/** Stops a run once it has reported some progress. */
async function interrupt(options) {
  const controller = new AbortController();
  const running = run(WELL, {
    ...options,
    signal: controller.signal,
    onProgress(fraction) {
      if (fraction > 0.3) controller.abort();
    },
  });
  await expect(running).rejects.toMatchObject({ name: "AbortError" });
}

test("a path that is stopped goes on from its checkpoint, with the seed that it chose", async () => {
  const folder = scratch();
  const options = { ...LONG_PATH, out: join(folder, "a.csv"), checkpoint: join(folder, "saved") };
  await interrupt(options);
  const fractions = [];
  const resumed = await run(WELL, { ...options, onProgress: (done) => fractions.push(done) });
  expect(fractions[1]).toBeGreaterThan(0.3);

  const out = join(folder, "b.csv");
  expect(resumed).toEqual(await run(WELL, { ...LONG_PATH, seed: resumed.seed, out }));
  expect(readFileSync(options.out, "utf8")).toBe(readFileSync(out, "utf8"));
});

test("a path whose rows are gone starts again, with a note", async () => {
  const folder = scratch();
  const options = { ...LONG_PATH, out: join(folder, "a.csv"), checkpoint: join(folder, "saved") };
  await interrupt(options);
  const hiddenRows = readdirSync(folder).find((name) => name.endsWith(".tmp"));
  rmSync(join(folder, hiddenRows));
  const notes = [];
  await run(WELL, { ...options, onNote: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringContaining("the run starts again")]);
  expect(readFileSync(options.out, "utf8").trimEnd().split("\n")).toHaveLength(502);
});

test("an ensemble that is stopped goes on to the same bits, and another run is refused", async () => {
  const checkpoint = join(scratch(), "saved");
  const options = { step: 0.01, until: 10, paths: 4000, seed: 1, threads: 1 };
  await interrupt({ ...options, checkpoint });
  expect(JSON.parse(readFileSync(checkpoint, "utf8")).ensemble.parts).not.toEqual([]);
  expect(await run(WELL, { ...options, checkpoint })).toEqual(await run(WELL, options));
  await expect(run(WELL, { ...options, checkpoint, averageFrom: 1 })).rejects.toThrow(
    'It belongs to a run with another "out", "every" or "averageFrom".',
  );
});
