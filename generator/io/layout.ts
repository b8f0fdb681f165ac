/** Where the numbers of a table are: below its titles and header, and beside its row names. */
import {
  countsFrom,
  detectSeparator,
  isDataRow,
  isMissingValue,
  isName,
  linesOf,
  looksLikeNumber,
  parseNumber,
  rowText,
  splitCells,
  withoutComment,
  type Line,
} from "./cells.js";

export interface Layout {
  /** The titles, comments and header above the numbers. */
  readonly preamble: readonly Line[];
  readonly separator: string;
  /** How many cells at the start of each row name it, and are not among its values. */
  readonly labelCount: number;
}

const MAX_PREAMBLE_LINES = 1e5;

/** A row's name that starts like a number, such as `2024-03` or `12:30`. */
const CODE_OR_TIME = /^\d+[:_-]\d/;

/** The cells of a line of labels. The first may be empty, even before a tab. */
export function headerCells(line: Line, separator: string): string[] {
  const cells = splitCells(rowText(line.text), separator);
  const emptyCells = separator === "\t" ? (/^\t*/.exec(line.text)?.[0].length ?? 0) : 0;
  return cells.length === 0 ? [] : [...Array<string>(emptyCells).fill(""), ...cells];
}

/** Whether only the start of a row is in quotes, as R writes a row's name before its numbers. */
export function hasQuotedName(line: Line): boolean {
  return /^"[^",]*"[^"]*\d[^"]*$/.test(rowText(line.text));
}

/** Whether every cell of a line is in quotes. */
export function isAllQuoted(line: Line): boolean {
  return /^("[^"]*"[,;\s]*)+$/.test(rowText(line.text));
}

/** Whether a line has a remark after a number, as `2.5 ! heavy` does. */
export function hasRemark({ text }: Line): boolean {
  return rowText(text) !== withoutComment(text);
}

/** The first few lines below a preamble that are not blank. */
export function firstRows(contents: string, preamble: readonly Line[], count: number): Line[] {
  const rows: Line[] = [];
  for (const line of linesOf(contents)) {
    if (line.number > preamble.length && /[^,;\s]/.test(rowText(line.text))) rows.push(line);
    if (rows.length === count) break;
  }
  return rows;
}

/** The first line that passes a test, and those above it. */
function findLine(contents: string, test: (line: Line) => boolean) {
  const above: Line[] = [];
  for (const line of linesOf(contents)) {
    if (test(line)) return { line, above };
    if (above.push(line) > MAX_PREAMBLE_LINES) break;
  }
  return undefined;
}

/** The text of the last line that is not blank. */
export function lastRowText(contents: string): string {
  let end = contents.length;
  while (end > 0) {
    const start = contents.lastIndexOf("\n", end - 1) + 1;
    const text = rowText(contents.slice(start, end));
    if (/[^,;\s]/.test(text)) return text;
    end = start - 1;
  }
  return "";
}

