/** The files in 1/ were made when each format was at version 1. They are never made again. */
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { darboux, ROOT, scratch } from "../helpers/command.js";
import { largestGap } from "../helpers/measure.js";
import * as emitted from "./1/emitted/index.js";

const FOLDER = join(ROOT, "test/released/1");
const RUN = "run model.yaml --step 0.01 --seed 1 --json";
const resultOf = async (line, folder) => JSON.parse((await darboux(line, folder)).stdout);
const stored = (name) => JSON.parse(readFileSync(join(FOLDER, name), "utf8"));

test.each(Object.keys(emitted))(
  "the emitted scheme %s runs on today's runtime, and agrees with its model",
  async (name) => {
    const options = { step: 0.3, until: 1, seed: 1 };
    const { state } = integrate(await compile(join(FOLDER, "model.yaml"), name), options);
    expect(largestGap(state, integrate(emitted[name], options).state)).toBeLessThan(1e-12);
    expect(
      largestGap(state, (await ensemble(emitted[name], { ...options, paths: 1 })).mean),
    ).toBeLessThan(1e-12);
  },
);

test("shards merge to the result that they gave", async () => {
  expect(await resultOf("merge shard-1.json shard-2.json --json", FOLDER)).toMatchObject(
    stored("merged.json"),
  );
});

test.each([
  ["ensemble", "--until 10 --paths 20000", "mean"],
  ["path", "--until 30000", "state"],
])("the checkpoint of an unfinished %s is continued", async (kind, more, key) => {
  const folder = scratch();
  cpSync(FOLDER, folder, { recursive: true });
  const resumed = await resultOf(`${RUN} ${more} --checkpoint ${kind}.checkpoint`, folder);
  expect(largestGap(resumed[key], stored(`${kind}.json`)[key])).toBeLessThan(1e-9);
});
