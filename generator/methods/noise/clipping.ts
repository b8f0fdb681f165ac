import { absolute, multiply, negate, squareRoot } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isAdditive } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { Truncation } from "../framework/options.js";

/**
 * The truncation of ΔW to ±√(2 k h max(1, |ln h|)), so that an implicit step stays solvable.
 * Additive noise cannot make a step unsolvable, and is not clipped.
 */
export class Clipping {
  /** The numbers r of the noises that are clipped. */
  readonly noises: readonly number[] = [];
  /** For a standard normal. */
  private readonly bound?: Expr;

  /** `truncation` is k. Its default is large enough for the strong `order`. */
  constructor(system: System, h: Expr, order: number, truncation: Truncation) {
    if (truncation === "none") return;
    const k = constant(truncation ?? Math.max(4, 2 * order));
    this.bound = squareRoot(multiply(constant(2), k, call("max", ONE, absolute(call("log", h)))));
    this.noises = system.noises
      .filter((noise) => !isAdditive(system, [noise]))
      .map(({ first }) => first);
  }

  /** The standard normal ΔW_r/√h, within its bound if that noise is clipped. */
  apply(r: number, normal: Expr): Expr {
    const { bound } = this;
    if (!bound || !this.noises.includes(r)) return normal;
    return call("max", negate(bound), call("min", bound, normal));
  }
}
