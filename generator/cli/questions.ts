/** Parsers for --histogram and --scan. Only the model can tell whether their names exist. */
import { InvalidArgumentError } from "commander";
import type { HistogramOptions } from "../../runtime/plan/histograms.js";
import type { ScanOptions } from "../../runtime/plan/scan.js";
import { splitAtCommas } from "../jobs/settings.js";
import { parseNumber } from "./arguments.js";

/** The two sides of name=values. `form` shows how the flag is written. */
function split(text: string, earlier: object, form: string): [string, string] {
  const [written, values, ...rest] = text.split("=");
  const name = written.replace(/\s/g, "");
  if (!name || !values?.trim()) throw new InvalidArgumentError(`Write ${form}.`);
  if (rest.length > 0) throw new InvalidArgumentError("Give each name a flag of its own.");
  if (Object.hasOwn(earlier, name)) throw new InvalidArgumentError(`"${name}" is given twice.`);
  return [name, values];
}

function parseRange(text: string, form: string): number[] {
  const parts = text.split(":");
  if (parts.length !== 3) throw new InvalidArgumentError(`Write ${form}.`);
  const numbers = parts.map(parseNumber);
  if (Number.isInteger(numbers[2]) && numbers[2] >= 1) return numbers;
  throw new InvalidArgumentError(`The last number is a count, and not a step. Write ${form}.`);
}

export function parseHistogram(text: string, earlier: HistogramOptions = {}): HistogramOptions {
  const form = "NAME=LOW:HIGH:BINS, such as x=-2:2:40";
  const [name, range] = split(text, earlier, form);
  const [low, high, bins] = parseRange(range, form);
  return { ...earlier, [name]: { low, high, bins } };
}

export function parseScan(text: string, earlier: ScanOptions = {}): ScanOptions {
  const form = "NAME=LOW:HIGH:COUNT or a list, such as w=0.5:2:16 or w=1,2,5";
  const [name, values] = split(text, earlier, form);
  if (!values.includes(":")) {
    const list = values.trim().replace(/^\[(.*)\]$/s, "$1");
    return { ...earlier, [name]: splitAtCommas(list).map(parseNumber) };
  }
  const [low, high, count] = parseRange(values, form);
  return { ...earlier, [name]: { low, high, count } };
}
