import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "darboux";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { readTable } from "../../generator/io/table.js";
import { readModel } from "../../generator/model/read.js";
import { ROOT } from "../helpers/command.js";
import { fileWith } from "../helpers/files.js";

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
  /** Each edit removes a few characters at some position, and puts others in their place. */
  function applyEdits(original, changes) {
    let text = original;
    for (const [position, removedCount, inserted] of changes) {
      const start = position % text.length;
      text = text.slice(0, start) + inserted + text.slice(start + removedCount);
    }
    return text;
  }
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
    const file = fileWith("");
    const outcomes = new Set();
    const property = fc.property(edits, (changes) => {
      writeFileSync(file, applyEdits(text, changes));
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
