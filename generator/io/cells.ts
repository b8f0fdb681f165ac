/** One line of a table: its comment, its cells, and whether they are meant as numbers. */
import { parse } from "csv-parse/sync";

export interface Line {
  readonly text: string;
  readonly number: number;
}

export const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** Meant as a number, whether or not it is one. */
const NUMERIC = /^[-+−–]?([.,]?\d|nan$|inf(inity)?$|#)/i;
const DATE = /^(\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\2\d{4})/;
/** What R, databases and Fortran write in place of a number. */
const MISSING = /^(NA|N\/A|NULL|null|None|\*+)$/;

/** A spreadsheet's #N/A, #DIV/0! or ####, in any language, is a cell and no comment. */
const COMMENT = /(^\s*%|(^|\s)#(?!\p{Lu}\/\p{Lu}|NV\b|¡?[\p{Lu}/0]+[!?]|#+[,;\t] *-?\d)).*/u;

export const withoutComment = (text: string): string => text.replace(COMMENT, "").trim();

/** A comma parts the cells only where nothing else does. Elsewhere it is a decimal comma. */
export function separatorOf(text: string): string {
  if (text.includes(";")) return ";";
  if (/[^,\s] *\t/.test(text)) return "\t";
  return text.includes(",") && !/[^,\s] +[^,\s]/.test(text) ? "," : " ";
}

export function cellsOf(text: string, separator: string): string[] {
  const plain = separator === " " ? text.replace(/\s+/g, " ") : text;
  let cells = plain.split(separator);
  try {
    if (plain.includes('"'))
      [cells] = parse(plain, { delimiter: separator, trim: true, relax_quotes: true });
  } catch {
    // A quote that is never closed stays in its cell, which is then no number.
  }
  const trimmed = cells.map((cell) => cell.trim());
  return trimmed.slice(0, trimmed.findLastIndex((cell) => cell !== "") + 1);
}

export function numberIn(cell: string): number {
  if (DECIMAL.test(cell)) return Number(cell);
  const plain = cell.replace(/[−–]/g, "-").replace(",", ".").replace(/d/i, "e");
  return DECIMAL.test(plain) ? Number(plain) : NaN;
}

const isNumeric = (cell: string) => NUMERIC.test(cell) && !DATE.test(cell);

/** A row with a misprint is still a row, and must not pass for a title. */
export function isRow(text: string, separator = separatorOf(text)): boolean {
  const labels = text.split(/[,;\t]/).map((cell) => cell.replaceAll('"', "").trim());
  if (labels.length > 1 && labels.every((cell) => /^\p{L}/u.test(cell) && !isNumeric(cell)))
    return false;
  const cells = cellsOf(text, separator);
  const count = cells.filter(isNumeric).length;
  const isWordy =
    separator === " " && cells.some((cell) => /^\p{L}{2}/u.test(cell) && !isNumeric(cell));
  return count > 0 && (isWordy ? 2 * count > cells.length + 1 : 2 * count >= cells.length);
}

export const isMissing = (cell: string): boolean => MISSING.test(cell);
