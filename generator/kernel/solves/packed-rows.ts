/**
 * Sets of columns for the entries of a long array. Most rows of a lattice are shifts of each other,
 * so each is kept as its first column and a stencil that it shares.
 */
import type { Store } from "../../algebra/graph/evaluate.js";

/** The columns of the Jacobian that a value depends on. Undefined stands for too many. */
export type Columns = readonly number[] | undefined;

/** A node of a tree of stencils. Each child has one more offset from the first column. */
interface Stencil {
  readonly offsets: Columns;
  children?: Map<number, Stencil>;
}

function extended(stencil: Stencil, offset: number): Stencil {
  stencil.children ??= new Map();
  const known = stencil.children.get(offset);
  if (known) return known;
  const child = { offsets: stencil.offsets?.concat(offset) };
  stencil.children.set(offset, child);
  return child;
}

export function packedRows(length: number): Store<{ columns: Columns }> {
  const empty: Stencil = { offsets: [] };
  const full: Stencil = { offsets: undefined };
  const firsts = new Int32Array(length);
  const stencils = Array<Stencil>(length).fill(empty);
  return {
    get: (entry) => ({ columns: stencils[entry].offsets?.map((offset) => firsts[entry] + offset) }),
    set(entry, { columns }) {
      const first = columns?.[0] ?? 0;
      firsts[entry] = first;
      stencils[entry] =
        columns?.reduce((stencil, column) => extended(stencil, column - first), empty) ?? full;
    },
  };
}
