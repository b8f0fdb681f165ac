/** Columns of text after the numbers of a table, such as names or notes. They are no values. */
import { isName, looksLikeNumber, rowText, splitCells } from "./cells.js";
import { lastRowText } from "./layout.js";

/** The number of cells before the words that end a row, or 0 if no words follow a number. */
function widthBeforeText(cells: readonly string[]): number {
  const width = cells.findLastIndex((cell) => !isName(cell)) + 1;
  return width > 0 && width < cells.length && looksLikeNumber(cells[width - 1]) ? width : 0;
}

/** The start of a line, up to the end of so many cells. */
function firstCells(text: string, separator: string, count: number): string {
  const cell = `(?:"[^"]*"|[^"${separator}])*`;
  return new RegExp(`^${cell}(?:${separator}${cell}){${count - 1}}`).exec(text)?.[0] ?? text;
}

/**
 * The contents without the columns of text at their right, if a header names those and no row has a
 * number in them. A misprinted number is then not lost. The other cells keep their places.
 */
export function withoutTextColumns(contents: string): string {
  const last = lastRowText(contents);
  const separator = [";", "\t", ","].find((mark) => widthBeforeText(splitCells(last, mark)) > 0);
  if (!separator) return contents;
  const lastCells = splitCells(last, separator);
  const width = widthBeforeText(lastCells);
  const lines = contents.split("\n");
  const cellsOf = (line: string) => splitCells(rowText(line), separator);
  const header = lines.findIndex((line) => {
    const cells = cellsOf(line);
    return cells.length === lastCells.length && !cells.some(looksLikeNumber);
  });
  const rows = lines.slice(header + 1).filter((line) => rowText(line) !== "");
  const endsInText = (line: string) =>
    cellsOf(line)
      .slice(width)
      .every((cell) => cell === "" || isName(cell));
  if (header < 0 || rows.length < 2 || !rows.every(endsInText)) return contents;
  return lines
    .map((line, k) => (k < header ? line : firstCells(line, separator, width)))
    .join("\n");
}
