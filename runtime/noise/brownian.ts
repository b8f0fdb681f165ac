/** Wiener paths by Lévy's construction, so that doubling the pieces refines the same path. */
import { OptionError } from "../errors.js";
import type { Names, Scheme } from "../interface/scheme.js";
import { checkCall } from "../plan/plan.js";
import { finite, whole } from "../plan/start.js";
import { Normals } from "./normals.js";
import type { NoisePath } from "./recorded.js";

export interface BrownianOptions {
  until: number;
  from?: number;
  /** How many equal pieces. A run can follow the path with any whole number of them to a step. */
  pieces: number;
  seed: number;
  /** Which of the seed's paths, from 1. */
  path?: number;
}

const MOST_VALUES = 2 ** 27;

/** Storage for one path at a time. */
export class Brownian implements NoisePath {
  readonly t: Float64Array;
  readonly w: Float64Array[];
  private readonly normals: Float64Array;
  private readonly source = new Normals();

  constructor(noises: number, from: number, until: number, pieces: number) {
    this.t = new Float64Array(pieces + 1).map((_, k) => from + ((until - from) * k) / pieces);
    this.w = Array.from({ length: noises }, () => new Float64Array(pieces + 1));
    this.normals = new Float64Array(noises * pieces);
  }

  draw(seed: number, path: number): void {
    const { t, w, normals } = this;
    const pieces = t.length - 1;
    const length = (t[pieces] - t[0]) / pieces;
    this.source.seed(seed, path);
    this.source.draw(normals);
    const widest = pieces & -pieces;
    w.forEach((W, r) => {
      let next = r - w.length;
      for (let k = widest, spread = Math.sqrt(widest * length); k <= pieces; k += widest) {
        W[k] = W[k - widest] + spread * normals[(next += w.length)];
      }
      for (let gap = widest / 2; gap >= 1; gap /= 2) {
        const spread = Math.sqrt((gap * length) / 2);
        for (let k = gap; k < pieces; k += 2 * gap) {
          W[k] = (W[k - gap] + W[k + gap]) / 2 + spread * normals[(next += w.length)];
        }
      }
    });
  }
}

/** A path of the scheme's noises, for the option `noise` of any scheme of its model and any step. */
export function brownianPath<N extends Names>(
  scheme: Scheme<N>,
  options: BrownianOptions,
): NoisePath {
  checkCall(scheme, options, ["until", "from", "pieces", "seed", "path"]);
  const [from, until] = [finite(options.from ?? 0, '"from"'), finite(options.until, '"until"')];
  const pieces = whole(options.pieces, '"pieces"', 1);
  if (until <= from)
    throw new OptionError(`The path ends at ${until}, not after its start at ${from}.`);
  if (pieces * (1 + scheme.model.noises) > MOST_VALUES)
    throw new OptionError(`${pieces} pieces would not fit in memory.`);
  const path = new Brownian(scheme.model.noises, from, until, pieces);
  path.draw(whole(options.seed, '"seed"', 0), whole(options.path ?? 1, '"path"', 1));
  return { t: path.t, w: path.w };
}
