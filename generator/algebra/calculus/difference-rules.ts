/**
 * The divided differences f[a, b] = (f(b) − f(a))/(b − a) of single functions, each in a form that
 * does not cancel as b nears a.
 */
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
} from "../graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../graph/expression.js";
import type { CallName, FunctionName } from "../graph/function-names.js";
import { atanc, atanhc, call, expc, logc, sinc, sinhc } from "../graph/functions.js";
import { equal, greater, isPositive, less, select, type Predicate } from "../graph/predicates.js";
import { substitution } from "../graph/traverse.js";
import {
  factorial,
  isInteger,
  isNegative,
  ratio,
  toNumber,
  type Rational,
} from "../numbers/rational.js";
import { derivativeAlong } from "./derivative.js";

/** The values a and b of an argument at the two ends. */
export interface Interval {
  readonly a: Expr;
  readonly b: Expr;
  /** b − a, found without subtracting them. */
  readonly gap: Expr;
}

export type DifferenceRule = (u: Interval) => Expr;

/**
 * The rules for functions of one argument. A function need not have one: a method that wants its
 * divided difference then takes a quadrature, or refuses the model.
 */
export const DIFFERENCE_RULES: Readonly<Partial<Record<CallName, DifferenceRule>>> = {
  sin: (u) => multiply(call("cos", midpoint(u)), sinc(half(u.gap))),
  cos: (u) => negate(multiply(call("sin", midpoint(u)), sinc(half(u.gap)))),
  tan: (u) => divide(sinc(u.gap), multiply(call("cos", u.a), call("cos", u.b))),
  sinh: (u) => multiply(call("cosh", midpoint(u)), sinhc(half(u.gap))),
  cosh: (u) => multiply(call("sinh", midpoint(u)), sinhc(half(u.gap))),
  tanh: tanhDifference,
  sech: sechDifference,
  erf: (u) => bySeries((x) => call("erf", x), u, 8),
  erfc: (u) => bySeries((x) => call("erfc", x), u, 8),
  exp: expDifference,
  expm1: expDifference,
  log: logDifference,
  log1p: (u) => logDifference(onePlus(u)),
  log10: (u) => divide(logDifference(u), call("log", constant(10))),
  asin: asinDifference,
  acos: (u) => negate(asinDifference(u)),
  atan: ({ a, b, gap }) => angleOverCross(gap, add(ONE, multiply(a, b))),
  asinh: (u) => byHalfAngle("asinh", u, atanhc, (x) => add(power(x, 2), ONE)),
  acosh: (u) => byHalfAngle("acosh", u, atanhc, (x) => subtract(power(x, 2), ONE)),
  atanh: (u) => half(add(logDifference(onePlus(u)), logDifference(onePlus(negated(u))))),
  cbrt: (u) => power(naturalPowerDifference(3, call("cbrt", u.a), call("cbrt", u.b)), -1),
  abs: absDifference,
  sign: stepDifference("sign"),
  absSlope: stepDifference("sign"),
  floor: stepDifference("floor"),
  ceil: stepDifference("ceil"),
  round: stepDifference("round"),
};

function midpoint({ a, b }: Interval): Expr {
  return half(add(a, b));
}

function onePlus({ a, b, gap }: Interval): Interval {
  return { a: add(ONE, a), b: add(ONE, b), gap };
}

function negated({ a, b, gap }: Interval): Interval {
  return { a: negate(a), b: negate(b), gap: negate(gap) };
}

const exceeds = (x: Expr, limit: Expr) => greater(absolute(x), limit);

/** Over a wide interval, the plain quotient is more accurate than the formula for a narrow one. */
function quotientIfWide(name: FunctionName, u: Interval, isWide: Predicate, narrow: Expr): Expr {
  return select(isWide, divide(subtract(call(name, u.b), call(name, u.a)), u.gap), narrow);
}

/** Up to this gap, `bySeries` sums its series. */
const SERIES_GAP = constant(ratio(1, 4));

/** For a function with no addition theorem: so many terms of Σ f⁽²ᵏ⁺¹⁾(m) (gap/2)²ᵏ/(2k + 1)!. */
function bySeries(f: (x: Expr) => Expr, u: Interval, termCount: number): Expr {
  const x = variable("x");
  const differentiate = derivativeAlong([[x, ONE]]);
  const atMidpoint = substitution([[x, midpoint(u)]]);
  const terms: Expr[] = [];
  let derivative = differentiate(f(x));
  for (let k = 0; k < termCount; k++) {
    const weight = scale(factorial(2 * k + 1).inverse(), power(half(u.gap), 2 * k));
    terms.push(multiply(weight, atMidpoint(derivative)));
    derivative = differentiate(differentiate(derivative));
  }
  const wide = divide(subtract(f(u.b), f(u.a)), u.gap);
  return select(exceeds(u.gap, SERIES_GAP), wide, add(...terms));
}

/** Of Jₙ. */
export function besselDifference(n: Expr): DifferenceRule {
  return (u) => bySeries((x) => call("besselj", n, x), u, 5);
}

/** From cosh a + cosh b = 2 cosh m cosh(gap/2). No factor overflows far out. */
function sechDifference(u: Interval): Expr {
  const ofLogarithm = multiply(call("tanh", midpoint(u)), call("tanhc", half(u.gap)));
  const mean = half(add(call("sech", u.a), call("sech", u.b)));
  return negate(multiply(mean, ofLogarithm));
}

