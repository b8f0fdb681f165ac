/** An order of a sparse matrix's rows and columns that keeps its entries near the diagonal. */

/** For each row, the columns of its entries. */
type Pattern = readonly (readonly number[])[];

export function bandOf(pattern: Pattern, order: readonly number[]): number {
  const ranks = Array<number>(order.length);
  order.forEach((row, rank) => (ranks[row] = rank));
  return pattern.reduce(
    (widest, columns, row) =>
      Math.max(widest, ...columns.map((column) => Math.abs(ranks[column] - ranks[row]))),
    0,
  );
}

/** Cuthill and McKee's: breadth first, from a far end of each connected part. */
export function narrowOrder(pattern: Pattern): number[] {
  const neighbours = pattern.map((columns) => new Set(columns));
  pattern.forEach((columns, row) => columns.forEach((column) => neighbours[column].add(row)));
  const byDegree = (a: number, b: number) => neighbours[a].size - neighbours[b].size || a - b;
  const reachedFrom = (start: number) => {
    const reached = new Set([start]);
    for (const row of reached)
      [...neighbours[row]].sort(byDegree).forEach((next) => reached.add(next));
    return [...reached];
  };

  const order = new Set<number>();
  for (const row of pattern.keys()) {
    if (!order.has(row))
      reachedFrom(reachedFrom(row).at(-1) ?? row).forEach((next) => order.add(next));
  }
  return [...order];
}
