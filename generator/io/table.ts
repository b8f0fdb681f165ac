/** Tables of numbers, as people, spreadsheets, Fortran and `numpy.savetxt` write them. */
import { InputError } from "../support/errors.js";
import {
  detectSeparator,
  isDataRow,
  isMissingValue,
  parseNumber,
  splitCells,
  withoutComment,
  type Line,
} from "./cells.js";
import { DecimalMarkCheck, type FailAtLine } from "./decimal-marks.js";
import { MAX_TABLE_MEGABYTES, readTextFile } from "./text-file.js";

/** The numbers of a file, as a vector or a matrix. */
export interface Table {
  /** A single row, or a single column, is a vector. */
  readonly shape: readonly number[];
  /** Row by row. */
  readonly values: readonly number[];
}

/** The numbers of a file with their layout, for a reader that needs the header or line numbers. */
export interface Sheet {
  /** The titles, comments and header above the numbers. */
  readonly preamble: readonly Line[];
  readonly columnCount: number;
  /** Row by row. */
  readonly values: readonly number[];
  /** For each row, the number of its line in the file. */
  readonly lineNumbers: readonly number[];
}

const MAX_VALUES = 1e7;
const MAX_PREAMBLE_LINES = 1e5;

/** How a spreadsheet writes a lone cell that is empty, or too narrow for its number. */
const BLANKED_CELL = /^(""|#{4,})$/;

function* linesOf(text: string): Generator<Line> {
  let start = 0;
  for (let number = 1; start < text.length; number++) {
    const newline = text.indexOf("\n", start);
    const end = newline < 0 ? text.length : newline;
    yield { text: text.slice(start, end), number };
    start = end + 1;
  }
}

/**
 * Drops the lines at the end of a preamble that turn out to be bad rows, once the separator and the
 * number of columns are known. They must be reported, not skipped. For example, the space in the
 * misprinted row `about 1,2` hides that its separator is a comma.
 */
function withoutBadRows(preamble: Line[], separator: string, columnCount: number): Line[] {
  const isRow = (line: Line) => {
    const text = withoutComment(line.text);
    const cells = splitCells(text, separator);
    if (cells.length !== columnCount) return false;
    return isDataRow(text, separator) || cells.every(isMissingValue);
  };
  return preamble.slice(0, preamble.findLastIndex((line) => !isRow(line)) + 1);
}

/** Finds the first row of numbers, which gives the separator and ends the preamble. */
function detectLayout(contents: string, file: string): { preamble: Line[]; separator: string } {
  const preamble: Line[] = [];
  for (const line of linesOf(contents)) {
    const text = withoutComment(line.text);
    if (isDataRow(text)) {
      const separator = detectSeparator(text);
      const columnCount = splitCells(text, separator).length;
      return { preamble: withoutBadRows(preamble, separator, columnCount), separator };
    }
    preamble.push(line);
    if (preamble.length > MAX_PREAMBLE_LINES) break;
  }
  throw new InputError("The file holds no numbers.", { file });
}

const countLeadingTabs = (text: string) => text.search(/[^\t]|$/);

/** Collects the lines below the preamble, and checks that each is a row like the first. */
class RowReader {
  readonly values: number[] = [];
  readonly lineNumbers: number[] = [];
  columnCount = 0;
  private leadingTabs = 0;

  constructor(
    private readonly separator: string,
    private readonly maxValues: number,
    private readonly decimalMarks: DecimalMarkCheck,
    private readonly fail: FailAtLine,
  ) {}

  read(line: Line): void {
    const text = withoutComment(line.text);
    const cells = splitCells(text, this.separator);
    if (this.columnCount === 1 && BLANKED_CELL.test(line.text.trim())) {
      this.fail("This row's value is missing.", line);
    }
    if (cells.length === 0) return;
    if (this.isAtFirstRow) {
      this.columnCount = cells.length;
      this.leadingTabs = countLeadingTabs(line.text);
    }
    this.checkAlignment(cells.length, line);
    this.decimalMarks.checkRow(text, line);
    cells.forEach((cell, column) => this.readCell(cell, column, line));
    this.lineNumbers.push(line.number);
  }

  private get isAtFirstRow(): boolean {
    return this.lineNumbers.length === 0;
  }

  private checkAlignment(cellCount: number, line: Line): void {
    const firstLine = this.lineNumbers[0];
    if (this.separator === "\t" && countLeadingTabs(line.text) !== this.leadingTabs) {
      this.fail(
        `This row starts in another column than the one on line ${firstLine}. Fill the empty cell.`,
        line,
      );
    }
    if (cellCount !== this.columnCount) {
      const count = cellCount === 1 ? "1 value" : `${cellCount} values`;
      const advice =
        this.separator === "," ? " With decimal commas, part the values by semicolons." : "";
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
      this.fail(`Value ${column + 1} is ${quoted}, not a finite number.${advice}`, line, cell);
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
  const contents = readTextFile(file, MAX_TABLE_MEGABYTES);
  const { preamble, separator } = detectLayout(contents, file);
  const fail: FailAtLine = (cause, line, cell) => {
    const column = cell ? line.text.indexOf(cell) + 1 : undefined;
    throw new InputError(cause, { file, line: line.number, column });
  };
  const decimalMarks = new DecimalMarkCheck(separator, fail);
  const rows = new RowReader(separator, maxValues, decimalMarks, fail);
  for (const line of linesOf(contents)) {
    if (line.number > preamble.length) rows.read(line);
  }
  decimalMarks.checkEnd(preamble.at(-1));
  const { columnCount, values, lineNumbers } = rows;
  return { preamble, columnCount, values, lineNumbers };
}

/** Reads a file of numbers as a vector or a matrix. */
export function readTable(file: string): Table {
  const { columnCount, values, lineNumbers } = readSheet(file);
  const rowCount = lineNumbers.length;
  const isVector = rowCount === 1 || columnCount === 1;
  return { shape: isVector ? [values.length] : [rowCount, columnCount], values };
}
