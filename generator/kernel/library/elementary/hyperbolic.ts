/** sinh, cosh and tanh. */
import type { Block } from "../../program/block.js";
import { apply, type Value } from "../../program/values.js";
import { abs, below, minus, over, plus, select, times } from "../operators.js";
import { polynomial, ROUNDER, timesSignOf, twoToThe } from "./arithmetic.js";
import { COSH, SINH, TANH } from "./coefficients.js";
import { moderateExponential, withoutDoublings } from "./exponential.js";

/** Here sinh and cosh overflow, but 2ⁿ/4 does not. */
const OVERFLOW = 710.6;
/** Beyond this n, 2⁻ⁿ is nothing beside 2ⁿ. */
const LARGEST_FELT = 64;
/** Below this, sinh x rounds to x. */
const TINY = 2 ** -28;
/** The end of the series of tanh, and a point where tanh rounds to 1. */
const END_OF_SERIES = 5 / 8;
const SATURATION = 20;

/** The terms of the addition formulas, for |x| = n ln 2 + r. */
interface Terms {
  /** Half of sinh(n ln 2) and of cosh(n ln 2), which may overflow where the result does not. */
  readonly halfSinh: Value;
  readonly halfCosh: Value;
  /** sinh r = head + oddRest, and cosh r = 1 + evenRest. */
  readonly head: Value;
  readonly oddRest: Value;
  readonly evenRest: Value;
}

function termsOf(block: Block, x: Value): Terms {
  const size = block.define(apply("min", abs(x), OVERFLOW), "size");
  const { n, rounded, head, tail } = withoutDoublings(block, size);
  const r = block.define(plus(head, tail), "r");
  const z = block.defineInterleaved(times(r, r), "z");
  const rising = block.define(twoToThe(rounded, 0.25), "rising");
  const falling = block.define(
    twoToThe(minus(ROUNDER, apply("min", n, LARGEST_FELT)), 0.25),
    "falling",
  );
  return {
    halfSinh: block.define(minus(rising, falling), "halfSinh"),
    halfCosh: block.define(plus(rising, falling), "halfCosh"),
    head,
    oddRest: plus(tail, times(times(r, z), polynomial(block, SINH, z))),
    evenRest: times(z, polynomial(block, COSH, z)),
  };
}

/** 2 (a cosh r + b sinh r), with the smallest terms added first. */
function combination(a: Value, b: Value, { head, oddRest, evenRest }: Terms): Value {
  const rest = plus(times(a, evenRest), times(b, oddRest));
  return times(plus(a, plus(times(b, head), rest)), 2);
}

export function hyperbolicSine(block: Block, x: Value): Value {
  const terms = termsOf(block, x);
  const sinh = timesSignOf(combination(terms.halfSinh, terms.halfCosh, terms), x);
  return select(below(abs(x), TINY), x, sinh);
}

export function hyperbolicCosine(block: Block, x: Value): Value {
  const terms = termsOf(block, x);
  return combination(terms.halfCosh, terms.halfSinh, terms);
}

/** tanh x = 1 − 2/(e²ˣ + 1), or its series where that would cancel. */
export function hyperbolicTangent(block: Block, x: Value): Value {
  const size = block.define(apply("min", abs(x), SATURATION), "size");
  const z = block.define(times(size, size), "z");
  const near = block.define(plus(size, times(times(size, z), polynomial(block, TANH, z))), "near");
  const far = minus(
    1,
    over(2, plus(moderateExponential(block, block.define(plus(size, size))), 1)),
  );
  return timesSignOf(select(below(size, END_OF_SERIES), near, far), x);
}
