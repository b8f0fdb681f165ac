/** The lines of a table whose columns may hold any text, and what its last rows say about them. */
import {
  isMissingValue,
  isName,
  linesOf,
  looksLikeNumber,
  parseNumber,
  rowText,
  splitRespectingQuotes,
  type Line,
} from "../cells.js";

/** The rows by which the columns are judged. They are the last, since those are no titles. */
export const SAMPLE_SIZE = 20;

const MAX_LINES_IN_A_CELL = 100;

/** A quote that starts a cell, and is not closed. */
const OPEN_QUOTE = /^(?:[^"]|"[^"]*")*(?<=^|[,;\s])"[^"]*$/;

export const isComment = ({ text }: Line) => rowText(text) === "";
export const isNumber = (cell: string) => Number.isFinite(parseNumber(cell));
export const filledWidth = (cells: readonly string[]) => cells.findLastIndex(Boolean) + 1;

const hasOddQuotes = ({ text }: Line) => text.includes('"') && text.split('"').length % 2 === 0;

/** The lines that are not blank. Those of a cell in quotes are joined. */
export function recordsOf(contents: string): Line[] {
  const lines = [...linesOf(contents)];
  const records: Line[] = [];
  for (let k = 0; k < lines.length; k++) {
    const line = lines[k];
    const isOpen = hasOddQuotes(line) && !isComment(line) && OPEN_QUOTE.test(line.text);
    const below = isOpen ? lines.slice(k + 1, k + MAX_LINES_IN_A_CELL) : [];
    const last = below.findIndex(hasOddQuotes);
    const isClosed = last >= 0 && !OPEN_QUOTE.test(below[last].text.replace(/^"/, 'x"'));
    const rest = isClosed ? below.slice(0, last + 1) : [];
    const text = isClosed ? [line, ...rest].map((part) => part.text).join(" ") : line.text;
    if (/[^,;\s]/.test(text)) records.push({ text, number: line.number });
    k += rest.length;
  }
  return records;
}

/** The cells of a text, with the empty ones at either end. */
export function cellsOf(text: string, separator: string): string[] {
  const normalised = separator === " " ? text.trim().replace(/\s+/g, " ") : text;
  return splitRespectingQuotes(normalised, separator).map((cell) => cell.trim());
}

/** The text of a row without its comment. A mark in quotes starts none, nor does that of `Run #3`. */
function withoutRemark(text: string): string {
  if (!/[#!%/]/.test(text)) return text;
  const masked = text.replace(/"[^"]*"|(?<=\p{L} )#\d/gu, (part) => "_".repeat(part.length));
  const kept = rowText(masked);
  return kept === masked.trim() ? text : text.slice(0, masked.indexOf(kept) + kept.length);
}

function commonest(numbers: readonly number[]): number {
  const count = (n: number) => numbers.filter((other) => other === n).length;
  return numbers.toSorted((a, b) => count(b) - count(a) || b - a)[0];
}

/** The columns of a table, supposing that this separator parts them. */
export class Grid {
  /** The number of columns, without last ones that are usually empty. */
  readonly width: number;
  /** The most cells that a row has. */
  readonly widest: number;
  /** The columns that hold numbers, from 0. */
  readonly numeric: readonly number[];
  /** The cells of the last rows. */
  readonly sample: readonly (readonly string[])[];
  /** How many cells are numbers, less those that only start like one. A wrong separator makes those. */
  readonly score: number;

  constructor(
    readonly separator: string,
    lastLines: readonly Line[],
  ) {
    const lines = lastLines.map(({ text }) => cellsOf(withoutRemark(text), separator));
    const rows = lines.filter((cells) => cells.some(isNumber));
    const usual = commonest(rows.map(({ length }) => length));
    this.sample = rows.filter(({ length }) => length === usual);
    this.width = Math.max(0, ...this.sample.map(filledWidth));
    this.widest = Math.max(0, ...rows.map(({ length }) => length));
    this.numeric = [...Array(this.width).keys()].filter((column) => {
      const cells = this.sample.map((row) => row[column]);
      return cells.some(isNumber) && cells.filter(isNumber).length >= cells.filter(isName).length;
    });
    const cells = lines.flat();
    const garbled = cells.filter((cell) => looksLikeNumber(cell) && !isNumber(cell));
    this.score = cells.filter(isNumber).length - garbled.length;
  }

  /** A # in a text such as `Comet #b` starts no comment, if the row needs the cells after it. */
  cells({ text }: Line): string[] {
    const cells = cellsOf(withoutRemark(text), this.separator);
    const isCut = cells.length < this.width && this.separator !== " ";
    return isCut ? cellsOf(text, this.separator) : cells;
  }

  /** Whether a line is meant as a row, even with a misprint or a gap. */
  isRow(line: Line): boolean {
    if (isComment(line)) return false;
    const cells = this.cells(line);
    const isValue = (cell = "") => looksLikeNumber(cell) || isMissingValue(cell);
    const values = this.numeric.filter((column) => isValue(cells[column])).length;
    const words = this.numeric.filter((column) => isName(cells[column] ?? "")).length;
    const isWhole = cells.length >= this.width && filledWidth(cells) <= this.widest;
    if (values === 0) return false;
    if (this.separator === " ") return values > words && (isWhole || cells.every(isValue));
    return values >= words && (isWhole || 2 * values >= this.numeric.length);
  }
}