/** A cell with a space in it shows a wrong separator, as the comma is in `a 1,5 2,5`. */
function isMeantAsValue(cell: string): boolean {
  return (looksLikeNumber(cell.replace(/^\(/, "")) && !/\s/.test(cell)) || isMissingValue(cell);
}

/** How many cells name a row that has words before its numbers, or 0. An index may come first. */
function countNames(text: string, separator: string): number {
  const cells = splitCells(text, separator);
  const count = cells.findLastIndex(isName) + 1;
  const values = cells.slice(count);
  const areNames = cells
    .slice(0, count)
    .every((cell, column) => isName(cell) || (column === 0 && /^\d+$/.test(cell)));
  const isSentence = separator === " " && count > 1 && !text.startsWith('"');
  const areValues = values.length > 0 && values.every((cell) => !cell || isMeantAsValue(cell));
  return areNames && areValues && !isSentence ? count : 0;
}

/**
 * The layout of a table whose rows start with names, such as `Earth,1,0`. Such a row looks much like
 * a title, so the last one, which cannot be a title, shows what to look for.
 */
function layoutWithNames(contents: string): Layout | undefined {
  const last = lastRowText(contents);
  const separator = [";", "\t", ",", " "].find((mark) => countNames(last, mark) > 0);
  if (!separator) return undefined;
  const labelCount = countNames(last, separator);
  const cellsOf = (line: Line) => headerCells(line, separator).length;
  const width = splitCells(last, separator).length;
  const isRow = (line: Line) => {
    const mayBeTitle = separator === " " && cellsOf(line) === 2 && width > 2;
    if (countNames(rowText(line.text), separator) === labelCount) return !mayBeTitle;
    // A row with a misprint, or with an odd name, must not pass for the header.
    const cells = headerCells(line, separator);
    if (separator === " " || cells.length !== width || isAllQuoted(line)) return false;
    const name = cells[labelCount - 1];
    const numbers = cells.slice(labelCount).filter(looksLikeNumber);
    return (
      name !== "" && Number.isNaN(parseNumber(name)) && 2 * numbers.length >= width - labelCount
    );
  };
  const first = findLine(contents, isRow);
  if (!first) return undefined;

  const written = first.above.filter((line) => cellsOf(line) > 0);
  const isHeader = (line: Line) =>
    isAllQuoted(line) || (separator !== " " && cellsOf(line) === width);
  const header = written.findLast(isHeader);
  const hasNamelessColumn =
    header !== undefined && (headerCells(header, separator)[0] === "" || cellsOf(header) < width);
  const isUnnamedRow = (line: Line) =>
    isDataRow(rowText(line.text)) && !(line === header && hasNamelessColumn);
  const startsWithIndex = !isName(splitCells(last, separator)[0]);
  const isLoneLine = !header && firstRows(contents, first.above, 2).length < 2;
  // `bead 1,5` may hold the number 1,5.
  const isAmbiguous = !header && separator === "," && /^[^,"]* -?\d+,\d+$/.test(last);
  if (written.some(isUnnamedRow) || isLoneLine || isAmbiguous) return undefined;
  if (startsWithIndex && !hasNamelessColumn) return undefined;
  // The rows start right below a header, so that one whose values are all missing is reported.
  return { preamble: first.above.slice(0, header?.number), separator, labelCount };
}

/**
 * Drops the lines at the end of a preamble that turn out to be rows, once the separator and the
 * number of columns are known. One may have a remark after its values. A bad one must be reported,
 * not skipped: the space in the misprinted row `about 1,2` hides that its separator is a comma.
 */
function withoutRows(preamble: Line[], separator: string, columnCount: number): Line[] {
  const isRow = (line: Line) => {
    const text = rowText(line.text);
    const cells = splitCells(text, separator);
    if (cells.length !== columnCount) return false;
    return isDataRow(text, separator) || cells.every(isMissingValue);
  };
  const isBlank = (line: Line) => rowText(line.text) === "";
  const lastTitle = preamble.findLastIndex((line) => !isRow(line) && !isBlank(line));
  const firstRemark = preamble.findIndex((line, k) => k > lastTitle && hasRemark(line));
  const end = preamble.findLastIndex((line) => !isRow(line)) + 1;
  return preamble.slice(0, firstRemark < 0 ? end : Math.min(firstRemark, end));
}

/**
 * Whether the first line of numbers labels the columns of a table with an index, as pandas' `,0,1`
 * does. It cannot be a row, as it has no number above the index. But it may be a row with a gap, so
 * the labels or the index must look like what programs write.
 */
function isHeaderOfNumbers(lines: readonly Line[], separator: string): boolean {
  const [header, ...rows] = lines.map((line) => headerCells(line, separator));
  if (rows.length === 0 || rows[0][0] === "") return false;
  const index = rows.map(([cell]) => cell);
  const labels = header.slice(1 - rows[0].length);
  const isCounted = (start: number) => index.length > 1 && countsFrom(start, index);
  if (header.length === rows[0].length - 1) {
    const isFromR = isAllQuoted(lines[0]) && hasQuotedName(lines[1]);
    return isFromR || (countsFrom(0, labels) && isCounted(0));
  }
  if (header.length !== rows[0].length || header.length < 2) return false;
  if (isName(header[0])) return countsFrom(0, labels) && isCounted(0);
  const repeatsLabels =
    index.length > 1 && index.every((cell, k) => /^\d+$/.test(cell) && cell === labels[k]);
  const isIndexed = isCounted(0) || isCounted(1) || repeatsLabels || hasQuotedName(lines[1]);
  return header[0] === "" && (countsFrom(0, labels) || isIndexed);
}

/** The layout of a table whose rows start with numbers. The first of them gives the separator. */
function layoutOfNumbers(contents: string): Layout | undefined {
  const first =
    findLine(contents, (line) => isDataRow(withoutComment(line.text))) ??
    findLine(contents, (line) => isDataRow(rowText(line.text)));
  if (!first) return undefined;
  const lines = firstRows(contents, first.above, 3);
  const text = rowText(first.line.text);

  // A header with a single label shows no separator, so the row below it is asked.
  const below = detectSeparator(rowText(lines.at(1)?.text ?? ""));
  const width = headerCells(first.line, below).length;
  const hasHeader =
    width > 2 && first.above.some((line) => headerCells(line, below).length === width);
  if (!(hasHeader && below !== " ") && isHeaderOfNumbers(lines, below)) {
    return { preamble: [...first.above, first.line], separator: below, labelCount: 1 };
  }
  const separator = detectSeparator(text);
  const cells = splitCells(text, separator);
  const preamble = withoutRows(first.above, separator, cells.length);
  const header = preamble.findLast((line) => rowText(line.text) !== "");
  const labels = header ? headerCells(header, separator) : [];
  const isNameless = labels.length === cells.length && labels[0] === "";
  const isOneShort = header && isAllQuoted(header) && labels.length === cells.length - 1;
  const hasRowNames =
    ((isOneShort || isNameless) && hasQuotedName(first.line)) ||
    (isNameless && CODE_OR_TIME.test(cells[0]));
  return { preamble, separator, labelCount: hasRowNames ? 1 : 0 };
}

/** The layout of a table, or undefined if the text has no row of numbers. */
export function detectLayout(contents: string): Layout | undefined {
  return layoutWithNames(contents) ?? layoutOfNumbers(contents);
}
