/** Tables of numbers, as people, spreadsheets, Fortran and `numpy.savetxt` write them. */
import { cellsOf, isMissing, isRow, numberIn, separatorOf, withoutComment } from "./cells.js";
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

const [MOST_ENTRIES, MOST_TITLES] = [1e7, 1e5];

/** 1,000 may be one or a thousand. */
const GROUPED = /^[-+−–]?[1-9]\d{0,2},\d{3}$/;
/** 1 000, with a spreadsheet's unbreakable space or with a group that no number starts like. */
const SPACED = /(?<![\d.,])\d{1,3}([\u00a0\u202f\u2009]\d{3}| 0\d\d)(?!\d)/;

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
      const [bare, cells] = [withoutComment(text), cellsOf(withoutComment(text), separator)];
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
  let [width, indent, hasPoints, hasDecimalCommas] = [0, 0, false, false];
  let grouped: [Line, string] | undefined;
  // Whether each row would also read as one number with a decimal comma.
  let mayBeOneColumn = separator === ",";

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
    const spaced = separator === " " && SPACED.exec(text)?.[0];
    if (spaced)
      fail(`"${spaced}" may be one number or two. Use no mark for thousands.`, line, spaced);
    mayBeOneColumn &&= /^-?\d+,\d+$/.test(text);

    cells.forEach((cell, k) => {
      const value = numberIn(cell);
      if (!Number.isFinite(value))
        fail(
          `Value ${k + 1} is ${JSON.stringify(cell.slice(0, 40))}, not a finite number.${advice}`,
          line,
          cell,
        );
      hasPoints ||= cell.includes(".");
      if (cell.includes(",")) {
        if (separator !== ";" && GROUPED.test(cell)) grouped ??= [line, cell];
        else hasDecimalCommas = true;
      }
      if (hasPoints && (hasDecimalCommas || grouped))
        fail(
          `"${cell}" is ambiguous, as the file has both points and commas in its numbers. Use one decimal mark, and none for thousands.`,
          line,
          cell,
        );
      if (values.push(value) > most)
        fail(`The file has over ${most.toExponential()} values, the limit for its kind.`, line);
    });
    lines.push(line.number);
  }

  if (grouped && !hasDecimalCommas)
    fail(
      `"${grouped[1]}" is ambiguous: its comma may mark decimals or thousands. Write decimals with a point, and no mark for thousands.`,
      ...grouped,
    );
  const header = above.at(-1);
  if (mayBeOneColumn && header && /^"?\p{L}[^\s,]*( [[(][^,]*)?$/u.test(header.text.trim()))
    fail(
      "This names one column, and the rows below may be one with decimal commas, or two. Write decimals with a point, or start a title with #.",
      header,
    );
  return { above, width, values, lines };
}

export function readTable(file: string): Table {
  const { width, values, lines } = readSheet(file);
  return {
    shape: lines.length === 1 || width === 1 ? [values.length] : [lines.length, width],
    values,
  };
}
