/**
 * Wiener paths by Lévy's construction: a coarse random walk, whose intervals are then halved by
 * Brownian bridges. So doubling the pieces refines the same path.
 */
import { OptionError } from "../errors.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { requireFinite, requireWholeNumber } from "../plan/option-checks.js";
import { checkCall } from "../plan/plan.js";
import { Normals } from "./normals.js";
import type { NoisePath } from "./recorded.js";

export interface BrownianOptions {
  /** The final time. */
  until: number;
  /** The initial time, 0 by default. */
  from?: number;
  /** How many equal pieces. A run can follow the path with any whole number of them to a step. */
  pieces: number;
  seed: number;
  /** Which of the seed's paths, from 1. */
  path?: number;
}

/** A gibibyte of doubles. */
const MAX_VALUES = 2 ** 27;

/** Holds one Wiener path at a time, on a fixed grid. */
export class BrownianSampler implements NoisePath {
  readonly t: Float64Array;
  readonly w: Float64Array[];
  /** The noises take these in turn, so a path with more pieces begins with the same ones. */
  private readonly normals: Float64Array;
  private readonly generator = new Normals();

  constructor(noises: number, from: number, until: number, pieces: number) {
    this.t = new Float64Array(pieces + 1).map((_, k) => from + ((until - from) * k) / pieces);
    this.w = Array.from({ length: noises }, () => new Float64Array(pieces + 1));
    this.normals = new Float64Array(noises * pieces);
  }

  /** Overwrites `w` with this path of the seed. */
  draw(seed: number, path: number): void {
    this.generator.seed(seed, path);
    this.generator.draw(this.normals);
    for (let noise = 0; noise < this.w.length; noise++) this.construct(noise);
  }

  private construct(noise: number): void {
    const { t, normals } = this;
    const W = this.w[noise];
    const noises = this.w.length;
    const pieces = t.length - 1;
    const pieceLength = (t[pieces] - t[0]) / pieces;
    let nextNormal = noise;

    // The walk strides by the greatest power of two that divides the number of pieces.
    const coarseStride = pieces & -pieces;
    const coarseDeviation = Math.sqrt(coarseStride * pieceLength);
    for (let k = coarseStride; k <= pieces; k += coarseStride) {
      W[k] = W[k - coarseStride] + coarseDeviation * normals[nextNormal];
      nextNormal += noises;
    }
    for (let stride = coarseStride / 2; stride >= 1; stride /= 2) {
      const deviation = Math.sqrt((stride * pieceLength) / 2);
      for (let k = stride; k < pieces; k += 2 * stride) {
        W[k] = (W[k - stride] + W[k + stride]) / 2 + deviation * normals[nextNormal];
        nextNormal += noises;
      }
    }
  }
}

/**
 * A path of the scheme's noises, for the option `noise` of any scheme of its model and any step.
 */
export function brownianPath<N extends Names>(
  scheme: Scheme<N>,
  options: BrownianOptions,
): NoisePath {
  checkCall(scheme, options, ["until", "from", "pieces", "seed", "path"]);
  const { noises } = scheme.model;
  const from = requireFinite(options.from ?? 0, '"from"');
  const until = requireFinite(options.until, '"until"');
  const pieces = requireWholeNumber(options.pieces, '"pieces"', 1);
  if (until <= from) {
    throw new OptionError(`The path ends at ${until}, not after its start at ${from}.`);
  }
  if (pieces * (1 + noises) > MAX_VALUES) {
    throw new OptionError(`${pieces} pieces would not fit in memory.`);
  }
  const path = new BrownianSampler(noises, from, until, pieces);
  path.draw(
    requireWholeNumber(options.seed, '"seed"', 0),
    requireWholeNumber(options.path ?? 1, '"path"', 1),
  );
  return { t: path.t, w: path.w };
}
