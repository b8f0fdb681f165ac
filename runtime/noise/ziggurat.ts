/** The tables of the ziggurat: layers of equal area that cover the normal density on x ≥ 0. */

export const LAYERS = 1024;

export interface ZigguratTables {
  /** The right edge of each layer, from the base up, and then 0. */
  readonly edges: Float64Array;
  /** The density at each edge. */
  readonly heights: Float64Array;
}

const density = (x: number) => Math.exp(-0.5 * x * x);

/** ∫ from r to ∞ of the density, by Laplace's continued fraction. */
function tailArea(r: number): number {
  let denominator = r;
  for (let k = 60; k > 0; k--) denominator = r + k / denominator;
  return density(r) / denominator;
}

/** Stacks the layers on a base whose tail starts at r. Returns whether they overshoot the top. */
function stackLayers(r: number, edges: Float64Array): boolean {
  const area = r * density(r) + tailArea(r);
  edges[0] = area / density(r);
  edges[1] = r;
  let height = density(r);
  for (let layer = 1; layer < LAYERS; layer++) {
    height += area / edges[layer];
    if (height >= 1) return true;
    edges[layer + 1] = layer + 1 < LAYERS ? Math.sqrt(-2 * Math.log(height)) : 0;
  }
  return false;
}

/** Finds by bisection the r for which the layers just reach the top. */
function computeTables(): ZigguratTables {
  const edges = new Float64Array(LAYERS + 1);
  let tooSmall = 3;
  let largeEnough = 5;
  for (let halving = 0; halving < 52; halving++) {
    const r = (tooSmall + largeEnough) / 2;
    if (stackLayers(r, edges)) tooSmall = r;
    else largeEnough = r;
  }
  stackLayers(largeEnough, edges);
  return { edges, heights: edges.map(density) };
}

let tables: ZigguratTables | undefined;

export function zigguratTables(): ZigguratTables {
  tables ??= computeTables();
  return tables;
}
