/** Reads what the release left in 1/, and compares today's results with it. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { darboux, ROOT } from "../helpers/command.js";

export const RELEASED = join(ROOT, "test/released/1");

/** The tolerance for a short run whose code comes from today's generator. */
export const ROUND_OFF = 1e-11;

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** The command line that made the files of a folder. */
export const commandIn = (folder) => readFileSync(join(folder, "command.txt"), "utf8").trim();

/** What a command prints. It must succeed, and have nothing to remark. */
export async function outputOf(line, folder) {
  const { status, stdout, stderr } = await darboux(line, folder);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

/** The header and the rows of numbers of a CSV file that darboux wrote. */
export function readCsv(...path) {
  const [header, ...lines] = readFileSync(join(...path), "utf8")
    .trimEnd()
    .split("\n");
  return { header, rows: lines.map((line) => line.split(",").map(Number)) };
}

/** Typed arrays are stored as lists, and the numbers that JSON lacks as strings. */
function storedForm(_key, value) {
  if (ArrayBuffer.isView(value)) return Array.from(value);
  if (Object.is(value, -0)) return "-0";
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  return value;
}

const isCollection = (value) => typeof value === "object" && value !== null;

function differences(actual, stored, tolerance, place) {
  if (isCollection(actual) && isCollection(stored)) {
    const keys = Object.keys(stored);
    const actualKeys = Object.keys(actual);
    if (actualKeys.join() !== keys.join()) {
      return [`${place} has the keys ${actualKeys}, and had ${keys}`];
    }
    return keys.flatMap((key) =>
      differences(actual[key], stored[key], tolerance, `${place}.${key}`),
    );
  }
  if (actual === stored) return [];
  if (tolerance > 0 && [actual, stored].every((x) => typeof x === "number" || x === "-0")) {
    if (Math.abs(actual - stored) <= tolerance * Math.max(1, Math.abs(stored))) return [];
  }
  return [`${place} is ${JSON.stringify(actual)}, and was ${JSON.stringify(stored)}`];
}

/**
 * Requires the same keys in the same order, the same texts, and numbers within the tolerance, which
 * is relative above 1. Without a tolerance, numbers must have the same bits.
 */
export function expectAsStored(actual, stored, tolerance = 0) {
  const comparable = JSON.parse(JSON.stringify(actual, storedForm));
  expect(differences(comparable, stored, tolerance, "result")).toEqual([]);
}
