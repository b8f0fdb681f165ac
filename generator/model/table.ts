/** A table of numbers with no header, as spreadsheets and `numpy.savetxt` write it. */
import { InputError } from "./errors.js";
import { readTextFile } from "./text-file.js";

export interface Table {
  /** One row, or one column, is a vector. */
  readonly shape: readonly number[];
  /** Row by row. */
  readonly values: readonly number[];
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A comma parts the cells only where nothing else does. Elsewhere it is a decimal comma. */
function separatorOf(line: string): string | RegExp {
  if (line.includes(";")) return ";";
  if (/[^,\s]\t/.test(line)) return /\t/;
  return line.includes(",") ? "," : /\s+/;
}

function numberIn(cell: string): number {
  if (DECIMAL.test(cell)) return Number(cell);
  const plain = cell
    .trim()
    .replace(/^"(.*)"$/, "$1")
    .replace(",", ".")
    .replace(/d/i, "e")
    .replaceAll("−", "-");
  return DECIMAL.test(plain) ? Number(plain) : NaN;
}

export function readTable(file: string): Table {
  const values: number[] = [];
  let [rows, width, firstLine] = [0, 0, 0];
  let separator: string | RegExp | undefined;
  readTextFile(file)
    .split("\n")
    .forEach((text, at) => {
      const line = text.replace(/#.*/, "").trim();
      if (/^[\s,;]*$/.test(line)) return;
      const cells = line.split((separator ??= separatorOf(line)));
      const fail = (cause: string, column?: number): never => {
        throw new InputError(cause, { file, line: at + 1, column });
      };
      if (rows++ === 0) [width, firstLine] = [cells.length, at + 1];
      if (cells.length !== width)
        fail(`This row has ${cells.length} values, and the one on line ${firstLine} has ${width}.`);
      cells.forEach((cell, k) => {
        const value = numberIn(cell);
        if (Number.isFinite(value)) return void values.push(value);
        const advice = rows === 1 ? " A data file has no header; start a comment with #." : "";
        fail(
          `Value ${k + 1} is ${JSON.stringify(cell.trim().slice(0, 40))}, not a finite number.${advice}`,
          text.indexOf(cell.trim()) + 1,
        );
      });
    });
  if (rows === 0) throw new InputError("The file holds no numbers.", { file });
  return { shape: rows === 1 || width === 1 ? [values.length] : [rows, width], values };
}