/** e^m sinhc(gap/2), about the midpoint m. */
export function expDifference(u: Interval): Expr {
  const isWide = exceeds(u.gap, ONE);
  return quotientIfWide("exp", u, isWide, multiply(call("exp", midpoint(u)), sinhc(half(u.gap))));
}

/** From log(b/a) = 2 atanh(gap/(a + b)). */
export function logDifference(u: Interval): Expr {
  const tangent = half(divide(u.gap, midpoint(u)));
  const isWide = exceeds(tangent, half(ONE));
  return quotientIfWide("log", u, isWide, divide(atanhc(tangent), midpoint(u)));
}

/** From tanh b − tanh a = sinh(gap) sech a sech b. */
function tanhDifference(u: Interval): Expr {
  const isWide = exceeds(u.gap, ONE);
  const narrow = multiply(sinhc(u.gap), call("sech", u.a), call("sech", u.b));
  return quotientIfWide("tanh", u, isWide, narrow);
}

/**
 * For an inverse sine or cosine f, with f′ = 1/√radicand. The tangent (or tanh) of half the change
 * in f is t = gap/(√radicand(a) + √radicand(b)), and `angleOverTangent` is atan(t)/t (or
 * atanh(t)/t).
 */
function byHalfAngle(
  name: FunctionName,
  u: Interval,
  angleOverTangent: (t: Expr) => Expr,
  radicand: (x: Expr) => Expr,
): Expr {
  const sumOfRoots = add(squareRoot(radicand(u.a)), squareRoot(radicand(u.b)));
  const tangent = divide(u.gap, sumOfRoots);
  const isWide = exceeds(tangent, half(ONE));
  const narrow = divide(scale(ratio(2), angleOverTangent(tangent)), sumOfRoots);
  return quotientIfWide(name, u, isWide, narrow);
}

function asinDifference(u: Interval): Expr {
  return byHalfAngle("asin", u, atanc, (x) => subtract(ONE, power(x, 2)));
}

/** The angle between two plane vectors divided by their cross product, given that and their dot. */
export function angleOverCross(cross: Expr, dot: Expr): Expr {
  return select(
    isPositive(dot),
    divide(atanc(divide(cross, dot)), dot),
    divide(call("atan2", cross, dot), cross),
  );
}

/** (a + b)/(|a| + |b|) */
export function absDifference({ a, b }: Interval): Expr {
  const sumOfSizes = add(absolute(a), absolute(b));
  return select(isPositive(sumOfSizes), divide(add(a, b), sumOfSizes), ZERO);
}

/** Of a function that is constant between its jumps. */
function stepDifference(name: FunctionName): DifferenceRule {
  return ({ a, b }) => {
    const jump = subtract(call(name, b), call(name, a));
    return select(equal(jump, ZERO), ZERO, divide(jump, subtract(b, a)));
  };
}

/** Of xⁿ: Σ aʲ bⁿ⁻¹⁻ʲ, factored so that it takes O(log n) operations. */
function naturalPowerDifference(n: number, a: Expr, b: Expr): Expr {
  if (n === 1) return ONE;
  if (n % 2 === 1) return add(power(a, n - 1), multiply(b, naturalPowerDifference(n - 1, a, b)));
  return multiply(add(power(a, n / 2), power(b, n / 2)), naturalPowerDifference(n / 2, a, b));
}

/** Of xᶜ, for any c. A wide interval may hold 0, and there the plain quotient is accurate. */
export function generalPowerDifference({ a, b, gap }: Interval, c: Expr): Expr {
  const growth = divide(gap, a);
  const derivative = multiply(c, call("pow", a, call("lowered", c)));
  const narrow = multiply(derivative, expc(multiply(c, call("log1p", growth))), logc(growth));
  const wide = divide(subtract(call("pow", b, c), call("pow", a, c)), gap);
  const isPoint = equal(gap, ZERO);
  const isNarrow = less(absolute(gap), half(absolute(a)));
  return select(isPoint, derivative, select(isNarrow, narrow, wide));
}

/** Of x^exponent. */
export function rationalPowerDifference(u: Interval, exponent: Rational): Expr {
  const { a, b } = u;
  if (isNegative(exponent)) {
    const ofReciprocal = rationalPowerDifference(u, exponent.neg());
    return negate(multiply(ofReciprocal, power(a, exponent), power(b, exponent)));
  }
  if (isInteger(exponent)) return naturalPowerDifference(toNumber(exponent), a, b);
  if (exponent.d > 2n) return generalPowerDifference(u, constant(exponent));

  // x^(n/2) is the n-th power of √x, whose own divided difference is 1/(√a + √b).
  const rootOfA = squareRoot(a);
  const rootOfB = squareRoot(b);
  const ofPower = naturalPowerDifference(Number(exponent.n), rootOfA, rootOfB);
  const sumOfRoots = add(rootOfA, rootOfB);
  const quotient = divide(ofPower, sumOfRoots);
  if (exponent.n === 1n) return quotient;
  // Where the sum of the roots is not positive, it is the answer: 0 at a = b = 0, or else NaN.
  return select(isPositive(sumOfRoots), quotient, sumOfRoots);
}
