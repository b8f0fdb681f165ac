/** A Wiener path from CSV, with the header t,W1,…,Wm. */
import { parse, type Info } from "csv-parse/sync";
import { InputError } from "./errors.js";
import { readTextFile } from "./text-file.js";

interface Row {
  readonly record: string[];
  readonly info: Info;
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

function rowsOf(file: string): Row[] {
  // numpy.savetxt writes the header as a comment.
  const text = readTextFile(file).replace(/^#\s*(?=t\s*,)/im, "");
  const options = { info: true, trim: true, comment: "#", relax_column_count: true };
  try {
    const rows = parse(text, options) as unknown as Row[];
    return rows.filter(({ record }) => record.some((cell) => cell !== ""));
  } catch (error) {
    const { message, lines } = error as Error & { lines?: number };
    throw new InputError(`Not valid CSV: ${message}.`, { file, line: lines });
  }
}

export function readNoiseFile(file: string, noises: number): { t: number[]; w: number[][] } {
  const [header, ...rows] = rowsOf(file);
  const fail = (cause: string, row?: Row): never => {
    throw new InputError(cause, { file, line: row?.info.lines });
  };
  const names = ["t", ...Array.from({ length: noises }, (_, r) => `W${r + 1}`)];
  const given = header?.record.map((name) => name.toLowerCase()) ?? [];
  const positions = names.map((name) => given.indexOf(name.toLowerCase()));
  if (given.length !== names.length || positions.includes(-1)) {
    const expected = noises > 4 ? `t,W1,…,W${noises}` : names.join();
    const count = noises === 1 ? "1 noise" : `${noises} noises`;
    fail(`The model has ${count}, so the file must start with the header ${expected}.`, header);
  }
  if (rows.length === 0) fail("The file has a header, but no samples.", header);

  const [t, ...w] = names.map((): number[] => []);
  for (const row of rows) {
    const { record } = row;
    if (record.length !== names.length) {
      fail(`This row has ${record.length} values, and the header has ${names.length}.`, row);
    }
    const [time, ...values] = positions.map((position, k) => {
      const cell = record[position];
      const isNumber = DECIMAL.test(cell) && Number.isFinite(Number(cell));
      return isNumber
        ? Number(cell)
        : fail(`${names[k]} is ${JSON.stringify(cell)}, not a number.`, row);
    });
    if (time <= t[t.length - 1]) fail(`Times must increase, but ${time} follows ${t.at(-1)}.`, row);
    t.push(time);
    values.forEach((value, r) => w[r].push(value));
  }
  return { t, w };
}
