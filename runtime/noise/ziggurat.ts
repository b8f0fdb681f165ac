/**
 * Standard normals from random bits (Marsaglia and Tsang, "The ziggurat method for generating
 * random variables"). A word's low bits pick a layer and its top 52 a point in it. The SIMD kernel
 * repeats the quick test, and leaves the 0.4% that fail it to `finish`, so both give one sequence.
 */
import type { Streams } from "./streams.js";

export const LAYERS = 1024;
const density = (x: number) => Math.exp(-0.5 * x * x);

/** ∫ from r to ∞ of the density, by Laplace's continued fraction. */
function tailArea(r: number): number {
  let denominator = r;
  for (let k = 60; k > 0; k--) denominator = r + k / denominator;
  return density(r) / denominator;
}

/** Stacks layers of equal area on a base that reaches r. Returns whether they overshoot the top. */
function stack(r: number, edges: Float64Array): boolean {
  const area = r * density(r) + tailArea(r);
  edges[0] = area / density(r);
  edges[1] = r;
  for (let layer = 1, height = density(r); layer < LAYERS; layer++) {
    height += area / edges[layer];
    if (height >= 1) return true;
    edges[layer + 1] = layer + 1 < LAYERS ? Math.sqrt(-2 * Math.log(height)) : 0;
  }
  return false;
}

let computedEdges: Float64Array | undefined;

/** The right edge of each layer, from the base up, and then 0. */
export function layerEdges(): Float64Array {
  if (computedEdges) return computedEdges;
  const edges = new Float64Array(LAYERS + 1);
  let [short, long] = [3, 5];
  for (let halving = 0; halving < 52; halving++) {
    const r = (short + long) / 2;
    if (stack(r, edges)) short = r;
    else long = r;
  }
  stack(long, edges);
  return (computedEdges = edges);
}

export class Ziggurat {
  private readonly edges = layerEdges();
  private readonly heights = this.edges.map(density);
  private readonly uniforms = new Float64Array(2);

  constructor(private readonly streams: Streams) {}

  /** Fills an array from lane 0. */
  readonly fill = (normals: Float64Array): void => {
    for (let k = 0; k < normals.length; k++) {
      this.streams.next(0);
      this.finish(0, normals, k);
    }
  };

  /** Turns the streams' last word into normals[at], drawing more from the lane if need be. */
  finish(lane: number, normals: Float64Array, at: number): void {
    const { edges, heights, streams, uniforms } = this;
    const { word } = streams;
    for (; ; streams.next(lane)) {
      const layer = word[0] & (LAYERS - 1);
      const x = ((word[1] >>> 0) * 2 ** -31 + (word[0] >>> 12) * 2 ** -51 - 1) * edges[layer];
      normals[at] = x;
      if (Math.abs(x) < edges[layer + 1]) return;
      if (layer === 0) return this.tail(lane, normals, at);
      this.drawUniform(lane, 0);
      const height = heights[layer] + uniforms[0] * (heights[layer + 1] - heights[layer]);
      if (height < Math.exp(-0.5 * x * x)) return;
    }
  }

  private tail(lane: number, normals: Float64Array, at: number): void {
    const start = this.edges[1];
    for (;;) {
      this.drawUniform(lane, 0);
      this.drawUniform(lane, 1);
      const excess = -Math.log(this.uniforms[0]) / start;
      if (-2 * Math.log(this.uniforms[1]) <= excess * excess) continue;
      normals[at] = Math.sign(normals[at]) * (start + excess);
      return;
    }
  }

  /** A number in (0, 1). */
  private drawUniform(lane: number, slot: number): void {
    const { word } = this.streams;
    this.streams.next(lane);
    this.uniforms[slot] = (word[1] >>> 0) * 2 ** -32 + ((word[0] >>> 12) + 0.5) * 2 ** -52;
  }
}
