type Row = readonly string[];

/** The spaces between two columns. */
const GAP = 2;

/**
 * Lays out rows of text in columns, each as wide as its widest cell. The text comes in pieces, and
 * `rows` is called twice, so a long table is never in memory.
 */
export function* tablePieces(rows: () => Iterable<Row>): Generator<string> {
  const widths: number[] = [];
  for (const row of rows()) {
    for (let column = 0; column < row.length; column++) {
      widths[column] = Math.max(widths[column] ?? 0, row[column].length);
    }
  }
  let separator = "";
  for (const row of rows()) {
    const last = row.length - 1;
    let line = "";
    for (let column = 0; column < last; column++) line += row[column].padEnd(widths[column] + GAP);
    yield separator + (line + (row[last] ?? "")).trimEnd();
    separator = "\n";
  }
}

export function table(rows: readonly Row[]): string {
  return [...tablePieces(() => rows)].join("");
}
