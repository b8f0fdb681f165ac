/**
 * Functions whose formula is 0/0 at one point, although they are smooth there: the quotients f(x)/x,
 * and acos². Near that point their derivatives come from a Taylor polynomial.
 */
import { Precise, precisePi } from "../../numbers/mathjs.js";
import { factorial, ratio, toNumber, type Rational } from "../../numbers/rational.js";
import { add, divide, multiply, power, scale, subtract } from "../arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../expression.js";
import {
  differentiateCall,
  oneAtZero,
  type CallBuilder,
  type FunctionRule,
  type FunctionRules,
} from "../function-rule.js";
import { awayFromZero, select } from "../predicates.js";
import { ERF_SLOPE, ofGaussIntegral } from "./error-function.js";
import { polynomial } from "./polynomial.js";

/** The quotient f(x)/(cx) of each function f(x) = cx + O(x²) that has one. */
export const QUOTIENTS = {
  sin: "sinc",
  sinh: "sinhc",
  tan: "tanc",
  tanh: "tanhc",
  asin: "asinc",
  asinh: "asinhc",
  atan: "atanc",
  atanh: "atanhc",
  expm1: "expc",
  log1p: "logc",
  erf: "erfQuotient",
} as const;

type Numerator = keyof typeof QUOTIENTS;

/** c = f′(0) */
export const slopeAtZero = (name: Numerator): Expr => (name === "erf" ? ERF_SLOPE : ONE);

/** The coefficient of xⁿ. */
type TaylorSeries = (n: number) => Rational;

/** Within the radius, a polynomial of this degree has its first eight derivatives right. */
interface Truncation {
  readonly radius: Rational;
  readonly degree: number;
}

/** Outside the radius r, the formula for the n-th derivative loses about n log₁₀(1/r) digits. */
const ENTIRE: Truncation = { radius: ratio(1), degree: 24 };
/** For a series that converges only for |x| below about 1. */
const CONVERGENT_TO_ONE: Truncation = { radius: ratio(1, 8), degree: 26 };

/** Up to this |x|, x² is below a rounding error, so two terms of a series give its value. */
const TWO_TERM_RADIUS = ratio(1, 2 ** 27);

/** Σ signᵏ c(k) x²ᵏ */
function evenSeries(sign: 1 | -1, c: (k: number) => Rational): TaylorSeries {
  return (n) => (n % 2 === 1 ? ratio(0) : c(n / 2).mul(sign ** (n / 2)));
}

const centralBinomial = (k: number) => factorial(2 * k).div(factorial(k).pow(2));

const ofSine = (k: number) => factorial(2 * k + 1).inverse();
const ofArctangent = (k: number) => ratio(1, 2 * k + 1);
const ofArcsine = (k: number) => centralBinomial(k).div(ratio(4 ** k * (2 * k + 1)));

/** The coefficient of x²ᵏ⁺¹ in tan x, from tan′ = 1 + tan². */
function ofTangent(k: number): Rational {
  const c = [ratio(1)];
  for (let n = 1; n <= k; n++) {
    const square = c.reduce((sum, term, j) => sum.add(term.mul(c[n - 1 - j])), ratio(0));
    c.push(square.div(2 * n + 1));
  }
  return c[k];
}

/** The coefficient of zⁿ in acos²(1 − z). */
const ofSquaredArccosine: TaylorSeries = (n) =>
  n === 0 ? ratio(0) : ratio(2 ** (n + 1), n * n).div(centralBinomial(n));

/** The derivative of a series, by its formula away from 0. */
function derivativeOfSeries(
  x: Expr,
  formula: Expr,
  taylor: TaylorSeries,
  { radius, degree }: Truncation,
): Expr {
  const coefficients = Array.from({ length: degree }, (_, n) => taylor(n + 1).mul(n + 1));
  return select(awayFromZero(x, radius), formula, polynomial(x, coefficients));
}

