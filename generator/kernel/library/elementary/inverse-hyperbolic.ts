/** asinh, acosh and atanh, each as log(1 + t) for a sum t that does not cancel. */
import type { Block } from "../../program/block.js";
import type { Value } from "../../program/values.js";
import { abs, below, minus, over, plus, select, sqrt, times } from "../operators.js";
import { orderedSum, timesSignOf, type TwoParts } from "./arithmetic.js";
import { logarithmOfOnePlus } from "./logarithm.js";

/** Beyond this, asinh x and acosh x round to log 2x. Below it, x² does not overflow. */
const HUGE = 2 ** 500;

/** log(1 + t), or log 2x if x is huge. */
function logarithmOrAsymptote(block: Block, t: TwoParts, x: Value): Value {
  const isHuge = block.define(below(HUGE, x), "isHuge");
  const head = block.define(select(isHuge, x, t.head), "head");
  return logarithmOfOnePlus(block, head, select(isHuge, 0, t.tail), select(isHuge, 1, 0));
}

/** t = |x| + x²/(1 + √(1 + x²)) */
export function inverseHyperbolicSine(block: Block, x: Value): Value {
  const size = block.define(abs(x), "size");
  const square = block.define(times(x, x), "square");
  const excess = block.defineInterleaved(over(square, plus(1, sqrt(plus(1, square)))), "excess");
  return timesSignOf(logarithmOrAsymptote(block, orderedSum(block, size, excess), size), x);
}

/** t = √(2d + d²) + d, for d = x − 1. */
export function inverseHyperbolicCosine(block: Block, x: Value): Value {
  const d = block.define(select(below(x, 1), NaN, minus(x, 1)), "d");
  const root = block.defineInterleaved(sqrt(plus(plus(d, d), times(d, d))), "root");
  return logarithmOrAsymptote(block, orderedSum(block, root, d), x);
}

/** atanh |x| = ½ log(1 + t), for t = 2|x| + 2x²/(1 − |x|). */
export function inverseHyperbolicTangent(block: Block, x: Value): Value {
  const size = block.define(select(below(1, abs(x)), NaN, abs(x)), "size");
  const twice = block.define(plus(size, size), "twice");
  const excess = block.defineInterleaved(over(times(twice, size), minus(1, size)), "excess");
  // Beyond ½ the terms are out of order, and the tail is only of the right size. It hardly counts there.
  const { head, tail } = orderedSum(block, twice, excess);
  return timesSignOf(times(logarithmOfOnePlus(block, head, tail), 0.5), x);
}
