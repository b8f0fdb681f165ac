/** A Wiener path from a table with the columns t,W1,…,Wm. A header may give them in another order. */
import { InputError } from "../support/errors.js";
import type { Line } from "./cells.js";
import { readSheet, type Sheet } from "./table.js";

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

function namesTimeAndNoises(line: Line): boolean {
  const names = columnNamesIn(line);
  return names.length > 0 && names.every((name) => /^(t|d?w\d+)$/.test(name));
}

/**
 * The last line that names only the time and noises. Failing that, any line with a word for each
 * column counts as the header, so that columns with unknown names are refused and not guessed at.
 */
function findHeader({ preamble, columnCount }: Sheet): Line | undefined {
  const isComment = (line: Line) => /^\s*[#%]/.test(line.text);
  const namesEachColumn = (line: Line) => columnNamesIn(line).length === columnCount;
  return (
    preamble.findLast(namesTimeAndNoises) ??
    preamble.findLast((line) => !isComment(line) && namesEachColumn(line))
  );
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
  { columnCount, lineNumbers }: Sheet,
  fail: FailAtLineNumber,
): number[] {
  const names = columnNamesIn(header);
  if (names.some((name) => /^dw\d/.test(name))) {
    fail(
      "These are increments, and a noise file holds the path itself: t,W1,…. Sum them.",
      header.number,
    );
  }
  const startsWithEmptyCell = /^(""|\s*)[,;\t]/.test(header.text);
  if (startsWithEmptyCell && columnCount === expected.length + 1) {
    fail(
      "The first column has no name. If it is an index, write the file with index=False.",
      header.number,
    );
  }
  const columns = expected.map((name) => names.indexOf(name));
  if (names.length !== expected.length || columns.includes(-1)) {
    const advice = namesTimeAndNoises(header) ? "" : " If this line is a title, start it with #.";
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

/** The times `t`, which increase, and the path: `w[r][k]` is noise r + 1 at the time `t[k]`. */
export function readNoiseFile(file: string, noises: number): { t: number[]; w: number[][] } {
  const sheet = readSheet(file, MAX_VALUES);
  const { columnCount, values, lineNumbers } = sheet;
  const fail: FailAtLineNumber = (cause, line) => {
    throw new InputError(cause, { file, line });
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
