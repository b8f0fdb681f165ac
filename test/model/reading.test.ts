import { join } from "node:path";
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { readModel } from "../../generator/model/read.js";
import { scratch } from "../helpers/command.js";
import { canonical, solver } from "../helpers/models.js";

/** The result of a run of no steps. */
const start = async (model, options = {}) =>
  integrate(await solver(model, "heun"), { step: 1, until: 0, ...options });

test("a decimal in a file keeps digits that a double has not", async () => {
  const text = `{ "coordinates": ["q"], "momenta": ["p"], "initial": { "q": 1, "p": 0 },
    "definitions": { "a": 1.00000000000000000000003 }, "hamiltonian": "(a - 1)*q" }`;
  const { written } = readModel(join(scratch({ "m.json": text }), "m.json"));
  expect((await start(written)).invariants.energy).toBe(3e-23);
});

test("initial values follow the parameters, and can be replaced", async () => {
  const model = canonical("p^2", { parameters: { a: "1/4" }, initial: { q: "2*a", p: "a^2" } });
  expect((await start(model)).state).toEqual({ q: 0.5, p: 0.0625 });
  expect((await start(model, { parameters: { a: 3 }, initial: { p: 1 } })).state).toEqual({
    q: 6,
    p: 1,
  });
});

test("arrays start from patterns, lists and single entries, later lines winning", async () => {
  const { state } = await start(
    {
      sizes: { N: "n + 1", n: 1 },
      coordinates: ["x[1:N, 1:2]"],
      momenta: ["p[1:N, 1:2]"],
      hamiltonian: "x[1,1]*p[1,1]",
      initial: {
        "x[a,b]": "10*a + b",
        "x[N,1]": -1,
        p: [
          [1, 2],
          [3, 4],
        ],
      },
    },
    { initial: { "p[1,2]": 7 } },
  );
  expect(Object.keys(state).slice(0, 4)).toEqual(["x[1,1]", "x[1,2]", "x[2,1]", "x[2,2]"]);
  expect(Object.values(state)).toEqual([11, 12, -1, 22, 1, 7, 3, 4]);
});

test("a key with nothing under it is left out", () => {
  const text =
    "coordinates: q\nmomenta: p\nhamiltonian: p*q\nnoise:\n  # - q\ninitial: { q: 0, p: 0 }";
  expect(readModel(join(scratch({ "m.yaml": text }), "m.yaml")).noises).toEqual([]);
});

test.each(["null", "~", "NULL"])("a key that is %s is left out", (word) => {
  const text = `coordinates: q\nmomenta: p\nhamiltonian: p*q\ninitial: { q: 0, p: 0 }
noise: ${word}\nobservables: ${word}`;
  const { noises, observables } = readModel(join(scratch({ "m.yaml": text }), "m.yaml"));
  expect([noises, observables]).toEqual([[], []]);
});

test("null is a name in a model that declares it", () => {
  const model = readModel(canonical("null", { name: "null", definitions: { null: "p^2" } }));
  expect(model.name).toBe("null");
  expect(model.hamiltonian).toBe(model.read("p^2"));
});

test("a kink in the dynamics gets a remark, and one in an observable does not", () => {
  expect(readModel(canonical("p^2 + abs(q)")).remarks).toEqual([expect.stringContaining("abs")]);
  expect(readModel(canonical("p^2", { observables: { size: "abs(q)" } })).remarks).toEqual([]);
});

test.each([
  "t,W1,W2\n0,0,0\n0.5,1,-2E-1\n",
  "\ufeffT, w2, W1\r\n0,0,0\r\n0.5,-0.2,1\r\n,,\r\n\r\n",
  "# t,W1,W2\n0.0e+00,0,0\n5.0e-01,1,-0.2",
])("a noise file is read: %j", (text) => {
  const file = join(scratch({ "w.csv": text }), "w.csv");
  expect(readNoiseFile(file, 2)).toEqual({
    t: [0, 0.5],
    w: [
      [0, 1],
      [0, -0.2],
    ],
  });
});

test.each([
  ["t,W1\n0,0\n", "w.csv:1: The model has 2 noises"],
  ["t,W1,W2\n0,0,0\n1,,0\n", 'w.csv:3: Value 2 is "", not a finite number'],
  ["t,W1,W2\n0,0,0\n1,0\n", "w.csv:3: This row has 2 values"],
  ["t,W1,W2\n0,0,0\n\n0,1,1\n", "w.csv:4: Times must increase"],
])("a bad noise file is refused: %j", (text, message) => {
  expect(() => readNoiseFile(join(scratch({ "w.csv": text }), "w.csv"), 2)).toThrow(message);
});
