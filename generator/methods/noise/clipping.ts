import { absolute, multiply, negate, squareRoot } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isAdditive } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { Truncation } from "../framework/options.js";

/** What decides the bound on ΔW. */
export interface ClippingRule {
  /** The strong order that the bound must allow. */
  readonly order: number;
  /** The k of the bound √(2 k h max(1, |ln h|)), which takes the place of the default one. */
  readonly truncation?: Truncation;
  /** Raises the k of the default bound, where a method's proof needs more than usual. */
  readonly minDefaultTruncation?: number;
}

/**
 * The truncation of ΔW, so that an implicit step stays solvable. By default the bound is
 * √(2 k h max(1, −ln τ)), where τ is h times the rate of the noise, and so has no unit.
 * Additive noise cannot make a step unsolvable, and is not clipped.
 */
export class Clipping {
  /** The numbers r of the noises that are clipped. */
  readonly noises: readonly number[] = [];
  /** For a standard normal. */
  private readonly bound?: Expr;

  constructor(system: System, h: Expr, noiseRate: Expr, rule: ClippingRule) {
    const { order, truncation, minDefaultTruncation = 0 } = rule;
    if (truncation === "none") return;
    const k = constant(truncation ?? Math.max(4, 2 * order, minDefaultTruncation));
    const logarithm = truncation
      ? absolute(call("log", h))
      : negate(call("log", multiply(h, noiseRate)));
    this.bound = squareRoot(multiply(constant(2), k, call("max", ONE, logarithm)));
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
