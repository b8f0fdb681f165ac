/** sin, cos and tan. A huge angle, beyond the reach of the reduction, goes to `Math`. */
import type { Block } from "../../program/block.js";
import { apply, read, type Value } from "../../program/values.js";
import { abs, and, minus, over, plus, select, shiftLeft, times, xor } from "../operators.js";
import {
  exceeds,
  fallBack,
  orderedSum,
  polynomial,
  ROUNDER,
  SIGN_BIT,
  timesSignOf,
  type TwoParts,
} from "./arithmetic.js";
import { COSINE, COTANGENT, FINE_HALF_PI, HALF_PI, SINE } from "./coefficients.js";

/** Just below π/4. */
const SMALL_ANGLE = 0.78;
/** Up to this angle, the multiples of the first two parts of π/2 are exact. */
const LARGEST_ANGLE = 2 ** 20;

/** An infinite angle is not huge, as the reduction makes it NaN. */
const isHuge = (x: Value) => and(exceeds(x, LARGEST_ANGLE), apply("finite", x));

/** x − nπ/2. The one inexact subtraction is compensated, so the result is rounded only once. */
function withoutQuarterTurns(block: Block, x: Value, n: Value, halfPi = HALF_PI): TwoParts {
  const first = block.define(minus(x, times(n, halfPi[0])));
  const part = block.define(times(n, halfPi[1]));
  const second = block.define(minus(first, part));
  const lost = minus(minus(first, second), part);
  return { head: second, tail: minus(lost, times(n, halfPi[2])) };
}

/** −x if bit 1 of the word is set, and else x. */
function negatedByBitOne(x: Value, word: Value): Value {
  const sign = apply("bitAnd", shiftLeft(word, 62), SIGN_BIT);
  return apply("fromBits", xor(apply("toBits", x), sign));
}

/** With x = nπ/2 + r, n mod 4 says how sin r and cos r are exchanged and negated. */
export function sineAndCosine(block: Block, x: Value): { sin: Value; cos: Value } {
  // The angles of a splitting are small. Then n = 0, and the two branches are passed over.
  const isLarge = block.define(exceeds(x, SMALL_ANGLE), "isLarge");
  const rounded = block.mutable("rounded", x);
  const reduced = block.mutable("r", x);
  const reduce = (body: Block) => {
    body.set(rounded, plus(times(x, 2 / Math.PI), ROUNDER));
    const n = body.defineInterleaved(minus(read(rounded), ROUNDER), "n");
    const { head, tail } = withoutQuarterTurns(body, x, n);
    body.set(reduced, plus(head, tail));
  };
  block.when(isLarge, reduce, { needsNoMask: true });

  const r = read(reduced);
  const z = block.defineInterleaved(times(r, r), "z");
  const sinR = block.defineInterleaved(plus(r, times(times(r, z), polynomial(block, SINE, z))));
  const cosR = block.defineInterleaved(
    minus(1, minus(times(z, 0.5), times(times(z, z), polynomial(block, COSINE, z)))),
  );

  const sin = block.mutable("sin", sinR);
  const cos = block.mutable("cos", cosR);
  const turnBack = (body: Block) => {
    const n = body.define(apply("toBits", read(rounded)), "n");
    const isOdd = body.define(apply("isOdd", n), "isOdd");
    body.set(sin, negatedByBitOne(apply("select", isOdd, cosR, sinR), n));
    body.set(cos, negatedByBitOne(apply("select", isOdd, sinR, cosR), apply("wordAdd", n, 1n)));
    fallBack(body, isHuge(x), [
      [sin, apply("sin", x)],
      [cos, apply("cos", x)],
    ]);
  };
  block.when(isLarge, turnBack, { needsNoMask: true });
  return { sin: read(sin), cos: read(cos) };
}

/** x − nπ/2 and its rounding error, with a fourth part of π/2. */
function finelyReduced(block: Block, x: Value, n: Value): TwoParts {
  const rough = withoutQuarterTurns(block, x, n, FINE_HALF_PI);
  const { head, tail } = orderedSum(block, rough.head, block.define(rough.tail));
  return orderedSum(block, head, block.define(minus(tail, times(n, FINE_HALF_PI[3]))));
}

/** With |x| = nπ/2 + r and r cot r = 1 − w, the tangent is r + rw/(1 − w), or for odd n (w − 1)/r. */
export function tangent(block: Block, x: Value): Value {
  const size = block.define(abs(x), "size");
  const rounded = block.define(plus(times(size, 2 / Math.PI), ROUNDER), "rounded");
  const n = block.define(minus(rounded, ROUNDER), "n");
  const { head: r, tail } = finelyReduced(block, size, n);
  const z = block.defineInterleaved(times(r, r), "z");
  const w = block.define(times(z, polynomial(block, COTANGENT, z)), "w");
  const isOdd = block.define(apply("isOdd", apply("toBits", rounded)), "isOdd");
  const inverse = block.defineInterleaved(over(1, select(isOdd, r, minus(1, w))), "inverse");
  // The tail of r is small, so a rough slope will do for it.
  const correction = block.define(times(tail, inverse), "correction");
  const even = plus(r, times(plus(times(r, w), correction), inverse));
  const odd = minus(times(plus(w, correction), inverse), inverse);
  const tan = block.mutable("tan", timesSignOf(select(isOdd, odd, even), x));
  fallBack(block, isHuge(x), [[tan, apply("tan", x)]]);
  return read(tan);
}
