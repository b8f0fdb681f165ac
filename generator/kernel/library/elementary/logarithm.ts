/**
 * log, log10 and log1p. With x = 2ⁿ (1 + u), log x = n ln 2 + log(1 + u), and log(1 + u) = 2 atanh s
 * for s = u/(2 + u). A subnormal argument goes to `Math`.
 */
import type { Block } from "../../program/block.js";
import { apply, read, type Value } from "../../program/values.js";
import { below, equal, minus, not, over, plus, select, times } from "../operators.js";
import {
  exponentAndFraction,
  fallBack,
  isPositiveNormal,
  isPositiveSubnormal,
  leadingBits,
  orderedSum,
  polynomial,
  whenAny,
  type TwoParts,
} from "./arithmetic.js";
import { FINE_LOGARITHM, LN2, LOG10_2, LOG10_E, LOGARITHM } from "./coefficients.js";

/** log(1 + u) = u − halfSquare + series. */
function termsOf(block: Block, u: Value): { halfSquare: Value; series: Value } {
  const s = block.define(over(u, plus(u, 2)), "s");
  const z = block.defineInterleaved(times(s, s), "z");
  // 2s = u − u²/2 + s u²/2, which leaves the rounding of s to the smallest term.
  const halfSquare = block.define(times(times(u, u), 0.5), "halfSquare");
  const series = times(s, plus(halfSquare, times(z, polynomial(block, LOGARITHM, z))));
  return { halfSquare, series };
}

/** n ln 2 + log(1 + u), and a small correction if there is one. */
function naturalLogarithm(block: Block, n: Value, u: Value, correction?: Value): Value {
  const { halfSquare, series } = termsOf(block, u);
  const tail = times(n, LN2[1]);
  const small = plus(series, correction ? plus(tail, correction) : tail);
  return plus(times(n, LN2[0]), minus(u, minus(halfSquare, small)));
}

/** A logarithm of x, which is `usual` if x is a positive normal double. */
function forAnyArgument(block: Block, x: Value, usual: Value, name?: "log" | "log10"): Value {
  const log = block.mutable("log", usual);
  whenAny(block, not(isPositiveNormal(x)), (body) => {
    const unusual = select(equal(x, 0), -Infinity, select(below(x, 0), NaN, x));
    body.set(log, select(isPositiveNormal(x), read(log), unusual));
    if (name) fallBack(body, isPositiveSubnormal(x), [[log, apply(name, x)]]);
  });
  return read(log);
}

export function logarithm(block: Block, x: Value): Value {
  const { n, u } = exponentAndFraction(block, x);
  return forAnyArgument(block, x, naturalLogarithm(block, n, u), "log");
}

/** The large terms are exact, and are summed without loss, so a power of ten gives a whole number. */
export function commonLogarithm(block: Block, x: Value): Value {
  const { n, u } = exponentAndFraction(block, x);
  const { halfSquare, series } = termsOf(block, u);
  const head = block.define(leadingBits(minus(u, halfSquare), 21), "head");
  const tail = plus(minus(minus(u, head), halfSquare), series);
  const large = orderedSum(
    block,
    block.define(times(n, LOG10_2[0])),
    block.define(times(head, LOG10_E[0])),
  );
  const small = plus(times(tail, Math.LOG10E), plus(times(head, LOG10_E[1]), times(n, LOG10_2[1])));
  return forAnyArgument(block, x, plus(large.head, plus(large.tail, small)), "log10");
}

/** log(1 + head + tail) + doublings · ln 2. A sum with 1 is never subnormal. */
export function logarithmOfOnePlus(
  block: Block,
  head: Value,
  tail?: Value,
  doublings?: Value,
): Value {
  const sum = block.define(plus(head, 1), "sum");
  const lost = minus(head, minus(sum, 1));
  const correction = block.define(over(tail ? plus(lost, tail) : lost, sum), "correction");
  const { n, u } = exponentAndFraction(block, sum);
  const exponent = doublings ? block.define(plus(n, doublings)) : n;
  return forAnyArgument(block, sum, naturalLogarithm(block, exponent, u, correction));
}

/** log1p, which keeps the sign of a zero. */
export function logarithmNearOne(block: Block, x: Value): Value {
  return select(equal(x, 0), x, logarithmOfOnePlus(block, x));
}

/**
 * log x to 63 bits, for a positive normal x. Here s is cut short, so that its cube is exact, and
 * log(1 + u) = 2 atanh s + 2 atanh t, for t = (u − s(2 + u))/(2 + u − su). Two terms serve for atanh t.
 */
export function logarithmInTwoParts(block: Block, x: Value): TwoParts {
  const { n, u } = exponentAndFraction(block, x);
  const s = block.defineInterleaved(leadingBits(over(u, plus(u, 2)), 17), "s");
  const twiceS = block.define(plus(s, s), "twiceS");
  const shortU = block.define(leadingBits(u, 26), "shortU");
  const residual = minus(minus(minus(u, twiceS), times(s, shortU)), times(s, minus(u, shortU)));
  const twiceT = block.define(over(residual, plus(1, times(minus(u, times(s, u)), 0.5))), "twiceT");

  const z = block.define(times(s, s), "z");
  const cube = block.define(times(s, z), "cube");
  const cubic = block.define(leadingBits(times(cube, 2 / 3), 26), "cubic");
  const restOfCubic = times(minus(cube, times(cubic, 1.5)), 2 / 3);
  const series = times(times(cube, z), polynomial(block, FINE_LOGARITHM, z));
  const cubicInT = times(times(twiceT, twiceT), times(twiceT, 1 / 12));

  const ofFraction = orderedSum(block, twiceS, cubic);
  const large = orderedSum(block, block.define(times(n, LN2[0])), ofFraction.head);
  const crumbs = plus(plus(ofFraction.tail, large.tail), plus(restOfCubic, times(n, LN2[1])));
  return {
    head: large.head,
    tail: block.define(plus(plus(plus(crumbs, cubicInT), twiceT), series), "tail"),
  };
}
