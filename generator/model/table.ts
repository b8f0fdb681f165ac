/** Tables of numbers, as people, spreadsheets, Fortran and `numpy.savetxt` write them. */
import { parse } from "csv-parse/sync";
import { InputError } from "./errors.js";
import { LARGEST_TABLE, readTextFile } from "./text-file.js";

export interface Table {
  /** One row, or one column, is a vector. */
  readonly shape: readonly number[];
  /** Row by row. */
  readonly values: readonly number[];
}

interface Line {
  readonly text: string;
  readonly number: number;
}

export interface Sheet {
  /** The titles, comments and header above the numbers. */
  readonly above: readonly Line[];
  readonly width: number;
  readonly values: readonly number[];
  /** The line of each row. */
  readonly lines: readonly number[];
}

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** Meant as a number, whether or not it is one. */
const NUMERIC = /^[-+−]?([.,]?\d|nan$|inf(inity)?$|#)/i;

/** What a spreadsheet writes for a failed formula, such as #N/A or #DIV/0!, is a cell and no comment. */
const COMMENT = /(^\s*%|(^|\s)#(?!N\/A|[A-Z/0]+[!?])).*/;

const withoutComment = (text: string) => text.replace(COMMENT, "").trim();

/** A comma parts the cells only where nothing else does. Elsewhere it is a decimal comma. */
function separatorOf(text: string): string {
  if (text.includes(";")) return ";";
  if (/[^,\s] *\t/.test(text)) return "\t";
  return text.includes(",") && !/[^,\s] +[^,\s]/.test(text) ? "," : " ";
}

function cellsOf(text: string, separator: string): string[] {
  const plain = separator === " " ? text.replace(/\s+/g, " ") : text;
  const options = { delimiter: separator, trim: true, relax_quotes: true };
  let cells = plain.split(separator);
  try {
    if (plain.includes('"')) [cells] = parse(plain, options);
  } catch {
    // A quote that is never closed stays in its cell, which is then no number.
  }
  const trimmed = cells.map((cell) => cell.trim());
  return trimmed.slice(0, trimmed.findLastIndex((cell) => cell !== "") + 1);
}

function numberIn(cell: string): number {
  if (DECIMAL.test(cell)) return Number(cell);
  const plain = cell.replaceAll("−", "-").replace(",", ".").replace(/d/i, "e");
  return DECIMAL.test(plain) ? Number(plain) : NaN;
}

/** A row with a misprint is still a row, and must not pass for a title. */
function isRow(text: string, separator = separatorOf(text)): boolean {
  const cells = cellsOf(text, separator);
  const count = cells.filter((cell) => NUMERIC.test(cell)).length;
  const isWordy =
    separator === " " && cells.some((cell) => /^\p{L}{2}/u.test(cell) && !NUMERIC.test(cell));
  return count > 0 && (isWordy ? 2 * count > cells.length + 1 : 2 * count >= cells.length);
}

export function readSheet(file: string): Sheet {
  const all = readTextFile(file, LARGEST_TABLE)
    .split("\n")
    .map((text, k) => ({ text, number: k + 1 }));
  const bare = (k: number) => withoutComment(all[k].text);
  let first = all.findIndex((_, k) => isRow(bare(k)));
  if (first < 0) throw new InputError("The file holds no numbers.", { file });
  const separator = separatorOf(bare(first));
  // A misprint with a space in it hides the separator of its own line.
  const widthOf = (k: number) => cellsOf(bare(k), separator).length;
  while (first > 0 && widthOf(first - 1) === widthOf(first) && isRow(bare(first - 1), separator))
    first--;
  const [values, lines]: number[][] = [[], []];
  const marks = new Set<string>();
  let width = 0;

  for (const { text, number: line } of all.slice(first)) {
    const cells = cellsOf(withoutComment(text), separator);
    if (cells.length === 0) continue;
    const fail = (cause: string, cell = ""): never => {
      throw new InputError(cause, {
        file,
        line,
        column: cell === "" ? undefined : text.indexOf(cell) + 1,
      });
    };
    width ||= cells.length;
    if (cells.length !== width) {
      const advice =
        separator === "," ? " With decimal commas, part the values by semicolons." : "";
      fail(
        `This row has ${cells.length === 1 ? "1 value" : `${cells.length} values`}, and the one on line ${lines[0]} has ${width}.${advice}`,
      );
    }
    cells.forEach((cell, k) => {
      const value = numberIn(cell);
      if (!Number.isFinite(value))
        fail(`Value ${k + 1} is ${JSON.stringify(cell.slice(0, 40))}, not a finite number.`, cell);
      marks.add(cell.includes(".") ? "." : cell.includes(",") ? "," : "");
      if (marks.has(".") && marks.has(","))
        fail(
          `"${cell}" is ambiguous, as the file has both points and commas in its numbers. Use one decimal mark, and none for thousands.`,
          cell,
        );
      values.push(value);
    });
    lines.push(line);
  }
  return { above: all.slice(0, first), width, values, lines };
}

export function readTable(file: string): Table {
  const { width, values, lines } = readSheet(file);
  return {
    shape: lines.length === 1 || width === 1 ? [values.length] : [lines.length, width],
    values,
  };
}
