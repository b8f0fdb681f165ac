/** Tables of numbers, as people, spreadsheets, Fortran, Python, R, Julia and MATLAB write them. */
import { InputError } from "../support/errors.js";
import {
  isMissingValue,
  linesOf,
  parseNumber,
  rowText,
  splitCells,
  type FailAtLine,
  type Line,
  type Rows,
} from "./cells.js";
import { DecimalMarkCheck } from "./decimal-marks.js";
import { detectLayout, type Layout } from "./layout.js";
import { isMatrixMarket, readMatrixMarket } from "./matrix-market.js";
import { readingsOf, type OtherReading } from "./readings.js";
import { withoutTextColumns } from "./text-columns.js";
import { MAX_TABLE_MEGABYTES, readTextFile } from "./text-file.js";

/** The numbers of a file, as a vector or a matrix. */
export interface Table {
  /** A single row, or a single column, is a vector. */
  readonly shape: readonly number[];
  /** Row by row. */
  readonly values: readonly number[];
}

/** Another table that the writer of a file may have meant. */
export type OtherTable = Table & Omit<OtherReading, "rows">;

/** The table in a file, with its other readings. */
export interface FileTable extends Table {
  readonly file: string;
  readonly others: readonly OtherTable[];
}

/** The numbers of a file with their layout, for a reader that needs the header or line numbers. */
export interface Sheet extends Rows {
  /** The titles, comments and header above the numbers. */
  readonly preamble: readonly Line[];
  /** Whether an index or names start the rows. They are not among the values. */
  readonly hasLabels: boolean;
  readonly others: readonly OtherReading[];
}

const MAX_VALUES = 1e7;

