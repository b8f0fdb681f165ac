import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { compile, run } from "darboux";
import { arrayOf, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { darboux, scratch } from "../helpers/command.js";

/** Long enough for every record to be deferred, and every row to be written in pieces. */
const N = 17_000;

const ring = {
  sizes: { N },
  coordinates: "q[1:N]",
  momenta: "p[1:N]",
  boundary: "periodic",
  hamiltonian: "sum(p[i]^2/2 + (q[i+1] - q[i])^2/2 + q[i]^4/4, i, 1, N)",
  initial: { "q[i]": "sin(i)/2", p: 0 },
};
const lattice = {
  ...ring,
  parameters: { T: 0.5 },
  friction: 0.1,
  temperature: "T",
  schemes: { baoab: "baoab" },
};
const options = { step: 0.125, until: 0.25, seed: 1, averageFrom: 0 };
const LINE = "run m.yaml --step 0.125 --until 0.25 --seed 1 --average-from 0";
const withLattice = () => scratch({ "m.yaml": JSON.stringify(lattice) });

test.each([
  ["", {}],
  [" --paths 2 --threads 1", { paths: 2, threads: 1 }],
  [" --scan T=1,2 --threads 1", { scan: { T: [1, 2] }, threads: 1 }],
])("--json%s prints the JSON of the library's result", async (flags, more) => {
  const { stdout } = await darboux(`${LINE}${flags} --json`, withLattice());
  const expected = JSON.stringify(await run(lattice, { ...options, ...more }));
  expect(stdout === `${expected}\n`).toBe(true);
});

test("the text and the table have every entry", async () => {
  const folder = withLattice();
  const { stdout } = await darboux(`${LINE} --set q[17]=2 --out path.csv`, folder);
  const result = integrate(await compile(lattice), { ...options, initial: { "q[17]": 2 } });
  const values = Object.entries({ ...result.state, ...result.invariants });

  const lines = stdout.trimEnd().split("\n").slice(3);
  const expected = values.map(([name, value]) => `${name} ${value} ${result.timeAverage[name]}`);
  expect(lines.map((line) => line.replace(/ +/g, " ")).join() === expected.join()).toBe(true);
  expect(new Set(lines.map((line) => line.lastIndexOf(" "))).size).toBe(1);

  const rows = parse(readFileSync(join(folder, "path.csv")));
  expect(rows).toHaveLength(4);
  expect(rows[0].join() === ["t", ...values.map(([name]) => name)].join()).toBe(true);
  expect(rows[3].join() === [0.25, ...values.map(([, value]) => value)].join()).toBe(true);
});

test.each([
  ["a path", {}, "state"],
  ["an ensemble", { paths: 2, threads: 1 }, "mean"],
])("the checkpoint of %s is taken up", async (_, more, part) => {
  const checkpoint = join(scratch(), "checkpoint.json");
  const whole = { step: 0.125, until: 0.5, seed: 1, ...more };
  await run(lattice, { ...whole, checkpoint, until: part === "state" ? 0.25 : 0.5 });
  const notes = [];
  const resumed = await run(lattice, { ...whole, checkpoint, onNote: (note) => notes.push(note) });
  const expected = await run(lattice, whole);
  expect(notes).toEqual([]);
  expect(arrayOf(resumed, "p", part).join() === arrayOf(expected, "p", part).join()).toBe(true);
});

test("a heat bath on 200,000 sites is read", async () => {
  const scheme = await compile({ ...lattice, sizes: { N: 200_000 } });
  expect(scheme.model.noises).toBe(200_000);
});

test("Newton's matrix has the band of a ring", async () => {
  const { simd } = await compile({ ...ring, schemes: { midpoint: "midpoint" } });
  expect(simd.solvers).toMatchObject([{ sites: N, reach: 1, isCyclic: true }]);
});
