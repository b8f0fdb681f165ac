/** Tables of numbers, as people, spreadsheets, Fortran and `numpy.savetxt` write them. */
import {
  cellsOf,
  isMissing,
  isRow,
  numberIn,
  separatorOf,
  withoutComment,
  type Line,
} from "./cells.js";
import { DecimalMarks } from "./decimal-marks.js";
import { InputError } from "../support/errors.js";
import { LARGEST_TABLE, readTextFile } from "./text-file.js";

export interface Table {
  /** One row, or one column, is a vector. */
  readonly shape: readonly number[];
  /** Row by row. */
  readonly values: readonly number[];
}

export interface Sheet {
  /** The titles, comments and header above the numbers. */
  readonly above: readonly Line[];
  readonly width: number;
  readonly values: readonly number[];
  /** The line of each row. */
  readonly lines: readonly number[];
}

const [MOST_ENTRIES, MOST_TITLES] = [1e7, 1e5];

function* linesIn(text: string): Generator<Line> {
  for (let [start, number] = [0, 1]; start < text.length; number++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    yield { text: text.slice(start, end), number };
    start = end + 1;
  }
}

/** The lines above the first row, and what parts the cells. */
function headOf(contents: string, file: string): { above: Line[]; separator: string } {
  const above: Line[] = [];
  for (const line of linesIn(contents)) {
    const first = withoutComment(line.text);
    if (!isRow(first)) {
      if (above.push(line) > MOST_TITLES) break;
      continue;
    }
    const separator = separatorOf(first);
    const width = cellsOf(first, separator).length;
    // A misprint with a space in it hides the separator of its own line.
    const isTitle = ({ text }: Line) => {
      const bare = withoutComment(text);
      const cells = cellsOf(bare, separator);
      return cells.length !== width || !(isRow(bare, separator) || cells.every(isMissing));
    };
    return { above: above.slice(0, above.findLastIndex(isTitle) + 1), separator };
  }
  throw new InputError("The file holds no numbers.", { file });
}

const indentOf = (text: string) => text.search(/[^\t]|$/);

export function readSheet(file: string, most = MOST_ENTRIES): Sheet {
  const contents = readTextFile(file, LARGEST_TABLE);
  const { above, separator } = headOf(contents, file);
  const [values, lines]: number[][] = [[], []];
  const fail = (cause: string, { text, number }: Line, cell = ""): never => {
    const column = cell === "" ? undefined : text.indexOf(cell) + 1;
    throw new InputError(cause, { file, line: number, column });
  };
  const marks = new DecimalMarks(separator, fail);
  let [width, indent] = [0, 0];

  for (const line of linesIn(contents)) {
    if (line.number <= above.length) continue;
    const text = withoutComment(line.text);
    const cells = cellsOf(text, separator);
    if (width === 1 && /^(""|#{4,})$/.test(line.text.trim()))
      fail("This row's value is missing.", line);
    if (cells.length === 0) continue;
    const advice = lines.length === 0 ? " If this line is a title, start it with #." : "";
    if (lines.length === 0) [width, indent] = [cells.length, indentOf(line.text)];
    if (separator === "\t" && indentOf(line.text) !== indent)
      fail(
        `This row starts in another column than the one on line ${lines[0]}. Fill the empty cell.`,
        line,
      );
    if (cells.length !== width) {
      const count = cells.length === 1 ? "1 value" : `${cells.length} values`;
      const remedy =
        separator === "," ? " With decimal commas, part the values by semicolons." : "";
      fail(`This row has ${count}, and the one on line ${lines[0]} has ${width}.${remedy}`, line);
    }
    marks.checkRow(text, line);

    cells.forEach((cell, k) => {
      const value = numberIn(cell);
      if (!Number.isFinite(value))
        fail(
          `Value ${k + 1} is ${JSON.stringify(cell.slice(0, 40))}, not a finite number.${advice}`,
          line,
          cell,
        );
      marks.checkCell(cell, line);
      if (values.push(value) > most)
        fail(`The file has over ${most.toExponential()} values, the limit for its kind.`, line);
    });
    lines.push(line.number);
  }

  marks.checkEnd(above.at(-1));
  return { above, width, values, lines };
}

export function readTable(file: string): Table {
  const { width, values, lines } = readSheet(file);
  return {
    shape: lines.length === 1 || width === 1 ? [values.length] : [lines.length, width],
    values,
  };
}