/** How a spreadsheet writes a lone cell that is empty, or too narrow for its number. */
const BLANKED_CELL = /^(""|#{4,})$/;

const countLeadingTabs = (text: string) => text.search(/[^\t]|$/);

/** What to do about a cell that is no number, if its form tells. */
function remedyFor(cell: string): string {
  if (cell === "" || isMissingValue(cell) || /^(nan$|n\/a$|#)/i.test(cell))
    return " Fill in the missing value.";
  if (/^\([\d.,]+\)$|^[\d.,]+-$/.test(cell))
    return " Write a negative number with a minus before it.";
  return /\d[.,\s']\d{3}[.,\s']\d/.test(cell) ? " Write no marks for thousands." : "";
}

/** Collects the lines below the preamble, and checks that each is a row like the first. */
class RowReader {
  readonly values: number[] = [];
  readonly lineNumbers: number[] = [];
  columnCount = 0;
  private leadingTabs = 0;

  constructor(
    private readonly layout: Layout,
    private readonly maxValues: number,
    private readonly decimalMarks: DecimalMarkCheck,
    private readonly fail: FailAtLine,
  ) {}

  read(line: Line): void {
    const { separator, labelCount } = this.layout;
    const text = rowText(line.text);
    const written = splitCells(text, separator);
    const cells = labelCount > 0 ? written.slice(labelCount) : written;
    if (this.columnCount === 1 && BLANKED_CELL.test(line.text.trim())) {
      this.fail("This row's value is missing.", line);
    }
    if (written.length === 0) return;
    if (cells.length === 0) this.fail("This row's name or its values are missing.", line);
    if (this.isAtFirstRow) {
      this.columnCount = cells.length;
      this.leadingTabs = countLeadingTabs(line.text);
    }
    this.checkAlignment(cells.length, line);
    this.decimalMarks.checkRow(labelCount > 0 ? cells.join(separator) : text, line);
    cells.forEach((cell, column) => this.readCell(cell, column, line));
    this.lineNumbers.push(line.number);
  }

  private get isAtFirstRow(): boolean {
    return this.lineNumbers.length === 0;
  }

  private checkAlignment(cellCount: number, line: Line): void {
    const firstLine = this.lineNumbers[0];
    if (this.layout.separator === "\t" && countLeadingTabs(line.text) !== this.leadingTabs) {
      this.fail(
        `This row starts in another column than the one on line ${firstLine}. Fill the empty cell.`,
        line,
      );
    }
    if (cellCount !== this.columnCount) {
      const count = cellCount === 1 ? "1 value" : `${cellCount} values`;
      const advice =
        this.layout.separator === "," ? " With decimal commas, part the values by semicolons." : "";
      this.fail(
        `This row has ${count}, and the one on line ${firstLine} has ${this.columnCount}.${advice}`,
        line,
      );
    }
  }

  private readCell(cell: string, column: number, line: Line): void {
    const value = parseNumber(cell);
    if (!Number.isFinite(value)) {
      const quoted = JSON.stringify(cell.slice(0, 40));
      const advice = this.isAtFirstRow ? " If this line is a title, start it with #." : "";
      this.fail(
        `Value ${column + 1} is ${quoted}, not a finite number.${remedyFor(cell)}${advice}`,
        line,
        cell,
      );
    }
    this.decimalMarks.checkCell(cell, line);
    this.values.push(value);
    if (this.values.length > this.maxValues) {
      const limit = this.maxValues.toExponential();
      this.fail(`The file has over ${limit} values, the limit for its kind.`, line);
    }
  }
}

/** Reads a file of numbers, and keeps its layout. */
export function readSheet(file: string, maxValues = MAX_VALUES): Sheet {
  const text = readTextFile(file, MAX_TABLE_MEGABYTES);
  const fail: FailAtLine = (cause, line, cell) => {
    const column = cell ? line.text.indexOf(cell) + 1 : undefined;
    throw new InputError(cause, { file, line: line.number, column });
  };
  if (isMatrixMarket(text)) {
    const matrix = readMatrixMarket(text, maxValues, fail);
    return { ...matrix, preamble: [], hasLabels: false, others: [] };
  }
  const contents = withoutTextColumns(text);
  const layout = detectLayout(contents);
  if (!layout) throw new InputError("The file holds no numbers.", { file });
  const { preamble, separator, labelCount } = layout;
  const decimalMarks = new DecimalMarkCheck(separator, fail);
  const reader = new RowReader(layout, maxValues, decimalMarks, fail);
  for (const line of linesOf(contents)) {
    if (line.number > preamble.length) reader.read(line);
  }
  decimalMarks.checkEnd(labelCount > 0 ? undefined : preamble.at(-1));
  const { columnCount, values, lineNumbers } = reader;
  const { rows, others } = readingsOf({ columnCount, values, lineNumbers }, layout, contents);
  const hasLabels = labelCount > 0 || rows.columnCount < columnCount;
  return { ...rows, preamble, hasLabels, others };
}

function tableOf({ columnCount, values, lineNumbers }: Rows): Table {
  const rowCount = lineNumbers.length;
  const isVector = rowCount === 1 || columnCount === 1;
  return { shape: isVector ? [values.length] : [rowCount, columnCount], values };
}

/** Reads a file of numbers as a vector or a matrix, for a caller that will weigh its readings. */
export function readFileTable(file: string): FileTable {
  const sheet = readSheet(file);
  const others = sheet.others.map(({ rows, ...reading }) => ({ ...reading, ...tableOf(rows) }));
  return { ...tableOf(sheet), file, others };
}

/**
 * Reads a file of numbers as a vector or a matrix. If the file has two readings, the shape that is
 * needed decides. A table that does not fit is still returned, for the caller to refuse.
 */
export function readTable(
  file: string,
  fits: (shape: readonly number[]) => boolean = () => true,
): Table {
  const { shape, values, others } = readFileTable(file);
  const other = fits(shape) ? undefined : others.find((reading) => fits(reading.shape));
  if (!other) return { shape, values };
  // That a vector starts at 0, say, is too little reason to drop a value: its length may be wrong.
  if (other.evidence === "none" && other.axis === 0 && shape.length === 1) {
    const needed = other.values.length;
    throw new InputError(`This has ${shape[0]} values, not ${needed}. ${other.advice}`, { file });
  }
  return { shape: other.shape, values: other.values };
}
