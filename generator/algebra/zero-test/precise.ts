import type { Arithmetic } from "../graph/evaluate.js";
import { ruleOf } from "../graph/functions.js";
import { Precise } from "../numbers/mathjs.js";
import { equalsOne, toPrecise } from "../numbers/rational.js";
import type { Point } from "./bounded.js";
import { smoothStandIn } from "./smoothing.js";

/** Arithmetic to a hundred digits at a point. */
export function plainPreciseArithmetic(point: Point): Arithmetic<Precise> {
  return {
    variable: (name, entry) => new Precise(point(name, entry)),
    constant: toPrecise,
    whole: (value) => new Precise(value),
    plus: (a, b) => a.plus(b),
    times: (a, b) => a.times(b),
    power(exponent) {
      if (equalsOne(exponent)) return (base) => base;
      // A square root is much faster than a fractional power.
      const isHalfInteger = exponent.d === 2n;
      const k = toPrecise(isHalfInteger ? exponent.mul(2) : exponent);
      return (base) => (isHalfInteger ? base.sqrt() : base).pow(k);
    },
    call: (node) => (args) => ruleOf(node.name).precise(...args),
  };
}

/** The same for the zero test, in which piecewise functions take their smooth stand-ins. */
export function preciseArithmetic(point: Point): Arithmetic<Precise> {
  const plain = plainPreciseArithmetic(point);
  return { ...plain, call: (node) => smoothStandIn(plain, node) ?? plain.call(node) };
}
