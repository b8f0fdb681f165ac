import type { EquationShape } from "../interface/scheme.js";

export interface BandOrder {
  /** The entry of the unknowns that each row of the matrix stands for. */
  readonly entries: Int32Array;
  readonly band: number;
}

/** A border is left out. */
export function bandOrder(shape: EquationShape): BandOrder {
  if (!shape.hasBorder) return orderOfAll(shape);
  const isInBand = shape.lengths.flatMap((length) => Array<boolean>(length).fill(length > 1));
  const places = [...isInBand.keys()].filter((k) => isInBand[k]);
  const { entries, band } = orderOfAll({
    ...shape,
    lengths: shape.lengths.filter((length) => length > 1),
  });
  return { entries: entries.map((k) => places[k]), band };
}

/** Orders the unknowns site by site. A ring is folded flat, as sites 1, N, 2, N − 1, … */
function orderOfAll({ lengths, sites, reach, isCyclic, band, order }: EquationShape): BandOrder {
  const size = lengths.reduce((a, b) => a + b, 0);
  const entries = new Int32Array(size);
  if (band !== undefined) return { entries: entries.map((_, row) => order?.[row] ?? row), band };
  let row = 0;
  for (let rank = 0; rank < sites; rank++) {
    const site = !isCyclic ? rank : rank % 2 === 0 ? rank / 2 : sites - (rank + 1) / 2;
    let start = 0;
    for (const length of lengths) {
      const perSite = length / sites;
      for (let k = 0; k < perSite; k++) entries[row++] = start + site * perSite + k;
      start += length;
    }
  }
  const ranksApart = isCyclic ? 2 * reach : reach;
  return { entries, band: Math.min(size - 1, (size / sites) * (ranksApart + 1) - 1) };
}
