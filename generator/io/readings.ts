/** Numbers in a table that may not be values: an index, the labels of columns, or a title's. */
import { countsFrom, parseNumber, rowText, splitCells, type Line, type Rows } from "./cells.js";
import {
  firstRows,
  hasQuotedName,
  hasRemark,
  headerCells,
  isAllQuoted,
  lastRowText,
  type Layout,
} from "./layout.js";

/** What the text of a file says for another reading of it, apart from how its numbers are used. */
export type Evidence = "strong" | "some" | "none";

/** Another way to read a file than the one that is taken. */
export interface OtherReading {
  readonly rows: Rows;
  /** Whether the two differ in a row (0) or in a column (1). */
  readonly axis: 0 | 1;
  /** Which one, from 1, if it is not the first. */
  readonly position?: number;
  readonly evidence: Evidence;
  /** Says what was taken for what, and how to write the file if the other reading is meant. */
  readonly advice: string;
}

export interface Readings {
  readonly rows: Rows;
  readonly others: readonly OtherReading[];
}

/** The names that pandas, R and MATLAB give to an index that has become a column. */
const INDEX_NAME = /^(index|level_0|\.\.\.1|Row|row\.?names?|rn)$/;

/** What pandas and R call a column that had no name when they read it, or no name at all. */
const NO_NAME = /^(|Unnamed: \d+|\.\.\.\d+)$/;

/** What people, spreadsheets and pandas' margins call a row of sums. */
export const NAME_OF_SUMS = /^((grand )?totals?|sums?|all):?$/i;

/** The labels that R gives to columns without names. */
const LABEL_FROM_R = /^[VX]\d+$/;

/** A whole number with a point, which pandas writes in a column of floats but not in a label. */
const WHOLE_FLOAT = /\d\.0(?!\d)/;

/** The numbers that start a line, if words follow. */
const LEADING_NUMBERS = /^([-+−–]?[.,]?\d[-+\d.,ed]*[;\s]+)+/i;

const quote = ({ text }: Line) => JSON.stringify(text.trim().replace(/(?<=^.{30}).+/, "…"));

function describeTitle(line: Line): string {
  return `Line ${line.number}, ${quote(line)}, is skipped as a title. If it holds values, put # before the remark. If not, start the line with #.`;
}

export function describeHeaderOfNumbers(line: Line, isNumbered: boolean): string {
  const inPandas = isNumbered ? ", or write the file with header=False in pandas" : "";
  return `Line ${line.number}, ${quote(line)}, is taken for values. If it is a header, start it with #${inPandas}.`;
}

export function describeSums(lineNumber: number, name: string): string {
  return `Line ${lineNumber}, "${name}", is taken for values. If it sums the rows above, start it with #. If not, give it another name.`;
}

function columnOf({ columnCount, values, lineNumbers }: Rows, column: number): number[] {
  return lineNumbers.map((_, row) => values[row * columnCount + column]);
}

function withoutColumn({ columnCount, values, lineNumbers }: Rows, column: number): Rows {
  const kept = values.filter((_, k) => k % columnCount !== column);
  return { columnCount: columnCount - 1, values: kept, lineNumbers };
}

function withoutFirstRow({ columnCount, values, lineNumbers }: Rows): Rows {
  return { columnCount, values: values.slice(columnCount), lineNumbers: lineNumbers.slice(1) };
}

/** The labels of the columns, or none. A line of units may follow them. */
function labelsOf({ preamble, separator, labelCount }: Layout, { columnCount }: Rows): string[] {
  const lines = preamble.map((line) => headerCells(line, separator));
  const width = columnCount + labelCount;
  return (
    lines.find((cells) => cells.length === width) ??
    lines.findLast((cells) => cells.length > 0) ??
    []
  );
}

