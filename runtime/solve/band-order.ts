/** Orders the unknowns of a system so that its Jacobian is a narrow band. */
import type { EquationShape } from "../interface/scheme.js";

export interface BandOrder {
  /** The entry of the unknowns that each row of the matrix stands for. */
  readonly order: Int32Array;
  /** The number of diagonals on each side of the main one. */
  readonly band: number;
}

/** If the system has a border, its scalar unknowns are left out: they couple to all the others. */
export function bandOrder(shape: EquationShape): BandOrder {
  if (!shape.hasBorder) return orderWithoutBorder(shape);
  const isInArray = shape.lengths.flatMap((length) => Array<boolean>(length).fill(length > 1));
  const arrayEntries = [...isInArray.keys()].filter((k) => isInArray[k]);
  const lengths = shape.lengths.filter((length) => length > 1);
  const { order, band } = orderWithoutBorder({ ...shape, lengths });
  return { order: order.map((k) => arrayEntries[k]), band };
}

/** Takes the order that the scheme states, and else goes site by site. */
function orderWithoutBorder(shape: EquationShape): BandOrder {
  const { lengths, sites, reach, isCyclic } = shape;
  const size = lengths.reduce((a, b) => a + b, 0);
  const order = new Int32Array(size);
  if (shape.band !== undefined) {
    return { order: order.map((_, row) => shape.order?.[row] ?? row), band: shape.band };
  }

  let row = 0;
  for (let rank = 0; rank < sites; rank++) {
    const site = isCyclic ? siteOfFoldedRing(rank, sites) : rank;
    let start = 0;
    for (const length of lengths) {
      const entriesPerSite = length / sites;
      for (let k = 0; k < entriesPerSite; k++) order[row + k] = start + site * entriesPerSite + k;
      row += entriesPerSite;
      start += length;
    }
  }
  const ranksApart = isCyclic ? 2 * reach : reach;
  return { order, band: Math.min(size - 1, (size / sites) * (ranksApart + 1) - 1) };
}

/** A ring of N sites is folded flat, as 0, N − 1, 1, N − 2, …, so that its two ends stay near. */
function siteOfFoldedRing(rank: number, sites: number): number {
  return rank % 2 === 0 ? rank / 2 : sites - (rank + 1) / 2;
}
