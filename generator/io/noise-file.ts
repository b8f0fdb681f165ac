/** A Wiener path from a table with the columns t,W1,…,Wm. A header may give them in another order. */
import { InputError } from "../support/errors.js";
import { areDefaultLabels, countsFrom, type Line } from "./cells.js";
import { NpyArray } from "./npy/array.js";
import { isNpy } from "./npy/header.js";
import { readSheet, type Sheet } from "./table.js";
import { MAX_TABLE_MEGABYTES, readBytes } from "./text-file.js";

const MAX_VALUES = 3e7;

type FailAtLineNumber = (cause: string, line?: number) => never;

/** `time` is `t`, a bare `w` is `w1`, and an increment such as `δw` is `dw1`. */
function standardName(name: string): string {
  return name
    .replace(/^[δ∆]/, "d")
    .replace(/^d?w$/, "$&1")
    .replace(/^time$/, "t");
}

/**
 * The column names in a line, in lower case and without units: `W 1 (m),Time [s]` gives `w1` and `t`.
 * Comment marks are ignored, because `numpy.savetxt` writes its header as a comment.
 */
function columnNamesIn(line: Line): string[] {
  const withoutUnits = line.text.toLowerCase().replace(/\[[^\]]*\]|\([^)]*\)/g, "");
  return withoutUnits
    .replace(/w[ _](?=\d)/g, "w")
    .split(/[\s,;"#%]+/)
    .filter((name) => name !== "")
    .map(standardName);
}

function namesTimeAndNoises(names: readonly string[]): boolean {
  return names.length > 0 && names.every((name) => /^(t|d?w\d+)$/.test(name));
}

/** The names in a line of the preamble, without that of an index. */
function namesIn(line: Line, { hasLabels, columnCount }: Sheet): string[] {
  const names = columnNamesIn(line);
  const extra = hasLabels ? names.slice(0, -columnCount) : [];
  return extra.some((name) => namesTimeAndNoises([name])) ? names : names.slice(extra.length);
}

/**
 * The last line that names only the time and noises. Failing that, any line with a word for each
 * column counts as the header, so that columns with unknown names are refused and not guessed at.
 */
function findHeader(sheet: Sheet): Line | undefined {
  const { preamble, columnCount } = sheet;
  const isComment = (line: Line) => /^\s*[#%]/.test(line.text);
  const namesEachColumn = (line: Line) => namesIn(line, sheet).length === columnCount;
  const header =
    preamble.findLast((line) => namesTimeAndNoises(namesIn(line, sheet))) ??
    preamble.findLast((line) => !isComment(line) && namesEachColumn(line));
  return header && !areDefaultLabels(namesIn(header, sheet)) ? header : undefined;
}

/** The reading of a sheet that can be a path, if the plain one cannot. */
function asPath(sheet: Sheet, noises: number): Sheet {
  const { columnCount, values } = sheet;
  const others = sheet.others.filter(({ position }) => position === undefined);
  const index = others.find(({ axis }) => axis === 1);
  if (index && columnCount === noises + 2) {
    // Times may count from 0 too, so the header or the quotes must show that this is an index.
    const indexed = { ...sheet, ...index.rows, hasLabels: true };
    const header = findHeader(indexed);
    const isNamed = header !== undefined && namesTimeAndNoises(namesIn(header, indexed));
    if (isNamed || index.evidence === "strong") return indexed;
  }
  // The labels 0,1,… are no row of a path that starts at the time 0 below them.
  const hasNumberedColumns =
    countsFrom(0, values.slice(0, columnCount)) && values[columnCount] <= 0;
  const below = others.find(({ rows }) => rows.lineNumbers.length < sheet.lineNumbers.length);
  return hasNumberedColumns && below ? { ...sheet, ...below.rows } : sheet;
}

function describeExpectedHeader(expected: readonly string[]): string {
  const noises = expected.length - 1;
  const count = noises === 1 ? "1 noise" : `${noises} noises`;
  const header = noises > 4 ? `t,W1,…,W${noises}` : expected.join().replaceAll("w", "W");
  return `The model has ${count}, so the file must start with the header ${header}.`;
}

/** The column of each expected name, according to the header. */
function columnsByHeader(
  header: Line,
  expected: readonly string[],
  sheet: Sheet,
  fail: FailAtLineNumber,
): number[] {
  const { columnCount, lineNumbers } = sheet;
  const names = namesIn(header, sheet);
  if (names.some((name) => /^dw\d/.test(name))) {
    fail(
      "These are increments, and a noise file holds the path itself: t,W1,…. Sum them.",
      header.number,
    );
  }
  const columns = expected.map((name) => names.indexOf(name));
  if (names.length !== expected.length || columns.includes(-1)) {
    const advice = namesTimeAndNoises(names) ? "" : " If this line is a title, start it with #.";
    fail(describeExpectedHeader(expected) + advice, header.number);
  }
  if (columnCount !== expected.length) {
    fail(
      `This row has ${columnCount} values, and the header has ${expected.length}. With decimal commas, part the values by semicolons.`,
      lineNumbers[0],
    );
  }
  return columns;
}

/** The columns of t, W1, …, Wm. Without a header they must be in that order. */
function findColumns(sheet: Sheet, noises: number, fail: FailAtLineNumber): number[] {
  const expected = ["t", ...Array.from({ length: noises }, (_, r) => `w${r + 1}`)];
  const header = findHeader(sheet);
  if (header) return columnsByHeader(header, expected, sheet, fail);
  if (sheet.columnCount !== expected.length) {
    fail(describeExpectedHeader(expected), sheet.lineNumbers[0]);
  }
  return [...expected.keys()];
}

/** An array with a row for each time. Its rows count as lines, and its fields' names as line 0. */
function sheetOfArray(file: string, bytes: Buffer, noises: number): Sheet {
  const array = new NpyArray(bytes, file, MAX_VALUES);
  const { shape, values } = array.all();
  if (shape.length !== 2 || shape[1] !== noises + 1) {
    throw new InputError(
      `This array has the shape (${shape.join(", ")}). It needs a row for each time, and ${noises + 1} columns: t, and then each noise.`,
      { file },
    );
  }
  const names = array.fields?.flatMap(({ name, count, isText }) => {
    if (isText) return [];
    return count === 1 ? name : Array.from({ length: count }, (_, k) => `${name}${k + 1}`);
  });
  return {
    columnCount: shape[1],
    values,
    lineNumbers: Array.from({ length: shape[0] }, (_, row) => row + 1),
    preamble: names ? [{ text: names.join(), number: 0 }] : [],
    hasLabels: false,
    others: [],
  };
}

/** The times `t`, which increase, and the path: `w[r][k]` is noise r + 1 at the time `t[k]`. */
export function readNoiseFile(file: string, noises: number): { t: number[]; w: number[][] } {
  const bytes = readBytes(file, MAX_TABLE_MEGABYTES);
  const sheet = isNpy(bytes)
    ? sheetOfArray(file, bytes, noises)
    : asPath(readSheet(file, MAX_VALUES, bytes), noises);
  const { columnCount, values, lineNumbers } = sheet;
  const fail: FailAtLineNumber = (cause, line) => {
    if (!isNpy(bytes)) throw new InputError(cause, { file, line });
    throw new InputError(line ? `Row ${line}: ${cause}` : cause, { file });
  };
  const valuesOfColumn = (column: number) =>
    lineNumbers.map((_, row) => values[row * columnCount + column]);
  const [t, ...w] = findColumns(sheet, noises, fail).map(valuesOfColumn);

  for (let row = 1; row < t.length; row++) {
    if (t[row] <= t[row - 1]) {
      fail(`Times must increase, but ${t[row]} follows ${t[row - 1]}.`, lineNumbers[row]);
    }
  }
  return { t, w };
}
