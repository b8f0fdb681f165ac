/** exp and expm1. With x = n ln 2 + r, eˣ = 2ⁿ eʳ. */
import type { Block } from "../../program/block.js";
import { apply, read, type Value } from "../../program/values.js";
import { abs, below, minus, over, plus, select, times } from "../operators.js";
import {
  exceeds,
  fallBack,
  orderedSum,
  polynomial,
  ROUNDER,
  twoToThe,
  type TwoParts,
} from "./arithmetic.js";
import { EXPONENTIAL, FINE_EXPONENTIAL, LN2 } from "./coefficients.js";

/** Up to this exponent, 2ⁿ is a normal double. */
const LARGEST_EXPONENT = 708;
/** Beyond these, eˣ rounds to infinity, to 0, and to nothing beside 1. */
const OVERFLOW = 710;
const UNDERFLOW = -746;
const NEGLIGIBLE = -40;
/** Below this, expm1 x rounds to x. */
const TINY = 2 ** -54;

/** x = n ln 2 + head + tail. The head is exact, and `rounded` is n + ROUNDER. */
export function withoutDoublings(block: Block, x: Value): TwoParts & { n: Value; rounded: Value } {
  const rounded = block.define(plus(times(x, Math.LOG2E), ROUNDER), "rounded");
  const n = block.define(minus(rounded, ROUNDER), "n");
  const head = block.define(minus(x, times(n, LN2[0])), "head");
  return { n, rounded, head, tail: block.define(times(n, -LN2[1]), "tail") };
}

/** eʳ, and n + ROUNDER. */
function factorsOfExponential(block: Block, x: Value): { expR: Value; rounded: Value } {
  const { rounded, head, tail } = withoutDoublings(block, x);
  const r = block.defineInterleaved(plus(head, tail), "r");
  const expR = plus(1, plus(r, times(times(r, r), polynomial(block, EXPONENTIAL, r))));
  return { expR: block.define(expR, "expR"), rounded };
}

/** eˣ from its factors, for any x. Near the ends of the range, 2ⁿ is applied in two steps. */
function scaled(block: Block, expR: Value, rounded: Value, x: Value): Value {
  const exp = block.mutable("exp", times(expR, twoToThe(rounded)));
  const inward = select(below(x, 0), 2 ** 64, 2 ** -64);
  const nearAnEnd = over(times(expR, twoToThe(rounded, inward)), inward);
  const far = select(below(x, UNDERFLOW), 0, select(below(OVERFLOW, x), Infinity, nearAnEnd));
  fallBack(block, exceeds(x, LARGEST_EXPONENT), [[exp, far]]);
  return read(exp);
}

export function exponential(block: Block, x: Value): Value {
  const { expR, rounded } = factorsOfExponential(block, x);
  return scaled(block, expR, rounded, x);
}

/** eˣ for an |x| that is known not to exceed 708. */
export function moderateExponential(block: Block, x: Value): Value {
  const { expR, rounded } = factorsOfExponential(block, x);
  return times(expR, twoToThe(rounded));
}

/** exp(head + tail) − 1 − head, for a reduced exponent. */
function restOfExponential(block: Block, head: Value, tail: Value): Value {
  const r = block.defineInterleaved(plus(head, tail), "r");
  return plus(tail, times(times(r, r), polynomial(block, FINE_EXPONENTIAL, r)));
}

/** The error is under ½ ulp before the last rounding, so a result that is a double is exact. */
export function exponentialOfTwoParts(block: Block, x: TwoParts): Value {
  const { rounded, head, tail } = withoutDoublings(block, x.head);
  const rest = restOfExponential(block, head, block.define(plus(tail, x.tail)));
  const linear = orderedSum(block, 1, head);
  const expR = block.define(plus(linear.head, plus(linear.tail, rest)), "expR");
  return scaled(block, expR, rounded, x.head);
}

/** eˣ − 1 = (2ⁿ − 1) + 2ⁿ (eʳ − 1). Half of it is computed first, as 2ⁿ alone may overflow. */
export function exponentialLessOne(block: Block, x: Value): Value {
  const clamped = block.define(apply("min", apply("max", x, NEGLIGIBLE), OVERFLOW), "clamped");
  const { rounded, head, tail } = withoutDoublings(block, clamped);
  const rest = restOfExponential(block, head, tail);
  const scale = block.define(twoToThe(rounded, 0.5), "scale");
  const half = plus(plus(minus(scale, 0.5), times(scale, head)), times(scale, rest));
  return select(below(abs(x), TINY), x, times(half, 2));
}