/** Leaves out a first column that is certainly an index, and notes one that may be. */
function readIndex(rows: Rows, layout: Layout, first: Line): Readings {
  const { columnCount } = rows;
  if (columnCount < 2) return { rows, others: [] };
  const column = columnOf(rows, 0);
  const labels = labelsOf(layout, rows).slice(layout.labelCount);
  const isCounted = countsFrom(0, column) || countsFrom(1, column);
  const name = labels.length >= columnCount ? labels[0] : undefined;
  const isNameless = name === "" || name === "Unnamed: 0";
  const isOneShort = layout.labelCount === 0 && labels.length === columnCount - 1;
  const isFromR = isOneShort && isCounted && labels.every((label) => LABEL_FROM_R.test(label));

  if (isFromR || (isNameless && column.every((x) => Number.isInteger(x) && x >= 0))) {
    const rest = withoutColumn(rows, 0);
    // An index may have several levels, or an old one may have been written again beside it.
    const inner = readIndex(rest, { ...layout, labelCount: layout.labelCount + 1 }, first);
    if (isCounted || inner.rows !== rest) return inner;
    const advice =
      "Its first column has no name, and is skipped as an index. If it holds values, name it.";
    return { rows: rest, others: [{ rows, axis: 1, evidence: "none", advice }] };
  }

  const isQuoted = layout.labelCount === 0 && hasQuotedName(first);
  if (!isNameless && !isQuoted && !(isCounted && column.length > 1)) return { rows, others: [] };
  const isMarked = isNameless || isQuoted || INDEX_NAME.test(name ?? "");
  if (layout.labelCount > 0 && !isMarked) return { rows, others: [] };
  const isLabelled = isOneShort && (layout.separator !== " " || column[0] === 0);
  const evidence = isMarked ? "strong" : isLabelled && labels.length > 1 ? "some" : "none";
  const advice = `Its first column (${column.slice(0, 3).join(", ")}${column.length > 3 ? ", …" : ""}) is taken for values. If it is an index, write the file without it: index=False in pandas, row.names=FALSE in R.`;
  return { rows, others: [{ rows: withoutColumn(rows, 0), axis: 1, evidence, advice }] };
}

/** Columns after the first that count the rows and have no name, as when two tables were joined. */
function laterIndices(rows: Rows, labels: readonly string[]): OtherReading[] {
  if (rows.lineNumbers.length < 2) return [];
  return labels.flatMap((label, column) => {
    if (column === 0 || !NO_NAME.test(label)) return [];
    const values = columnOf(rows, column);
    if (!countsFrom(0, values) && !countsFrom(1, values)) return [];
    const position = column + 1;
    const advice = `Column ${position} of its values has no name and counts the rows, but is taken for values. If it is an index, remove it. If not, name it.`;
    return { rows: withoutColumn(rows, column), axis: 1, position, evidence: "strong", advice };
  });
}

/** The labels of the last `count` columns, if a header has one for each column. The last may be empty. */
function lastLabels(layout: Layout, numbers: Rows, count: number): string[] {
  const { preamble, separator, labelCount } = layout;
  const labels = labelsOf(layout, numbers);
  const missing = numbers.columnCount + labelCount - labels.length;
  const endsEmpty =
    separator !== " " && preamble.at(-1)?.text.replace(/""$/, "").endsWith(separator);
  if (missing === 1 && endsEmpty) return [...labels, ""].slice(-count);
  return missing === 0 ? labels.slice(-count) : [];
}

/** A last row whose name says that it sums the others. */
function rowOfSums(
  rows: Rows,
  { separator, labelCount }: Layout,
  contents: string,
): OtherReading[] {
  const { columnCount, values, lineNumbers } = rows;
  const position = lineNumbers.length;
  if (labelCount === 0 || position < 2) return [];
  const names = splitCells(lastRowText(contents), separator).slice(0, labelCount);
  const name = names.find((cell) => NAME_OF_SUMS.test(cell));
  if (name === undefined) return [];
  const above = {
    columnCount,
    values: values.slice(0, -columnCount),
    lineNumbers: lineNumbers.slice(0, -1),
  };
  const advice = describeSums(lineNumbers[position - 1], name);
  return [{ rows: above, axis: 0, position, evidence: "strong", advice }];
}

