/**
 * sin, cos, exp and log from arithmetic alone, within 2 ulp, for back ends whose vectors lack them.
 * Each reduces its argument to a short interval, and evaluates a polynomial there. An argument
 * beyond the reach of the reduction goes to the library's function.
 */
import type { Block } from "../program/block.js";
import { apply, bitsOf, number, read, type Local, type Value } from "../program/values.js";
import { COSINE, EXPONENTIAL, HALF_PI, LN2, LOGARITHM, SINE } from "./coefficients.js";
import { minus, over, plus, shiftLeft, shiftRight, times, xor } from "./operators.js";

/** Adding this rounds to a whole number, and leaves that number in the low bits of the sum. */
const ROUNDER = 1.5 * 2 ** 52;
/** Just below π/4. */
const SMALL_ANGLE = 0.78;
/** Up to this angle, the multiples of the first two parts of π/2 are exact. */
const LARGEST_ANGLE = 2 ** 20;
/** Up to this exponent, 2ⁿ is a normal double. */
const LARGEST_EXPONENT = 708;

const FRACTION_BITS = 52;
const EXPONENT_BIAS = 1023;
const SIGN_BIT = 1n << 63n;

const exceeds = (x: Value, limit: number) => apply("<", limit, apply("abs", x));

/** Horner's rule, for coefficients from the constant up. */
function polynomial(block: Block, coefficients: readonly number[], x: Value): Value {
  let sum = number(coefficients[coefficients.length - 1]);
  for (let k = coefficients.length - 2; k >= 0; k--) {
    const next = plus(times(sum, x), coefficients[k]);
    // Each term waits for the one before, so the processor needs other vectors to work on.
    sum = k % 3 === 1 ? block.defineInterleaved(next) : block.define(next);
  }
  return sum;
}

/** Where `isOutside` holds, replaces each result by the exact function's value. */
function fallBack(block: Block, isOutside: Value, results: [result: Local, exact: Value][]): void {
  const write = (body: Block) => {
    for (const [result, exact] of results) {
      body.set(result, apply("select", isOutside, exact, read(result)));
    }
  };
  block.when(isOutside, write, { needsNoMask: true });
}

/** x − nπ/2. The one inexact subtraction is compensated, so the result is rounded only once. */
function withoutQuarterTurns(block: Block, x: Value, n: Value): Value {
  const first = block.define(minus(x, times(n, HALF_PI[0])));
  const part = block.define(times(n, HALF_PI[1]));
  const second = block.define(minus(first, part));
  const lost = minus(minus(first, second), part);
  return plus(second, minus(lost, times(n, HALF_PI[2])));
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
    body.set(reduced, withoutQuarterTurns(body, x, n));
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
    fallBack(body, exceeds(x, LARGEST_ANGLE), [
      [sin, apply("sin", x)],
      [cos, apply("cos", x)],
    ]);
  };
  block.when(isLarge, turnBack, { needsNoMask: true });
  return { sin: read(sin), cos: read(cos) };
}

/** With x = n ln 2 + r, eˣ = 2ⁿ eʳ. */
export function exponential(block: Block, x: Value): Value {
  const rounded = block.define(plus(times(x, Math.LOG2E), ROUNDER), "rounded");
  const n = block.define(minus(rounded, ROUNDER), "n");
  const r = block.defineInterleaved(minus(minus(x, times(n, LN2[0])), times(n, LN2[1])), "r");
  const expR = plus(1, plus(r, times(times(r, r), polynomial(block, EXPONENTIAL, r))));
  const exponent = block.define(shiftLeft(apply("toBits", rounded), FRACTION_BITS), "exponent");
  const twoToN = apply("fromBits", apply("wordAdd", exponent, bitsOf(1)));
  const exp = block.mutable("exp", times(expR, twoToN));
  fallBack(block, exceeds(x, LARGEST_EXPONENT), [[exp, apply("exp", x)]]);
  return read(exp);
}

/** n and u with x = 2ⁿ (1 + u), and 1 + u in [√½, √2). */
function exponentAndFraction(block: Block, x: Value): { n: Value; u: Value } {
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

/** log x = n ln 2 + log(1 + u), and log(1 + u) = 2 atanh s for s = u/(2 + u). */
export function logarithm(block: Block, x: Value): Value {
  const { n, u } = exponentAndFraction(block, x);
  const s = block.define(over(u, plus(u, 2)), "s");
  const z = block.defineInterleaved(times(s, s), "z");
  // 2s = u − u²/2 + s u²/2, which leaves the rounding of s to the smallest term.
  const halfSquare = block.define(times(times(u, u), 0.5), "halfSquare");
  const series = times(s, plus(halfSquare, times(z, polynomial(block, LOGARITHM, z))));
  const small = plus(series, times(n, LN2[1]));
  const log = block.mutable("log", plus(times(n, LN2[0]), minus(u, minus(halfSquare, small))));
  const isNormal = apply("and", apply("<=", 2 ** -1022, x), apply("<", x, Infinity));
  fallBack(block, apply("not", isNormal), [[log, apply("log", x)]]);
  return read(log);
}
