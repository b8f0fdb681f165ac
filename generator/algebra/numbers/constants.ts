/** Constant expressions as numbers: to a hundred digits, or rounded once for emitted code. */
import { rawCall } from "../graph/arithmetic.js";
import { evaluator } from "../graph/evaluate.js";
import { constant, ZERO, type Expr } from "../graph/expression.js";
import { Precise } from "./mathjs.js";
import { preciseAt } from "../zero-test/probes.js";
import { fromDecimal, ratio, type Rational } from "./rational.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { ZeroTest } from "../zero-test/zero-test.js";

/** NaN if it is not real. A radicand that cancels is exactly zero, not a rounding either side. */
export function preciseValue(x: Expr): Precise {
  const test = new ZeroTest();
  const settled = memoisedFold((node, args: Expr[]) => {
    const isRisky = node.kind === "product" && node.exponents.some(({ s, d }) => s < 0n || d > 1n);
    return rebuild(node, isRisky ? args.map((arg) => (test.isZero(arg) ? ZERO : arg)) : args);
  });
  return evaluator(preciseAt(() => NaN))(settled(x))[0];
}

function exactly(x: Precise): Rational {
  const size = fromDecimal(x.abs().toExponential());
  return x.isNegative() ? size.neg() : size;
}

const LARGEST_RECOGNISED_DENOMINATOR = 1e20;
const INDISTINGUISHABLE = 1e-80;

/** A simple fraction as itself. Any other number stays whole, with its error known to the zero test. */
export function fromPrecise(x: Precise): Expr {
  const [numerator, denominator] = x.toFraction(LARGEST_RECOGNISED_DENOMINATOR);
  if (x.minus(numerator.div(denominator)).abs().gt(INDISTINGUISHABLE)) {
    return rawCall("inexact", constant(exactly(x)));
  }
  return constant(ratio(BigInt(numerator.toFixed()), BigInt(denominator.toFixed())));
}

/** The same number, with no graph under it. */
export function evaluated(x: Expr): Expr {
  return x.kind === "constant" ? x : fromPrecise(preciseValue(x));
}

/** A fraction stays exact. Any other number keeps more digits than a double has. */
export function rounded(x: Expr): Rational {
  const value = evaluated(x);
  return value.kind === "constant"
    ? value.value
    : exactly(preciseValue(value).toSignificantDigits(24));
}

export function describeNumber(x: Expr): string {
  const value = evaluated(x);
  return value.kind === "constant" ? value.value.toFraction() : preciseValue(value).toPrecision(10);
}
