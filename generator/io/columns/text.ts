/** Some columns of a table in text. The others may hold anything. */
import { InputError } from "../../support/errors.js";
import {
  countsFrom,
  isName,
  parseNumber,
  remedyFor,
  type FailAtLine,
  type Line,
} from "../cells.js";
import { DecimalMarkCheck } from "../decimal-marks.js";
import { describeHeaderOfNumbers, describeSums, NAME_OF_SUMS } from "../readings.js";
import { failAtLineOf, type OtherTable, type Table } from "../table.js";
import { findColumns, type Column, type Heading } from "./choice.js";
import { detectColumnLayout, type ColumnLayout } from "./header.js";
import { filledWidth, isComment, isNumber, recordsOf } from "./records.js";

/** Why the columns have no names, if a line seems to give them. */
function adviceOn({ grid, header, preamble, rows }: ColumnLayout, columns: readonly Column[]) {
  if (header) return "";
  if (columns.some(({ text }) => isNumber(text) && grid.cells(rows[0]).includes(text))) {
    return ` If line ${rows[0].number} is a header, put the column's name in quotes.`;
  }
  const line = preamble.at(-1);
  return line
    ? ` Line ${line.number} is no header, as it does not have a name for each column.`
    : "";
}

function headingOf(file: string, layout: ColumnLayout, columns: readonly Column[]): Heading {
  const labels = layout.header?.labels;
  const width = labels?.length ?? layout.grid.width;
  return { file, width, labels, advice: adviceOn(layout, columns) };
}

/** A cell more or less would move the others into the wrong columns. Last cells of text may lack. */
function checkWidth(
  cells: readonly string[],
  line: Line,
  { grid, header }: ColumnLayout,
  fail: FailAtLine,
): void {
  const width = header?.labels.length ?? grid.width;
  const isSpaced = grid.separator === " ";
  const least = isSpaced ? width : (grid.numeric.at(-1) ?? 0) + 1;
  if (cells.length >= least && filledWidth(cells) <= width) return;
  const advice =
    cells.length < least
      ? `Give each column a cell${isSpaced ? ", such as NA" : ""}, or start a line that is no row with #.`
      : `Put quotes around a cell that holds ${isSpaced ? "a space" : "the separator"}.`;
  const count = cells.length === 1 ? "1 cell" : `${cells.length} cells`;
  fail(`This row has ${count}, and the table has ${width} columns. ${advice}`, line);
}

/** The readings without a first row that may be a header, or a last one that may be a sum. */
function otherReadings({ shape, values }: Table, layout: ColumnLayout, rows: readonly Line[]) {
  const { grid, header } = layout;
  const [rowCount, width] = shape;
  const others: OtherTable[] = [];
  if (rowCount < 2) return others;
  const shorter = { shape: [rowCount - 1, width], axis: 0 } as const;

  const first = grid.cells(rows[0]);
  const numbers = first.filter(isNumber);
  const isCounted = numbers.length > 1 && countsFrom(Number(numbers[0]), numbers);
  const hasWord = grid.numeric.some((column) => isName(first[column] ?? ""));
  if ((!header || isComment(header.line)) && (isCounted || hasWord)) {
    const hasDecimals = rows.slice(1).some(({ text }) => text.includes("."));
    const isFromPandas = hasDecimals && numbers[0] === "0" && grid.separator !== " ";
    const evidence = hasWord || isFromPandas ? "strong" : hasDecimals ? "some" : "none";
    const advice = describeHeaderOfNumbers(rows[0], numbers[0] === "0");
    others.push({ ...shorter, values: values.slice(width), evidence, advice });
  }

  const last = rows[rowCount - 1];
  const [name] = grid.cells(last).filter(isName);
  if (NAME_OF_SUMS.test(name ?? "")) {
    const advice = describeSums(last.number, name);
    const above = values.slice(0, -width);
    others.push({ ...shorter, values: above, position: rowCount, evidence: "strong", advice });
  }
  return others;
}

/** A matrix with the chosen columns, and its other readings. */
export function pickFromText(
  file: string,
  contents: string,
  columns: readonly Column[],
  maxValues: number,
): Table & { others: OtherTable[] } {
  const layout = detectColumnLayout(recordsOf(contents), columns);
  const rows = layout?.rows.filter((line) => !isComment(line)) ?? [];
  if (!layout || rows.length === 0) throw new InputError("The file holds no numbers.", { file });
  const { grid, header } = layout;
  const positions = findColumns(columns, headingOf(file, layout, columns));
  const fail = failAtLineOf(file);
  const decimalMarks = new DecimalMarkCheck(grid.separator, fail);
  const values: number[] = [];
  for (const line of rows) {
    const cells = grid.cells(line);
    checkWidth(cells, line, layout, fail);
    if (!header) decimalMarks.checkRow(line.text, line);
    for (const position of positions) {
      const cell = cells[position] ?? "";
      const value = parseNumber(cell);
      if (!Number.isFinite(value)) {
        const label = header?.labels[position];
        const column = label ? `"${label}"` : position + 1;
        const quoted = JSON.stringify(cell.slice(0, 40));
        fail(`Column ${column} has ${quoted}, not a finite number.${remedyFor(cell)}`, line, cell);
      }
      decimalMarks.checkCell(cell, line);
      values.push(value);
    }
    if (values.length > maxValues) {
      fail(`The file has over ${maxValues.toExponential()} values, the limit for its kind.`, line);
    }
  }
  decimalMarks.checkEnd(header ? undefined : layout.preamble.at(-1));
  const table = { shape: [rows.length, positions.length], values };
  return { ...table, others: otherReadings(table, layout, rows) };
}
