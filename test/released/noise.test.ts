/** A seed gives the noise that it gave in the release, to the bit. 1/noise/model.yaml exposes it. */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { compile } from "darboux";
import { brownianPath, ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { darboux, scratch } from "../helpers/command.js";
import { expectAsStored, readCsv, readJson, RELEASED } from "./artefacts.js";

const FOLDER = join(RELEASED, "noise");
const PATHS = readJson(FOLDER, "paths.json");
const MOMENTA = ["p[1]", "p[2]", "p[3]"];
/** With this friction, the momenta are the last step's increments over 64. Without, they are W. */
const FORGETFUL = { v: 2048 };
const scheme = await compile(join(FOLDER, "model.yaml"));

/** A hash of all the values, and some of them, which show how large a difference is. */
function fingerprint(columns) {
  const text = columns.map((column) => column.join()).join("\n");
  return {
    second: columns.map((column) => column[1]),
    last: columns.map((column) => column.at(-1)),
    sha256: createHash("sha256").update(text).digest("hex"),
  };
}

const ofMomenta = (series) => fingerprint(MOMENTA.map((name) => series[name]));

test.each(PATHS)("path $path of seed $seed", ({ seed, path, steps, wiener, increments }) => {
  const options = { step: 1, until: steps, every: 1, seed, path };
  const stateWith = (parameters) => integrate(scheme, { ...options, parameters }).trajectory.state;
  expectAsStored(ofMomenta(stateWith({})), wiener);
  expectAsStored(ofMomenta(stateWith(FORGETFUL)), increments);
});

describe.each(["simd", "typescript"])("an ensemble of one path on %s", (backend) => {
  const firstPaths = PATHS.filter(({ path }) => path === 1);
  test.each(firstPaths)("of seed $seed", async ({ seed, steps, wiener, increments }) => {
    const options = { step: 1, until: steps, every: 1, seed, paths: 1, backend };
    const meanWith = async (parameters) =>
      (await ensemble(scheme, { ...options, parameters })).overTime.mean;
    expectAsStored(ofMomenta(await meanWith({})), wiener);
    expectAsStored(ofMomenta(await meanWith(FORGETFUL)), increments);
  });
});

// No ensemble reaches such a path number, so the command runs the path in the kernel.
test.each(PATHS.filter(({ seed, path }) => seed > 2 ** 32 && path > 2 ** 32))(
  "path $path of seed $seed on simd",
  async ({ seed, path, steps, increments }) => {
    const out = join(scratch(), "path.csv");
    const run = `run model.yaml --step 1 --until ${steps} --set v=${FORGETFUL.v} --backend simd`;
    const outcome = await darboux(`${run} --seed ${seed} --path ${path} --out ${out}`, FOLDER);
    expect(outcome).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("The friction times"),
    });
    const { header, rows } = readCsv(out);
    const positions = MOMENTA.map((name) => header.split(",").indexOf(name));
    expectAsStored(fingerprint(positions.map((k) => rows.map((row) => row[k]))), increments);
  },
);

test.each(readJson(FOLDER, "ensembles.json"))(
  "$options.paths paths of seed $options.seed on $options.backend",
  async ({ options, mean, variance }) => {
    const { overTime } = await ensemble(scheme, options);
    expectAsStored(ofMomenta(overTime.mean), mean);
    expectAsStored(ofMomenta(overTime.variance), variance);
  },
);

test.each(readJson(FOLDER, "brownian.json"))(
  "brownianPath in $options.pieces pieces",
  ({ options, path }) => {
    const { t, w } = brownianPath(scheme, options);
    expectAsStored(fingerprint([t, ...w]), path);
  },
);
