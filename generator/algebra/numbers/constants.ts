/** Constant expressions as numbers: to a hundred digits, or rounded once for emitted code. */
import { divide, multiply, rawCall, scale, subtract } from "../graph/arithmetic.js";
import { evaluator } from "../graph/evaluate.js";
import { constant, ZERO, type Expr } from "../graph/expression.js";
import { call } from "../graph/functions.js";
import { isConstantExpression, memoisedFold, rebuild } from "../graph/traverse.js";
import { plainPreciseArithmetic } from "../zero-test/precise.js";
import { ZeroTest } from "../zero-test/zero-test.js";
import { Precise } from "./mathjs.js";
import { fromDecimal, isNegative, isInteger, ratio, type Rational } from "./rational.js";

/** A number is taken for a fraction if it is this near to one whose denominator is this small. */
const FRACTION_TOLERANCE = 1e-80;
const MAX_FRACTION_DENOMINATOR = 1e20;

/** The digits that emitted code gets of an irrational number: well over the 17 of a double. */
const EMITTED_DIGITS = 24;

function hasRootOrDivision(node: Expr): boolean {
  return node.kind === "product" && node.exponents.some((k) => isNegative(k) || !isInteger(k));
}

/**
 * Puts an exact 0 for each radicand or divisor that cancels. Otherwise the sign of a rounding error
 * would decide whether a root is real, and a division by zero would give a finite number.
 */
function withExactZeros(x: Expr): Expr {
  const zeroTest = new ZeroTest();
  const zeroIfCancels = (arg: Expr) => (zeroTest.isZero(arg) ? ZERO : arg);
  const rewrite = memoisedFold((node, args: Expr[]) =>
    rebuild(node, hasRootOrDivision(node) ? args.map(zeroIfCancels) : args),
  );
  return rewrite(x);
}

/** For a real constant, −1, 0 or 1. The zero test decides on 0, which rounding errors would hide. */
function signOf(x: Expr): number | undefined {
  if (x.indices.length > 0 || !isConstantExpression(x)) return undefined;
  if (new ZeroTest().isZero(x)) return 0;
  const value = preciseValue(x);
  return value.isNaN() ? undefined : Precise.sign(value);
}

/** A real constant as a fraction, which is exact at a whole number or a half. Else x itself. */
function asFraction(x: Expr): Expr {
  if (x.indices.length > 0 || !isConstantExpression(x)) return x;
  const halves = preciseValue(x).times(2).round();
  if (!halves.isFinite()) return x;
  const nearest = constant(toRational(halves).div(2));
  return signOf(subtract(x, nearest)) === 0 ? nearest : constant(toRational(preciseValue(x)));
}

/** The piece that a piecewise function takes at constant arguments. Any other node is returned. */
function pieceOf(node: Expr): Expr {
  if (node.kind !== "call") return node;
  const { name } = node;
  const [a, b] = node.args;
  if (name === "floor" || name === "ceil" || name === "round") {
    return call(name, asFraction(a));
  }
  if (name === "mod" && node.indices.length === 0 && isConstantExpression(node)) {
    return subtract(a, multiply(b, call("floor", asFraction(divide(a, b)))));
  }
  const isExtremum = name === "min" || name === "max";
  if (!isExtremum && name !== "abs" && name !== "sign") return node;
  const sign = signOf(isExtremum ? subtract(a, b) : a);
  if (sign === undefined) return node;
  if (!isExtremum) return name === "abs" ? scale(ratio(sign), a) : constant(sign);
  return sign === (name === "max" ? 1 : -1) ? a : b;
}

/**
 * Works out the piecewise functions of constants, so that |√2 − 2| becomes 2 − √2. The zero test
 * cannot see that, as it looks only for what holds on every piece.
 */
export function withoutConstantKinks(x: Expr): Expr {
  return memoisedFold((node, args: Expr[]) => pieceOf(rebuild(node, args)))(x);
}

/** The value of a constant expression to a hundred digits, or NaN if it is not real. */
export function preciseValue(x: Expr): Precise {
  const evaluate = evaluator(plainPreciseArithmetic(() => NaN));
  return evaluate(withExactZeros(withoutConstantKinks(x)))[0];
}

/** The fraction that has exactly the digits of x. */
function toRational(x: Precise): Rational {
  const magnitude = fromDecimal(x.abs().toExponential());
  return x.isNegative() ? magnitude.neg() : magnitude;
}

/**
 * A number as an expression. A simple fraction is recognised, and becomes exact. Any other number
 * keeps all its digits, and is marked as inexact so that the zero test allows for its error.
 */
export function fromPrecise(x: Precise): Expr {
  const [numerator, denominator] = x.toFraction(MAX_FRACTION_DENOMINATOR);
  const error = x.minus(numerator.div(denominator)).abs();
  if (error.gt(FRACTION_TOLERANCE)) return rawCall("inexact", constant(toRational(x)));
  return constant(ratio(BigInt(numerator.toFixed()), BigInt(denominator.toFixed())));
}

/** A constant expression reduced to one number: a fraction, or a hundred digits. */
export function evaluateConstant(x: Expr): Expr {
  return x.kind === "constant" ? x : fromPrecise(preciseValue(x));
}

/** A constant for emitted code. A fraction stays exact, and any other number is rounded. */
export function roundToRational(x: Expr): Rational {
  const number = evaluateConstant(x);
  if (number.kind === "constant") return number.value;
  return toRational(preciseValue(number).toSignificantDigits(EMITTED_DIGITS));
}

/** A constant for a message: a fraction such as `1/6`, or ten digits. */
export function describeNumber(x: Expr): string {
  const number = evaluateConstant(x);
  if (number.kind === "constant") return number.value.toFraction();
  return preciseValue(number).toPrecision(10);
}
