import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { modelFrom, readModel } from "../../generator/model/read.js";
import { Source } from "../../generator/model/source/source.js";
import { ROOT } from "../helpers/command.js";
import { canonical } from "../helpers/models.js";

const START = `coordinates: [q]
momenta: [p]
initial: { q: 0.7, p: 0.3 }
parameters: { a: 1, d: 2, d0: 3, e: 4 }
`;
const H = "hamiltonian: p^2/2\n";
const readText = (text) => modelFrom(Source.fromText(text, "m.yaml"));
const read = (text) => readText(START + text);

test.each([
  ["hamiltonian: |\n  0.5*p^2\n  cos(q)", "7:3", 'a product, "0.5*p^2 * cos(q)"'],
  ["hamiltonian: >-\n  0.5*p^2\n  (q - 1)^2\n# end\n", "7:3", '"0.5*p^2 * (q - 1)^2"'],
  ["Hamiltonian: p^2 \r\n\r\n  cos(q) # why", "7:3", '"p^2 * cos(q)"'],
  ['hamiltonian: "p^2\n  a q"', "6:3", '"p^2 * a q"'],
  ['hamiltonian: "p^2\\nq"', "5:14", '"p^2 * q"'],
  [`${H}noise:\n  0.3*q\n  0.5*p`, "8:3", "write a list"],
  [`${H}noise: [0.3*q\n  0.5*p]`, "7:3", "write a list"],
  [`${H}noise:\n  -a*q\n  -d*p`, "8:3", 'one sum, "-a*q -d*p"'],
  [`${H}definitions:\n  name: q^2\n    p`, "8:5", '"q^2 * p"'],
  [`${H}constraints:\n  - q = a\n    d`, "8:5", '"q = a * d"'],
  ["hamiltonian: 1d-3*q", "5:14", '"1d-3" is read as 1*d - 3'],
  ["hamiltonian: p + 1.5d0*q", "5:18", "write 1.5e0"],
  ["hamiltonian: 2^2q", "5:15", '"2^2q" is read as 2^2 * q. Write that, or 2^(2*q).'],
  ["hamiltonian: e**-2cos(q)", "5:15", "e^(-2*cos(…))"],
  ["hamiltonian: (1 + q)^1/2", "5:21", "read as (…)/2"],
  [`${H}schemes: { s: { method: extended-phase-space, restraint: 2^2a } }`, "6:59", "2^2 * a"],
  [`${H}data: { K: [[2 -1]] }`, "6:16", '"2 -1" is read as one value, 2 - 1'],
  [`${H}data: { K: [1, 1/2 +1e-3] }`, "6:20", "comma"],
  [`${H}data:\n  K: 2 -1 -1`, "7:8", "comma"],
  [`${H}data: { K: [pi -pi] }`, "6:16", "pi - pi"],
  [`${H}noise: [0.3*q 0.5*p]`, "6:15", "0.3*q * 0.5*p"],
  [`${H}noise: [a*q -d*p]`, "6:13", "a*q - d*p"],
  [`${H}observables: { t: q }`, "6:16", 'two columns named "t"'],
  [`${H}invariants: { t: p }`, "6:15", 'two columns named "t"'],
])("%j gets a warning that shows its reading", (text, place, reading) => {
  const { warnings } = read(text);
  expect(warnings).toEqual([expect.stringContaining(reading)]);
  expect(warnings[0]).toContain(`m.yaml:${place}: `);
});

test.each([
  ["|\n  0.5*p^2\n  cos(q)", "0.5*p^2*cos(q)"],
  ["1d-3*q", "d - 3*q"],
  ["2^2q", "4*q"],
])("%j is still read as %s", (text, plain) => {
  const model = read(`hamiltonian: ${text}`);
  expect(model.hamiltonian).toBe(model.read(plain));
});

test.each([
  "hamiltonian: |\n  p^2/2 +\n  cos(q)",
  "hamiltonian: |\n  a p^2\n  - d cos(q)\n  -q\n  * a",
  "hamiltonian: >\n  p^2 + a (q\n  d) + sin\n  (q)",
  "hamiltonian:\n  a p^2 q",
  "hamiltonian: p^2 -1",
  "hamiltonian: 2d - 3q + 2*d-3 + 2d-0.5 + 1e-3 + 2e-3q",
  "hamiltonian: q^2 p + q²p + q^(2)p + q^3/2 + q^-1/2 + e^sin(q) + 2q^2",
  `${H}noise: [a q, sqrt(2*a) p, -a q, q - p, q-p, 2 q -a p, q -1, "q -p"]`,
  `${H}noise:\n  -a*q\n  - d*p`,
  `${H}noise:\n  - a*q\n    -d*p`,
  `${H}constraints: [q^2 + a^2 -1]`,
  `${H}data: { K: [2 - 1, 2-1, -1, 2 pi, (2 -1)] }`,
  `${H}name: 2d-3`,
])("%j gets none", (text) => {
  expect(read(text).warnings).toEqual([]);
});

test("a model that is given as an object gets the warnings too", () => {
  expect(readModel(canonical("p^2\nq")).warnings).toEqual([
    expect.stringContaining("model.hamiltonian: Two lines"),
  ]);
});

test("a long table gets a short list of warnings", () => {
  const { warnings } = read(`${H}data: { K: [${Array(500).fill("[2 -1]").join(", ")}] }`);
  expect(warnings).toHaveLength(11);
  expect(warnings.at(-1)).toContain("No more");
});

test("the sizes of blocks are one list", () => {
  const toda = (blocks) =>
    readText(
      `matrix: W[1:3, 1:3]\nalgebra: symmetric\ninitial: { W: 1 }\nlax: { toda: x, blocks: ${blocks} }`,
    );
  expect(toda("[1, 2]").warnings).toEqual([]);
  expect(toda("[[1], [2]]").lax.toda.blockStarts).toEqual([1, 2]);
  expect(toda("[[1], [2]]").warnings).toEqual([
    expect.stringContaining('m.yaml:4:25: "blocks" is read as the sizes [1, 2]'),
  ]);
  expect(() => toda("[[1, 2], [3]]")).toThrow("one list of the blocks' sizes");
});

test("no example or starter has doubtful notation", () => {
  const files = ["models", "templates/starters"].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith(".yaml"))
      .map((name) => join(ROOT, folder, name)),
  );
  const warnings = files.flatMap((file) => readModel(file).warnings);
  expect(warnings.filter((warning) => warning.startsWith(ROOT))).toEqual([]);
});
