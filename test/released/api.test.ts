/** A program that was written against the release gives the same output, and still type-checks. */
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, scratch, startNode } from "../helpers/command.js";
import * as program from "./1/api/program.js";
import { expectAsStored, readJson, RELEASED, ROUND_OFF } from "./artefacts.js";

const FOLDER = join(RELEASED, "api");

/** With no tsconfig.json, `darboux` resolves through the package's exports to the built declarations. */
const COMPILER_FLAGS = [
  "--noEmit",
  "--target ES2022",
  "--module NodeNext",
  "--types node",
  "--skipLibCheck",
  "--strict",
  "--verbatimModuleSyntax",
  "--noUncheckedIndexedAccess",
  "--exactOptionalPropertyTypes",
].flatMap((flag) => flag.split(" "));

const { eigenvalues, ...outputs } = readJson(FOLDER, "output.json");

test.each(Object.entries(outputs))(
  "the program's part %s gives the output that it gave",
  async (part, output) => {
    expectAsStored(await program[part](FOLDER, scratch()), output, ROUND_OFF);
  },
);

test("the program's part eigenvalues gives the output that it gave", () => {
  const [adaptive, ...others] = program.eigenvalues(FOLDER);
  const [stored, ...storedOthers] = eigenvalues;
  expectAsStored(others, storedOthers, ROUND_OFF);
  expectAsStored({ ...adaptive, time: stored.time }, stored, ROUND_OFF);
  // Its steps follow from error estimates near 1e-9, so a rounding of 1e-16 moves their sum by 1e-7.
  expectAsStored(adaptive.time, stored.time, 1e-7);
});

test("the program and the emitted modules type-check against today's declarations", async () => {
  const files = readdirSync(RELEASED, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(RELEASED, name));
  const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const { finished } = startNode([compiler, ...COMPILER_FLAGS, ...files], ROOT);
  expect(await finished).toEqual({ status: 0, stdout: "", stderr: "" });
});
