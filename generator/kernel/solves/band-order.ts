/** An order of a sparse matrix's rows and columns that keeps its entries near the diagonal. */

/** A sparsity pattern: for each row, the columns of its non-zero entries. */
type Pattern = readonly (readonly number[])[];

/** The largest distance of an entry from the diagonal, with rows and columns in this order. */
export function halfBandwidthOf(pattern: Pattern, order: readonly number[]): number {
  const positions = Array<number>(order.length);
  for (const [position, row] of order.entries()) positions[row] = position;
  let widest = 0;
  for (const [row, columns] of pattern.entries()) {
    for (const column of columns) {
      widest = Math.max(widest, Math.abs(positions[column] - positions[row]));
    }
  }
  return widest;
}

/** The Cuthill–McKee order: breadth first, from a far end of each connected component. */
export function cuthillMcKeeOrder(pattern: Pattern): number[] {
  const neighbours = pattern.map((columns) => new Set(columns));
  for (const [row, columns] of pattern.entries()) {
    for (const column of columns) neighbours[column].add(row);
  }
  const byDegree = (a: number, b: number) => neighbours[a].size - neighbours[b].size || a - b;

  function breadthFirstFrom(start: number): number[] {
    // The set is also the queue, since a loop over a set visits what is added on the way.
    const reached = new Set([start]);
    for (const row of reached) {
      for (const next of [...neighbours[row]].sort(byDegree)) reached.add(next);
    }
    return [...reached];
  }

  const order = new Set<number>();
  for (const row of pattern.keys()) {
    if (order.has(row)) continue;
    const farEnd = breadthFirstFrom(row).at(-1) ?? row;
    for (const next of breadthFirstFrom(farEnd)) order.add(next);
  }
  return [...order];
}
