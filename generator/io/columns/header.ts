/** The separator and the header of a table whose columns are picked, and where its rows start. */
import { countsFrom, isMissingValue, isName, type Line } from "../cells.js";
import { hasQuotedName, isAllQuoted } from "../layout.js";
import { columnsNamed, isHeaderName, type Column } from "./choice.js";
import { cellsOf, filledWidth, Grid, isComment, isNumber, SAMPLE_SIZE } from "./records.js";

interface Header {
  readonly line: Line;
  /** One for each column. */
  readonly labels: readonly string[];
  /** Whether it has the separator of the rows. `numpy.savetxt` leaves that to its caller. */
  readonly isLikeRows: boolean;
}

export interface ColumnLayout {
  readonly grid: Grid;
  readonly header?: Header;
  readonly rows: readonly Line[];
  /** The lines above the rows. */
  readonly preamble: readonly Line[];
}

const SEPARATORS = [";", "\t", ",", " "];

const MAX_PREAMBLE_LINES = 1e4;

/** What stands below a header for a unit of text, or as a rule. */
const NO_UNIT = /^([-=_]*|units?|[[(].*[\])])$/i;

const COMMON_UNIT = /^([kcmµμnpf]?([gmsAJKNVW]|eV|Hz|Pa)|rad|deg|au|yr|1)([/^*].*)?$/;

/** Spaces also part a label from its unit, and the words of a label if the columns are aligned. */
function splitsOf(text: string, separator: string): string[][] {
  if (separator !== " ") return [cellsOf(text, separator)];
  const label = /("[^"]*"|\S+?(?=[\s[(]|$))(\s*(\([^)]*\)|\[[^\]]*\])\S*)*/g;
  const withUnits = (text.match(label) ?? []).map((cell) => cell.replaceAll('"', ""));
  return [withUnits, cellsOf(text, " "), text.trim().split(/\s{2,}/)];
}

/** Whether the rows start with names or an index, for which R and pandas may write no label. */
function hasRowNames({ sample, separator }: Grid, line: Line, first: Line): boolean {
  if (isAllQuoted(line) && first.text.startsWith('"')) return true;
  if (separator !== " " && separator !== "\t") return false;
  const names = sample.map(([name]) => name);
  const isIndex = !isComment(line) && names.length > 1 && countsFrom(Number(names[0]), names);
  return isIndex || names.every(isName);
}