export function quotientRules(
  call: CallBuilder,
  rules: FunctionRules<Numerator | "acos">,
): FunctionRules<(typeof QUOTIENTS)[Numerator] | "acosSquared"> {
  /** `c` is the value of `slopeAtZero`. */
  function quotientRule(
    name: Numerator,
    taylor: TaylorSeries,
    cut: Truncation,
    c = new Precise(1),
  ): FunctionRule {
    const f = rules[name];
    const factor = power(slopeAtZero(name), -1);
    const roundedC = c.toNumber();
    const formula = (x: Expr) => divide(multiply(factor, call(name, x)), x);
    return {
      value: (x) => (x === 0 ? 1 : f.value(x) / x / roundedC),
      precise: (x) => (x.isZero() ? new Precise(1) : f.precise(x).div(x).div(c)),
      derivative(x) {
        // (f/x)′ = (f′ − f/x)/x
        const slope = divide(subtract(differentiateCall(f, [x], 0, factor), formula(x)), x);
        return derivativeOfSeries(x, slope, taylor, cut);
      },
      definition: (x) =>
        select(awayFromZero(x, TWO_TERM_RADIUS), formula(x), add(ONE, scale(taylor(1), x))),
      formula,
      symmetry: f.symmetry === "odd" ? "even" : undefined,
      saturates: f.saturates,
      fold: oneAtZero,
      taylor,
    };
  }

  /** A cosine that is computed from two parallel vectors may exceed 1 by a rounding error. */
  const acosSquared: FunctionRule = {
    value: (c) => (c > 1 && c - 1 <= toNumber(TWO_TERM_RADIUS) ? 2 * (1 - c) : Math.acos(c) ** 2),
    precise: (c) => c.acos().pow(2),
    derivative(c) {
      const formula = scale(ratio(-2), differentiateCall(rules.acos, [c], 0, call("acos", c)));
      const inZ = derivativeOfSeries(subtract(ONE, c), formula, ofSquaredArccosine, {
        ...CONVERGENT_TO_ONE,
        radius: ratio(1, 4),
      });
      return scale(ratio(-1), inZ);
    },
    definition(c) {
      const z = subtract(ONE, c);
      const twoTerms = multiply(z, add(constant(2), scale(ofSquaredArccosine(2), z)));
      return select(awayFromZero(z, TWO_TERM_RADIUS), power(call("acos", c), 2), twoTerms);
    },
    formula: (c) => power(call("acos", c), 2),
    fold: (c) => (c === ONE ? ZERO : undefined),
  };

  return {
    sinc: { ...quotientRule("sin", evenSeries(-1, ofSine), ENTIRE), arity: 1 },
    sinhc: quotientRule("sinh", evenSeries(1, ofSine), ENTIRE),
    tanc: quotientRule("tan", evenSeries(1, ofTangent), CONVERGENT_TO_ONE),
    tanhc: quotientRule("tanh", evenSeries(-1, ofTangent), CONVERGENT_TO_ONE),
    asinc: quotientRule("asin", evenSeries(1, ofArcsine), CONVERGENT_TO_ONE),
    asinhc: quotientRule("asinh", evenSeries(-1, ofArcsine), CONVERGENT_TO_ONE),
    atanc: quotientRule("atan", evenSeries(-1, ofArctangent), CONVERGENT_TO_ONE),
    atanhc: quotientRule("atanh", evenSeries(1, ofArctangent), CONVERGENT_TO_ONE),
    expc: quotientRule("expm1", (n) => factorial(n + 1).inverse(), ENTIRE),
    logc: quotientRule("log1p", (n) => ratio((-1) ** n, n + 1), CONVERGENT_TO_ONE),
    erfQuotient: quotientRule(
      "erf",
      evenSeries(-1, ofGaussIntegral),
      { ...ENTIRE, degree: 48 },
      new Precise(2).div(precisePi.sqrt()),
    ),
    acosSquared,
  };
}
