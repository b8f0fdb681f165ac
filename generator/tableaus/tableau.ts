/**
 * A stochastic Runge–Kutta tableau. With F_j the drift at stage Y_j, and G_j^l noise l at Y_j^l:
 *
 *     Y_i   = y + A_ij F_j      + Σ_l B_ij(l) G_j^l
 *     Y_i^k = y + noiseA_ij F_j + noiseB_ij(k) G_j^k + Σ_{l≠k} crossB_ij(l) G_j^l
 *     y⁺    = y + alpha_j F_j   + Σ_l beta_j(l) G_j^l
 *
 * Each block is a sum of matrices times multipliers. A drift block's multiplier is h.
 */
import { variable, type Expr, type Variable } from "../algebra/graph/expression.js";
import type { Part } from "../algebra/series/trees.js";

export type Matrix = readonly (readonly Expr[])[];

/** What multipliers are written in: h, J_l, J_l0, J_lk, and δ_lk. */
export const RANDOM = {
  h: variable("h"),
  dW: variable("dW"),
  dZ: variable("dZ"),
  J: variable("J"),
  delta: variable("delta"),
};

export interface Piece {
  /** Where the matrix was written, such as `q.A` or `B[dZ/h]`. A default keeps its source's. */
  readonly name: string;
  /** Multiplied out, in the variables of RANDOM. */
  readonly multiplier: Expr;
  readonly matrix: Matrix;
}

export type Block = readonly Piece[];

export const BLOCKS = ["A", "alpha", "B", "beta", "noiseA", "noiseB", "crossB"] as const;

/** `alpha` and `beta` have one row. */
export type Half = Readonly<Record<(typeof BLOCKS)[number], Block>>;

export interface Times {
  readonly values: readonly Expr[];
  /** `c` or `noiseC`; absent where the times are the row sums. */
  readonly name?: string;
}

export interface Tableau extends Readonly<Record<Part, Half>> {
  readonly isPartitioned: boolean;
  readonly c: Times;
  readonly noiseC: Times;
  /** Each with its value. They remain in the entries only of a tableau that is read symbolically. */
  readonly parameters: ReadonlyMap<Variable, Expr>;
  readonly unknowns: readonly Variable[];
  readonly isThreePoint: boolean;
}

/** The block by which stages of one colour read a part of another. No reader means the result. */
export function blockOf(half: Half, reader: number | undefined, source: number): Block {
  if (reader === undefined) return source === 0 ? half.alpha : half.beta;
  if (reader === 0) return source === 0 ? half.A : half.B;
  return source === 0 ? half.noiseA : source === reader ? half.noiseB : half.crossB;
}

export function timesOf(tableau: Tableau, colour: number): Times {
  return colour === 0 ? tableau.c : tableau.noiseC;
}

export function entriesOf({ q, p, c, noiseC }: Tableau): Expr[] {
  const pieces = [q, p].flatMap((half) => BLOCKS.flatMap((name) => half[name]));
  return [...pieces.flatMap(({ matrix }) => matrix.flat()), ...c.values, ...noiseC.values];
}
