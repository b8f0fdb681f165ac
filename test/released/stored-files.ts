/**
 * Job records and checkpoints hold absolute paths under a checksum, so a test must edit a copy
 * before it can use one. The formulas of version 1 are repeated here, and not imported, so that a
 * change to the product's own cannot pass unnoticed.
 */
import { createHash } from "node:crypto";
import { cpSync, realpathSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { scratch } from "../helpers/command.js";
import { readJson } from "./artefacts.js";

/** The folder in which the release ran, with darboux installed in its node_modules. */
export const ORIGINAL_FOLDER = "/scratch/study";

/**
 * A run that ignores its checkpoint and starts again ends with the right numbers too. So tests add
 * this to a checkpoint's count of Newton solves, and look for it in the result.
 */
export const MARK = 1000;

export function digest(...texts) {
  const hash = createHash("sha256");
  for (const text of texts) hash.update(`${text}\0`);
  return hash.digest("hex").slice(0, 16);
}

/** A scratch folder with the same files. Its path has no links, as a command sees it. */
export function copyOf(folder) {
  const copy = realpathSync(scratch());
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** Lets `change` edit a stored file's contents, and renews the checksum. */
export function editStored(file, change) {
  const { checksum, ...contents } = readJson(file);
  expect(digest(JSON.stringify(contents))).toBe(checksum);
  change(contents);
  const renewed = { ...contents, checksum: digest(JSON.stringify(contents)) };
  writeFileSync(file, `${JSON.stringify(renewed)}\n`);
}

/** The result of a run whose checkpoint was given the mark. */
export function withMark(result) {
  const newtonSolves = result.diagnostics.newtonSolves + MARK;
  return { ...result, diagnostics: { ...result.diagnostics, newtonSolves } };
}