/** A first row that may label the columns, as 0,1,2 does in pandas, or be a title such as `5 % salt`. */
function firstRowAsHeader(
  rows: Rows,
  layout: Layout,
  [first, second]: readonly Line[],
  contents: string,
): OtherReading | undefined {
  const { columnCount, lineNumbers } = rows;
  if (lineNumbers.length < 2) return undefined;
  const cells = splitCells(rowText(first.text), layout.separator).slice(layout.labelCount);
  const hasHeader = labelsOf(layout, rows).length === columnCount + layout.labelCount;
  const isNumbered = !hasHeader && countsFrom(0, cells);
  const isQuoted = !hasHeader && isAllQuoted(first) && !second.text.includes('"');
  const mayBeTitle = hasRemark(first) && !hasRemark(second);
  if (!isNumbered && !isQuoted && !mayBeTitle) return undefined;

  // A vector may well start at 0, and a square matrix with 0, 1.
  const isOrdinary = columnCount === 1 || columnCount === lineNumbers.length;
  const isFromPandas = isNumbered && layout.separator !== " " && columnCount > 2;
  let evidence: Evidence = isFromPandas ? "some" : "none";
  if (isNumbered && WHOLE_FLOAT.test(contents)) evidence = isOrdinary ? "some" : "strong";
  if (isQuoted) evidence = "strong";
  const advice = describeHeaderOfNumbers(first, isNumbered);
  return { rows: withoutFirstRow(rows), axis: 0, evidence, advice };
}

/** Titles that start with a whole row of numbers, as `2.5 heavy` does above a column. */
function titlesAsRows(rows: Rows, { preamble }: Layout): OtherReading | undefined {
  const { columnCount, values, lineNumbers } = rows;
  const numbersIn = (line: Line) => {
    const [start] = LEADING_NUMBERS.exec(line.text.trim()) ?? [""];
    const cells = start.split(columnCount > 1 && !/[;\s]\S/.test(start) ? /[,;\s]+/ : /,?[;\s]+/);
    return cells.filter((cell) => cell !== "").map((cell) => parseNumber(cell.replace(/,$/, "")));
  };
  const isRow = (line: Line) => {
    const numbers = numbersIn(line);
    return numbers.length === columnCount && numbers.every(Number.isFinite);
  };
  const written = preamble.filter((line) => rowText(line.text) !== "");
  const titles = written.slice(written.findLastIndex((line) => !isRow(line)) + 1);
  if (titles.length === 0) return undefined;
  const above = titles.flatMap(numbersIn);
  const [first] = titles;
  return {
    rows: {
      columnCount,
      values: above.concat(values),
      lineNumbers: titles.map((line) => line.number).concat(lineNumbers),
    },
    axis: 0,
    // A title often starts with a count or a year.
    evidence: above.length === 1 && /^\s*\d+\s*\p{L}/u.test(first.text) ? "none" : "some",
    advice: describeTitle(first),
  };
}

/** Whether the first row gives the size of the rest, as `3 ! masses` does for a program in Fortran. */
function startsWithSize({ columnCount, values, lineNumbers }: Rows, first: Line): boolean {
  const size = [lineNumbers.length - 1, columnCount];
  const isSize = values.slice(0, columnCount).every((x, axis) => x === size[axis]);
  return isSize && size[0] > 0 && hasRemark(first) && !rowText(first.text).includes(".");
}

/** The values among the numbers of a table, and the other ways in which it could be meant. */
export function readingsOf(numbers: Rows, layout: Layout, contents: string): Readings {
  const lines = firstRows(contents, layout.preamble, 2);
  if (layout.labelCount === 0 && startsWithSize(numbers, lines[0]) && !hasRemark(lines[1])) {
    const advice = describeTitle(lines[0]);
    const others = [{ rows: numbers, axis: 0, evidence: "some", advice } as const];
    return { rows: withoutFirstRow(numbers), others };
  }
  const { rows, others } = readIndex(numbers, layout, lines[0]);
  const strays = [
    ...laterIndices(rows, lastLabels(layout, numbers, rows.columnCount)),
    ...rowOfSums(rows, layout, contents),
  ];
  if (rows !== numbers) return { rows, others: [...strays, ...others] };
  const ofFirstRow = [firstRowAsHeader(rows, layout, lines, contents), titlesAsRows(rows, layout)];
  return {
    rows,
    others: [...strays, ...ofFirstRow.filter((other) => other !== undefined), ...others],
  };
}
