/**
 * What the elementary functions are built from. A value that is passed in and read twice must be a
 * local or a constant, or it is computed twice.
 */
import type { Block } from "../../program/block.js";
import {
  apply,
  bitsOf,
  number,
  read,
  type Local,
  type Operand,
  type Value,
} from "../../program/values.js";
import {
  abs,
  and,
  atMost,
  below,
  minus,
  plus,
  select,
  shiftLeft,
  shiftRight,
  times,
  xor,
} from "../operators.js";
import type { Approximation } from "./coefficients.js";

/** Adding this rounds to a whole number, and leaves that number in the low bits of the sum. */
export const ROUNDER = 1.5 * 2 ** 52;
export const SIGN_BIT = 1n << 63n;

const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const SMALLEST_NORMAL = 2 ** -1022;

/** A number with more digits than a double has: the sum of a head and a much smaller tail. */
export interface TwoParts {
  readonly head: Value;
  readonly tail: Value;
}

export const exceeds = (x: Value, limit: number): Value => below(limit, abs(x));

export const isPositiveNormal = (x: Value): Value =>
  and(atMost(SMALLEST_NORMAL, x), below(x, Infinity));

export const isPositiveSubnormal = (x: Value): Value => and(below(0, x), below(x, SMALLEST_NORMAL));

/** It holds for −0 too. The sign of a NaN differs between machines, so no number may depend on it. */
export const hasMinusSign = (x: Value): Value => apply("isOdd", shiftRight(apply("toBits", x), 63));

/** −y if x has a minus sign, and else y. */
export function timesSignOf(y: Value, x: Value): Value {
  const sign = apply("bitAnd", apply("toBits", x), SIGN_BIT);
  return apply("fromBits", xor(apply("toBits", y), sign));
}

/** x, cut off after so many significant bits. A product of 53 bits in all is exact. */
export function leadingBits(x: Value, count: number): Value {
  const mask = 2n ** 64n - 2n ** BigInt(FRACTION_BITS + 1 - count);
  return apply("fromBits", apply("bitAnd", apply("toBits", x), mask));
}

/** a + b and its rounding error, where a is 0 or |a| ≥ |b|. This is Dekker's fast two-sum. */
export function orderedSum(block: Block, a: Operand, b: Value): TwoParts {
  const head = block.define(plus(a, b));
  return { head, tail: block.define(plus(minus(a, head), b)) };
}

/** 2ⁿ times a power of two, for `rounded` = n + ROUNDER. The result must be a normal double. */
export function twoToThe(rounded: Value, factor: Operand = 1): Value {
  const exponent = shiftLeft(apply("toBits", rounded), FRACTION_BITS);
  const bits = typeof factor === "number" ? bitsOf(factor) : apply("toBits", factor);
  return apply("fromBits", apply("wordAdd", exponent, bits));
}

/** n and u with x = 2ⁿ (1 + u), and 1 + u in [√½, √2). Both are finite, whatever x is. */
export function exponentAndFraction(block: Block, x: Value): { n: Value; u: Value } {
  // With this added, the exponent's bits step up at √2 and not at 2.
  const offset = bitsOf(1) - bitsOf(Math.SQRT1_2);
  const shifted = block.define(apply("wordAdd", apply("toBits", x), offset), "shifted");
  // The bits of 2⁵², with a small whole number in the lowest, are those of their sum.
  const biased = apply("bitOr", shiftRight(shifted, FRACTION_BITS), bitsOf(2 ** 52));
  const n = block.define(minus(apply("fromBits", biased), 2 ** 52 + EXPONENT_BIAS), "n");
  const fraction = block.define(apply("bitAnd", shifted, 2n ** 52n - 1n), "fraction");
  const onePlusU = apply("fromBits", apply("wordAdd", fraction, bitsOf(Math.SQRT1_2)));
  return { n, u: block.define(minus(onePlusU, 1), "u") };
}

/** Horner's rule. */
export function polynomial(block: Block, approximation: Approximation, x: Value): Value {
  const coefficients = approximation();
  let sum = number(coefficients[coefficients.length - 1]);
  for (let k = coefficients.length - 2; k >= 0; k--) {
    const next = plus(times(sum, x), coefficients[k]);
    // Each term waits for the one before, so the processor needs other vectors to work on.
    sum = k % 3 === 1 ? block.defineInterleaved(next) : block.define(next);
  }
  return sum;
}

/** A branch that all lanes take if one must. So its body must leave the others as they are. */
export function whenAny(block: Block, test: Value, write: (body: Block) => void): void {
  block.when(test, write, { needsNoMask: true });
}

/** Where `isOutside` holds, replaces each result by another value, which is computed only then. */
export function fallBack(
  block: Block,
  isOutside: Value,
  results: [result: Local, other: Value][],
): void {
  whenAny(block, isOutside, (body) => {
    for (const [result, other] of results) body.set(result, select(isOutside, other, read(result)));
  });
}
