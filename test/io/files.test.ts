import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile, InputError } from "darboux";
import { integrate } from "darboux/runtime";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { readModel } from "../../generator/model/read.js";
import { readSheet, readTable } from "../../generator/io/table.js";
import { ROOT, scratch } from "../helpers/command.js";

const saved = (contents) => join(scratch({ file: contents }), "file");
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  "t,W1\n0,0\n0.5,-0.001\n",
  utf16("\uFEFFT\tw1\r\n0\t0\r\n0,5\t-1E-3\r\n\t\r\n"),
  utf16("t,W1\n0,0\n0.5,-0.001").swap16(),
  'Run 3, second try\n\n"W1";"t";\n"0";"0";\n"-0,001";"0,5";\n',
  "t,W1\ns,m\n0,0\n0.5,-0.001",
  "sep=;\nt;W1\n0;0\n0,5;-1D-3\n",
  "# made by a script\n# t W1\n0.0e+00   0.0e+00\n5.0e-01  -1.0e-03\n",
  "0 0\n0,5 −0,001",
  "W 1 (m),t [s]\n0,0\n–0.001,0.5",
])("a noise file may be saved as %j", (contents) => {
  expect(readNoiseFile(saved(contents), 1)).toEqual({ t: [0, 0.5], w: [[0, -0.001]] });
});

test("a table may have a title and a header, but a misprinted row is not taken for one", () => {
  expect(readTable(saved("Stiffness of 2 springs\nleft,right\n1,2\n3,4\n"))).toEqual({
    shape: [2, 2],
    values: [1, 2, 3, 4],
  });
  expect(() => readTable(saved("1,x\n3,4\n5,6"))).toThrow(/file:1:3: .*"x"/);
  expect(() => readTable(saved("about 1,2\n3,4"))).toThrow(/file:1:1: .*"about 1"/);
  expect(() => readTable(saved("#DIV/0!\n1\n2"))).toThrow(/file:1:1: .*"#DIV/);
  expect(() => readTable(saved("1\n#N/A\n2"))).toThrow(/file:2:1: .*"#N/);
  expect(() => readTable(saved(Buffer.from("1\n# 5 °C", "latin1")))).toThrow(/file:2: .*UTF-8/);
  expect(() => readTable(saved("1.5;2\n1,234;4"))).toThrow(/file:2:1: .*ambiguous/);
});

test.each([
  "x 1,x 2\n1,2\n3,4",
  "Stiffness,2024-03-01\n1,2\n3,4",
  "1.3.2024\n########\n1 2\n\n# more\n3 4",
  "\t1\t2\n\t3\t4",
  "1,000;2,000\n3;4",
])("%j is a table", (contents) => {
  expect(readTable(saved(contents))).toEqual({ shape: [2, 2], values: [1, 2, 3, 4] });
});

test.each([
  ['"1,000"\n750', /:1:2: .*thousands/],
  ["1,000\t2,500", /:1:1: .*thousands/],
  ["1 000,5\n2 000,5", /:1:1: .*thousands/],
  ["1\u00a0234\n2\u00a0345", /:1:1: .*thousands/],
  ["NA\n2\n3", /:1:1: .*"NA"/],
  ["********\n2\n3", /:1:1: .*not a finite/],
  ['1\n""\n3', /:2: .*missing/],
  ["1\n########\n3", /:2: .*missing/],
  ["1;2\n#NV;5\n3;4", /:2:1: .*#NV/],
  ["1\n#¡DIV/0!\n3", /:2:1: .*DIV/],
  ["1\t2\t\n\t3\t4", /:2: .*empty cell/],
  ["mass\n1,5\n2,5", /:1: .*one column/],
  ["3 x 3\n1 2 3", /:1:3: .*start it with #/],
  [Buffer.from("\x93NUMPY", "latin1"), /savetxt/],
])("%j is not read on a guess", (contents, message) => {
  expect(() => readTable(saved(contents))).toThrow(message);
});

test.each([
  ["t (s),dW\n0,0\n1,1", "increments"],
  ["# t dW\n0 0\n1 1", "increments"],
  [",t,W1\n0,0,0\n1,1,1", "index=False"],
])("the noise file %j is refused", (contents, cause) => {
  expect(() => readNoiseFile(saved(contents), 1)).toThrow(cause);
});

test("a table is refused as soon as it has too many values", () => {
  expect(() => readSheet(saved("1,2\n3,4\nx"), 3)).toThrow(/:2: .*limit/);
});

test("keys, methods, options and words may be in any case, and a scalar does for a list of one", async () => {
  const plain =
    "data: { c: [2] }\ncoordinates: ['q[1:2]']\nmomenta: ['p[1:2]']\nboundary: zero\nhamiltonian: c[1]*dot(q, q)^2 + dot(p, p)\nnoise: [{ for: 'k = 1:2', hamiltonian: 'q[k+1]' }]\ninitial: { q: 1, p: 0 }\nschemes: { a: { method: generating-function, weakOrder: 2, truncation: none } }";
  const loud = plain
    .replace(
      /\b(data|coordinates|boundary|zero|for|hamiltonian|method|generating-function|weakOrder|none)\b/g,
      (word) => word.toUpperCase(),
    )
    .replace("[2]", "2")
    .replace("['q[1:2]']", "q[1:2]");
  const endOf = async (contents) =>
    integrate(await compile(saved(contents)), { step: 0.1, until: 1, seed: 1 }).state;
  expect(await endOf(utf16(`\uFEFF${loud.replaceAll("\n", "\r\n")}`))).toEqual(await endOf(plain));
  expect(() => readModel(saved(loud.replace("c[1]", "C[1]")))).toThrow(/file:5:14: .*"C"/);
  expect(() => readModel(saved(`${plain}\nInitial: {}`))).toThrow("given twice");
});

describe("any input ends in a result or a located error", () => {
  const JUNK = [
    ..."[]{}(),:;\"'#&*!|>-+^/=.\n\t 0123456789eqpi²θ\0",
    "1e999",
    "sum(",
    "__proto__",
    "null",
    "\n  - ",
    ": ",
    "[1:2]",
    "^-1",
    "/0",
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom("", ...JUNK)), {
    minLength: 1,
    maxLength: 3,
  });
  const edited = (text, changes) =>
    changes.reduce(
      (now, [at, cut, put]) =>
        now.slice(0, at % now.length) + put + now.slice((at % now.length) + cut),
      text,
    );
  const starter = (name) =>
    readFileSync(join(ROOT, `templates/starters/${name}.yaml`), "utf8").replace(/ *#.*/g, "");

  test.each([
    ...[
      "canonical",
      "constrained",
      "damped",
      "charted",
      "linear-gradient",
      "indexed",
      "isospectral",
      "optimisation",
    ].map((name) => [name, starter(name), readModel]),
    ["a table", '# a title\n1,"2.5"\n-3,4e-1\n', readTable],
    ["a noise file", "t;W1\n0;0\n0,5;1\n1;2\n", (file) => readNoiseFile(file, 1)],
  ])("after edits to %s", (_, text, read) => {
    const file = saved("");
    const outcomes = new Set();
    const property = fc.property(edits, (changes) => {
      writeFileSync(file, edited(text, changes));
      try {
        outcomes.add(typeof read(file));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.add(error.place?.file);
      }
    });
    // The first example edits nothing, so that both outcomes are met.
    fc.assert(property, { seed: 1, numRuns: 150, examples: [[[]]] });
    expect(outcomes).toEqual(new Set(["object", file]));
  });
});
