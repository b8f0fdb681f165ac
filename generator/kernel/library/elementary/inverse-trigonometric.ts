/** asin, acos, atan and atan2. Each is a multiple of π/4, plus the series of a number of up to ½. */
import type { Block } from "../../program/block.js";
import { number, read, type Value } from "../../program/values.js";
import {
  abs,
  and,
  atMost,
  below,
  equal,
  minus,
  negated,
  over,
  plus,
  select,
  sqrt,
  times,
} from "../operators.js";
import { fallBack, hasMinusSign, orderedSum, polynomial, timesSignOf } from "./arithmetic.js";
import { ARCSINE, ARCTANGENT, REST_OF_HALF_PI, type Approximation } from "./coefficients.js";

/** Two numbers above this may have no finite sum. */
const LARGEST_SUMMAND = 2 ** 1022;

/** kπ/2 + s + s z P(z), for a k whose product with the double π/2 is exact. */
function angle(block: Block, k: Value, s: Value, z: Value, P: Approximation): Value {
  const small = plus(times(times(s, z), polynomial(block, P, z)), times(k, REST_OF_HALF_PI));
  const large = orderedSum(block, block.define(times(k, Math.PI / 2)), s);
  return plus(large.head, plus(large.tail, small));
}

/** Up to ½, s = |x| and z = s². Beyond, acos |x| = 2 asin √z for z = (1 − |x|)/2, and s = −2√z. */
function reducedSine(block: Block, x: Value): { isSmall: Value; s: Value; z: Value } {
  const size = block.define(abs(x), "size");
  const isSmall = block.define(atMost(size, 0.5), "isSmall");
  const z = block.defineInterleaved(select(isSmall, times(x, x), times(minus(1, size), 0.5)), "z");
  return { isSmall, s: block.define(select(isSmall, size, times(sqrt(z), -2)), "s"), z };
}

export function arcsine(block: Block, x: Value): Value {
  const { isSmall, s, z } = reducedSine(block, x);
  const k = block.define(select(isSmall, 0, 1), "k");
  return timesSignOf(angle(block, k, s, z, ARCSINE), x);
}

export function arccosine(block: Block, x: Value): Value {
  const { isSmall, s, z } = reducedSine(block, x);
  const k = block.define(select(isSmall, 1, select(below(x, 0), 2, 0)), "k");
  return angle(block, k, block.define(timesSignOf(negated(s), x)), z, ARCSINE);
}

/** k and u with atan(a/b) = kπ/2 + atan u, for a, b ≥ 0 that are not both 0, nor both huge. */
function reducedTangent(block: Block, a: Value, b: Value): { k: Value; u: Value } {
  const isFlat = block.define(atMost(plus(a, a), b), "isFlat");
  const isSteep = block.define(below(plus(b, b), a), "isSteep");
  // Between the two, a − b is exact.
  const numerator = select(isFlat, a, select(isSteep, negated(b), minus(a, b)));
  const denominator = select(isFlat, b, select(isSteep, a, plus(a, b)));
  return {
    k: block.define(select(isFlat, 0, select(isSteep, 1, 0.5)), "k"),
    u: block.defineInterleaved(over(numerator, denominator), "u"),
  };
}

function angleOfTangent(block: Block, k: Value, u: Value): Value {
  return angle(block, k, u, block.define(times(u, u), "z"), ARCTANGENT);
}

export function arctangent(block: Block, x: Value): Value {
  const { k, u } = reducedTangent(block, block.define(abs(x), "size"), number(1));
  return timesSignOf(angleOfTangent(block, k, u), x);
}

/** atan2(y, x) */
export function polarAngle(block: Block, y: Value, x: Value): Value {
  const a = block.mutable("a", abs(y));
  // On the x axis any positive b will do, and the origin counts as a point of it.
  const b = block.mutable("b", select(and(equal(y, 0), equal(x, 0)), 1, abs(x)));
  const areHuge = and(below(LARGEST_SUMMAND, abs(y)), below(LARGEST_SUMMAND, abs(x)));
  // Two infinities lie on a diagonal.
  const shrunk = (side: Value) => select(equal(abs(x), abs(y)), 1, times(abs(side), 0.25));
  fallBack(block, block.define(areHuge, "areHuge"), [
    [a, shrunk(y)],
    [b, shrunk(x)],
  ]);
  const { k, u } = reducedTangent(block, read(a), read(b));
  // Left of the y axis, the angle is π less that of the mirror image.
  const turns = block.define(select(hasMinusSign(x), minus(2, k), k), "turns");
  return timesSignOf(angleOfTangent(block, turns, block.define(timesSignOf(u, x))), y);
}