/** A line as a header, if it has a label for each column. */
function asHeader(line: Line, grid: Grid, first: Line): Header | undefined {
  const { width, widest, separator } = grid;
  const text = isComment(line) ? line.text.replace(/^\s*[#%]+ *(\p{L}+: +)?/u, "") : line.text;
  const splits = [separator, ...SEPARATORS].flatMap((mark) => {
    const own = mark === separator && !isComment(line) ? [grid.cells(line)] : [];
    const all =
      mark === " " ? [...splitsOf(text, mark), ...own] : [...own, ...splitsOf(text, mark)];
    return all.map((cells) => ({ cells, isLikeRows: mark === separator }));
  });
  const most = separator === " " ? width : widest;
  const unquoted = (cell: string) => cell.replace(/^'(.*)'$/, "$1");
  const whole = splits.find(({ cells }) => cells.length >= width && filledWidth(cells) <= most);
  const isOneShort = splits[0].cells.length === width - 1 && hasRowNames(grid, line, first);
  if (isOneShort) return { line, labels: ["", ...splits[0].cells.map(unquoted)], isLikeRows: true };
  if (!whole) return undefined;
  const labels = whole.cells.slice(0, Math.max(width, filledWidth(whole.cells))).map(unquoted);
  return { line, labels, isLikeRows: whole.isLikeRows };
}

/** Whether a first line of numbers labels the columns, as pandas' `,0,1` and R's `"1","2"` do. */
function isHeaderOfNumbers({ line, labels }: Header, below: Line | undefined): boolean {
  if (!below) return false;
  const isNumbered = countsFrom(0, labels.slice(1)) || hasQuotedName(below);
  return (labels[0] === "" && isNumbered) || (isAllQuoted(line) && !isAllQuoted(below));
}

function countNamed(columns: readonly Column[], grid: Grid, header?: Header): number {
  const names = columns.filter((column) => isHeaderName(column, grid.width));
  return names.filter(({ text }) => columnsNamed(text, header?.labels ?? []).length > 0).length;
}

/** Of the lines that could be the header, the one with most of the names. A comment comes last. */
function findHeader(
  top: readonly Line[],
  first: number,
  grid: Grid,
  columns: readonly Column[],
): Header | undefined {
  const firstRow = top[first];
  const below = top.slice(first + 1).filter((line) => !isComment(line));
  const lastRow = below.findLast((line) => grid.isRow(line)) ?? firstRow;
  // A title may look like a row, so a line of words may come after it.
  const later = below.slice(0, SAMPLE_SIZE).filter((line) => !grid.isRow(line));
  const candidates = [...top.slice(0, first + 1), ...later].flatMap((line) => {
    const header = asHeader(line, grid, lastRow);
    if (!header) return [];
    const named = countNamed(columns, grid, header);
    const namesNumbers = grid.numeric.every((k) => k === 0 || header.labels[k] !== "");
    const startsAtZero = columns.some(({ text }) => text === "0") && countsFrom(0, header.labels);
    const isOfNumbers = line === firstRow && (startsAtZero || isHeaderOfNumbers(header, below[0]));
    const isAbove = line.number < firstRow.number && namesNumbers && header.labels.some(isName);
    return named > 0 || isAbove || isOfNumbers ? { header, named } : [];
  });
  const rank = ({ header }: { header: Header }) =>
    Number(!isComment(header.line)) + 2 * Number(header.line.number < firstRow.number);
  const best = candidates.toSorted((a, b) => a.named - b.named || rank(a) - rank(b)).at(-1);
  if (!best) return undefined;
  // A line of units may have a name too, such as m. The header is then the line above.
  const { line, labels } = best.header;
  const above = candidates[candidates.indexOf(best) - 1];
  const isUnits = isComment(line)
    ? labels.every((label) => COMMON_UNIT.test(label) || NO_UNIT.test(label))
    : isLineOfUnits(line, grid);
  const hasHeaderAbove = above?.named === best.named && rank(above) === rank(best);
  return isUnits && hasHeaderAbove ? above.header : best.header;
}

function isLineOfUnits(line: Line, grid: Grid): boolean {
  const cells = grid.cells(line);
  const isUnit = (cell: string, column: number) =>
    grid.numeric.includes(column) ? !isMissingValue(cell) : NO_UNIT.test(cell);
  return (
    !grid.isRow(line) && cells.every(isUnit) && !cells.every((cell) => !cell || isNumber(cell))
  );
}

function layoutWith(
  grid: Grid,
  records: readonly Line[],
  columns: readonly Column[],
): ColumnLayout | undefined {
  const top = records.slice(0, MAX_PREAMBLE_LINES);
  const first = top.findIndex((line) => grid.isRow(line));
  if (first < 0) return undefined;
  const header = findHeader(top.slice(0, first + 2 * SAMPLE_SIZE), first, grid, columns);
  // The rows start right below a header, so that one whose values are all missing is reported.
  let start = header && !isComment(header.line) ? top.indexOf(header.line) + 1 : first;
  const isSkipped = (line: Line) => isComment(line) || isLineOfUnits(line, grid);
  while (start < first && isSkipped(top[start])) start++;
  return { grid, header, preamble: top.slice(0, start), rows: records.slice(start) };
}

/** The layout under which the header has the names, or else under which most cells are numbers. */
export function detectColumnLayout(
  records: readonly Line[],
  columns: readonly Column[],
): ColumnLayout | undefined {
  const last = records.filter((line) => !isComment(line)).slice(-SAMPLE_SIZE);
  const layouts = SEPARATORS.flatMap(
    (separator) => layoutWith(new Grid(separator, last), records, columns) ?? [],
  );
  const merits = ({ grid, header }: ColumnLayout) => [
    countNamed(columns, grid, header),
    Number(header !== undefined && header.isLikeRows && !isComment(header.line) && grid.width > 1),
    grid.score,
  ];
  const compare = (a: ColumnLayout, b: ColumnLayout) => {
    const theirs = merits(a);
    return merits(b).reduce((order, merit, k) => order || merit - theirs[k], 0);
  };
  return layouts.toSorted(compare).at(0);
}
