/** pow and cbrt. A result that is a double comes out exactly. A subnormal base goes to `Math`. */
import type { Block } from "../../program/block.js";
import { apply, read, type Value } from "../../program/values.js";
import {
  abs,
  and,
  below,
  equal,
  minus,
  negated,
  not,
  over,
  plus,
  select,
  times,
} from "../operators.js";
import {
  exponentAndFraction,
  fallBack,
  hasMinusSign,
  isPositiveNormal,
  isPositiveSubnormal,
  leadingBits,
  polynomial,
  ROUNDER,
  timesSignOf,
  twoToThe,
  whenAny,
} from "./arithmetic.js";
import { CUBE_ROOT, CUBE_ROOT_OF_TWO, ROUGH_CUBE_ROOT } from "./coefficients.js";
import { exponentialOfTwoParts } from "./exponential.js";
import { logarithmInTwoParts } from "./logarithm.js";

const isWhole = (x: Value) => equal(apply("floor", x), x);

/** exp(y log x). An exponent of 700 magnifies its own error as much, so it is kept in two parts. */
function powerOfPositive(block: Block, x: Value, y: Value): Value {
  const log = logarithmInTwoParts(block, x);
  const shortLog = block.defineInterleaved(leadingBits(plus(log.head, log.tail), 26), "shortLog");
  const restOfLog = plus(minus(log.head, shortLog), log.tail);
  const shortY = block.define(leadingBits(y, 26), "shortY");
  return exponentialOfTwoParts(block, {
    head: block.define(times(shortY, shortLog), "head"),
    tail: plus(times(minus(y, shortY), shortLog), times(y, restOfLog)),
  });
}

/** xʸ for an x that is 0, infinite or NaN. */
function powerOfExtreme(block: Block, x: Value, y: Value): Value {
  const exponent = block.define(times(y, select(equal(x, 0), -Infinity, x)), "exponent");
  return select(equal(y, 0), 1, select(below(exponent, 0), 0, exponent));
}

export function power(block: Block, x: Value, y: Value): Value {
  const size = block.define(abs(x), "size");
  const pow = block.mutable("pow", powerOfPositive(block, size, y));
  whenAny(block, not(isPositiveNormal(x)), (body) => {
    const ofSize = body.define(
      select(isPositiveNormal(size), read(pow), powerOfExtreme(body, size, y)),
      "ofSize",
    );
    const isOdd = and(isWhole(y), not(isWhole(times(y, 0.5))));
    const signed = select(and(hasMinusSign(x), isOdd), negated(ofSize), ofSize);
    const isComplex = and(and(below(-Infinity, x), below(x, 0)), not(isWhole(y)));
    body.set(pow, select(isComplex, NaN, signed));
    fallBack(body, isPositiveSubnormal(size), [[pow, apply("pow", x, y)]]);
  });
  return read(pow);
}

/**
 * With |x| = 2³ᵏ m and m = 2ʲ (1 + u), the root is 2ᵏ ∛m. A guess g is cut short, so that its cube is
 * exact. Then ∛m = g ∛(1 + δ), for δ = (m − g³)/g³.
 */
export function cubeRoot(block: Block, x: Value): Value {
  const size = block.define(abs(x), "size");
  const { n, u } = exponentAndFraction(block, size);
  const roundedK = block.define(plus(times(n, 1 / 3), ROUNDER), "roundedK");
  const j = block.define(minus(n, times(minus(roundedK, ROUNDER), 3)), "j");
  const m = times(plus(u, 1), twoToThe(plus(j, ROUNDER)));
  const rootOfTwos = select(
    below(j, 0),
    1 / CUBE_ROOT_OF_TWO,
    select(below(0, j), CUBE_ROOT_OF_TWO, 1),
  );
  const guess = block.define(
    leadingBits(times(rootOfTwos, polynomial(block, ROUGH_CUBE_ROOT, u)), 17),
    "guess",
  );
  const cube = block.define(times(times(guess, guess), guess), "cube");
  const delta = block.defineInterleaved(over(minus(m, cube), cube), "delta");
  const root = plus(guess, times(times(guess, delta), polynomial(block, CUBE_ROOT, delta)));
  const cbrt = block.mutable("cbrt", timesSignOf(times(root, twoToThe(roundedK)), x));
  whenAny(block, not(isPositiveNormal(size)), (body) => {
    body.set(cbrt, select(isPositiveNormal(size), read(cbrt), x));
    fallBack(body, isPositiveSubnormal(size), [[cbrt, apply("cbrt", x)]]);
  });
  return read(cbrt);
}
