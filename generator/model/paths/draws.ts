/** The random numbers of a start: a variable for each call of `normal` and `uniform`. */
import { add, multiply, sumOf } from "../../algebra/graph/arithmetic.js";
import { constant, variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { ratio } from "../../algebra/numbers/rational.js";

/** Independent random numbers of a start: standard normals, or uniform ones in (0, 1). */
export interface Draw {
  readonly law: "normal" | "uniform";
  readonly variable: Variable;
}

/** The line of the file in which a call stands. */
export interface DrawSite {
  /** Tells the line from all others. A text that is read again gets the same draws. */
  readonly id: string;
  /** The array that the line must fill. A call gives each of its entries a draw. */
  readonly shape: readonly number[];
  /** In a definition with subscripts: those, counted from 1, and the length of each one's range. */
  readonly member?: () => { subscripts: readonly Expr[]; lengths: readonly number[] };
  /** The names of those subscripts. */
  readonly names?: readonly string[];
}

/** A fixed value in (0, 1) that differs from entry to entry, and from draw to draw. */
function specimenOf({ variable: { shape } }: Draw, position: number): Expr {
  const phases = axesOf(shape).map((axis, k) => multiply(constant(7 + 4 * k), axis, axis));
  const wave = call("sin", add(constant(3 * position + 1), sumOf(phases)));
  return add(constant(ratio(1, 2)), multiply(constant(ratio(9, 20)), wave));
}

export class Draws {
  private readonly known = new Map<string, Draw>();

  /** The draw with this key, which is made at its first use. */
  under(key: string, law: Draw["law"], shape: readonly number[]): Draw {
    const draw = this.known.get(key) ?? { law, variable: variable(law, shape) };
    this.known.set(key, draw);
    return draw;
  }

  usedBy(expressions: readonly Expr[]): Draw[] {
    if (this.known.size === 0) return [];
    const used = variablesIn(expressions);
    return [...this.known.values()].filter((draw) => used.has(draw.variable));
  }

  /** Puts one possible outcome in place of the draws. The generator tests identities around that start. */
  atSpecimen(x: Expr): Expr {
    const draws = [...this.known.values()];
    return substitution(draws.map((draw, k) => [draw.variable, specimenOf(draw, k)]))(x);
  }
}
