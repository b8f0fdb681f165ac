/** One line of a table: its comment, its cells, and whether they are meant as numbers. */
import { parse } from "csv-parse/sync";

/** A line of a file, with its number counted from 1. */
export interface Line {
  readonly text: string;
  readonly number: number;
}

/** Throws an `InputError` about a line of a table, or about one of its cells. */
export type FailAtLine = (cause: string, line: Line, cell?: string) => never;

/** The rows of numbers in a file. */
export interface Rows {
  readonly columnCount: number;
  /** Row by row. */
  readonly values: readonly number[];
  /** For each row, the number of its line in the file. */
  readonly lineNumbers: readonly number[];
}

/** A decimal number in its usual form, such as `-1.5e-3`. */
export const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The start of a cell that is meant as a number, even a bad one: `1.2.3`, `nan` or `#DIV/0!`. */
const NUMBER_LIKE = /^[-+−–]?([.,]?\d|nan$|inf(inity)?$|#)/i;

/** `2024-03-01`, `1.3.2024` or `3/1/2024`. */
const DATE = /^(\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\2\d{4})/;

/** What R, databases and Fortran write in place of a number. */
const MISSING_VALUE = /^(NA|N\/A|NULL|null|None|\*+)$/;

/**
 * A line that starts with % or a fence of Markdown, or the rest of a line from a # that starts a word. A spreadsheet's
 * error values in any language, such as #N/A, #NV, #DIV/0! and ####, are cells and not comments.
 */
const COMMENT = /(^\s*(%|```)|(^|\s)#(?!\p{Lu}\/\p{Lu}|NV\b|¡?[\p{Lu}/0]+[!?]|#+[,;\t] *-?\d)).*/u;

/** A remark after a number, marked as in Fortran, C or MATLAB. A bare % is a unit, and no mark. */
const REMARK = /(?<=\d\.?[,;]?)(\s*(!|\/\/)(?![,;\t]|$)|\s+%+ *\p{L}).*/u;

/** What NumPy, pandas, R, Julia and MATLAB call columns that have no names, less their numbers. */
const DEFAULT_LABEL = /^(v|x|f|column|var|var1_)?(?=\d+$)/;

export function* linesOf(text: string): Generator<Line> {
  let start = 0;
  for (let number = 1; start < text.length; number++) {
    const newline = text.indexOf("\n", start);
    const end = newline < 0 ? text.length : newline;
    yield { text: text.slice(start, end), number };
    start = end + 1;
  }
}

/** The text of a line, without its comment and its outer spaces. */
export function withoutComment(text: string): string {
  return text.replace(COMMENT, "").trim();
}

/** The text of a line that is taken for a row, which may also end in a remark. */
export function rowText(text: string): string {
  const bare = withoutComment(text);
  return /[!%/]/.test(bare) ? bare.replace(REMARK, "") : bare;
}

/**
 * The character between the cells of a line. A comma is the separator only if there is no other,
 * since it may also be a decimal comma. A space stands for any run of white space.
 */
export function detectSeparator(text: string): string {
  if (text.includes(";")) return ";";
  const hasTabAfterCell = /[^,\s] *\t/.test(text);
  if (hasTabAfterCell) return "\t";
  const hasSpaceBetweenCells = /[^,\s] +[^,\s]/.test(text);
  return text.includes(",") && !hasSpaceBetweenCells ? "," : " ";
}

export function splitRespectingQuotes(text: string, separator: string): string[] {
  if (!text.includes('"')) return text.split(separator);
  try {
    return parse(text, { delimiter: separator, trim: true, relax_quotes: true })[0];
  } catch {
    // A quote that is never closed stays in its cell, which is later refused as not a number.
    return text.split(separator);
  }
}

/** The cells of a line, trimmed and unquoted. Empty cells at the end are dropped. */
export function splitCells(text: string, separator: string): string[] {
  const normalised = separator === " " ? text.replace(/\s+/g, " ") : text;
  const cells = splitRespectingQuotes(normalised, separator).map((cell) => cell.trim());
  return cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
}

/** The value of a cell, or NaN. It may have a typeset minus, a decimal comma or Fortran's `1D-3`. */
export function parseNumber(cell: string): number {
  if (DECIMAL.test(cell)) return Number(cell);
  const usualForm = cell.replace(/[−–]/g, "-").replace(",", ".").replace(/d/i, "e");
  return DECIMAL.test(usualForm) ? Number(usualForm) : NaN;
}

/** Whether a cell says that its value is missing, as `NA` does. */
export function isMissingValue(cell: string): boolean {
  return MISSING_VALUE.test(cell);
}

/** Whether a cell is meant as a number, even if it is a bad one. */
export function looksLikeNumber(cell: string): boolean {
  return NUMBER_LIKE.test(cell) && !DATE.test(cell);
}

/** Whether a cell can name a row: it is a word or a date, and stands for no value. */
export function isName(cell: string): boolean {
  const isValue = looksLikeNumber(cell) || isMissingValue(cell) || /^(true|false)$/i.test(cell);
  return !isValue && (/\p{L}/u.test(cell) || DATE.test(cell));
}

/** Whether some cells or numbers are `start`, `start` + 1, …, written as whole numbers. */
export function countsFrom(start: number, cells: readonly (string | number)[]): boolean {
  return cells.length > 0 && cells.every((cell, k) => `${cell}` === `${start + k}`);
}

/** Whether names in lower case only number the columns, as V1, V2 do, and so say nothing about them. */
export function areDefaultLabels(names: readonly string[]): boolean {
  const numbers = names.map((name) => name.replace(DEFAULT_LABEL, ""));
  return countsFrom(0, numbers) || countsFrom(1, numbers);
}

/** What to do about a cell that is no number, if its form tells. */
export function remedyFor(cell: string): string {
  if (cell === "" || isMissingValue(cell) || /^(nan$|n\/a$|#)/i.test(cell))
    return " Fill in the missing value.";
  if (/^\([\d.,]+\)$|^[\d.,]+-$/.test(cell))
    return " Write a negative number with a minus before it.";
  return /\d[.,\s']\d{3}[.,\s']\d/.test(cell) ? " Write no marks for thousands." : "";
}

/** Whether a line is several labels that start with letters, such as `x 1,x 2`. */
function isListOfLabels(text: string): boolean {
  const labels = text.split(/[,;\t]/).map((cell) => cell.replaceAll('"', "").trim());
  const isLabel = (cell: string) => /^\p{L}/u.test(cell) && !looksLikeNumber(cell);
  return labels.length > 1 && labels.every(isLabel);
}

/**
 * Whether a line is meant as a row of numbers, rather than as a title or a header. Half of its cells
 * suffice, so that a row with a misprint is reported and not skipped as a title.
 */
export function isDataRow(text: string, separator = detectSeparator(text)): boolean {
  if (isListOfLabels(text)) return false;
  const cells = splitCells(text, separator);
  const numberCount = cells.filter(looksLikeNumber).length;
  if (numberCount === 0) return false;
  const otherCount = cells.length - numberCount;
  // Words between spaces suggest a title such as "Run 3", so the numbers need a clear majority.
  const isWord = (cell: string) => /^\p{L}{2}/u.test(cell) && !looksLikeNumber(cell);
  const mayBeSentence = separator === " " && cells.some(isWord);
  return mayBeSentence ? numberCount > otherCount + 1 : numberCount >= otherCount;
}
