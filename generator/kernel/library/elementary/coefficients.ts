/** The constants of the elementary functions, derived from their Taylor series in exact arithmetic. */
import { Precise, precisePi } from "../../../algebra/numbers/mathjs.js";
import {
  factorial,
  RATIONAL_ZERO,
  ratio,
  toNumber,
  RATIONAL_ONE,
  type Rational,
} from "../../../algebra/numbers/rational.js";

/** Coefficients, from the constant up. */
type Polynomial = readonly Rational[];

/** The coefficient of xᵏ in a power series. */
type Series = (k: number) => Rational;

/** Gives a polynomial in doubles. It is derived on first use, as most models need few of them. */
export type Approximation = () => readonly number[];

/** The range of a polynomial's argument. */
interface Interval {
  readonly from: Rational;
  readonly to: Rational;
  /** How many terms beyond the wanted degree are folded in, if the series converges slowly here. */
  readonly extraTerms?: number;
}

/** How many terms of a series beyond the wanted degree are folded into the lower ones. */
const EXTRA_TERMS = 6;
/** The significant bits of each part of a split constant, but for the last. */
const BITS_IN_A_PART = 32;

/** T_0 … T_degree, shifted to an interval: T_(n+1) = 2u T_n − T_(n−1), with u = slope x + offset. */
function chebyshevPolynomials(degree: number, { from, to }: Interval): Polynomial[] {
  const slope = ratio(2).div(to.sub(from));
  const offset = from.add(to).div(from.sub(to));
  const coefficient = (polynomial: Polynomial, k: number) => polynomial[k] ?? RATIONAL_ZERO;
  const T: Polynomial[] = [[RATIONAL_ONE], [offset, slope]];
  for (let n = 1; n < degree; n++) {
    T[n + 1] = Array.from({ length: n + 2 }, (_, k) => {
      const timesU = offset.mul(coefficient(T[n], k)).add(slope.mul(coefficient(T[n], k - 1)));
      return timesU.mul(2).sub(coefficient(T[n - 1], k));
    });
  }
  return T;
}

/**
 * Nearly the best polynomial of a degree for the series Σ term(k) xᵏ on an interval. This is
 * Chebyshev economisation: each higher term is cancelled by a multiple of a Chebyshev polynomial.
 */
function economise(term: Series, degree: number, interval: Interval): number[] {
  const highest = degree + (interval.extraTerms ?? EXTRA_TERMS);
  const series = Array.from({ length: highest + 1 }, (_, k) => term(k));
  const T = chebyshevPolynomials(highest, interval);
  for (let n = highest; n > degree; n--) {
    const multiple = series[n].div(T[n][n]);
    for (let k = 0; k <= n; k++) series[k] = series[k].sub(T[n][k].mul(multiple));
  }
  return series.slice(0, degree + 1).map(toNumber);
}

function approximation(term: Series, degree: number, interval: Interval): Approximation {
  let coefficients: number[] | undefined;
  return () => (coefficients ??= economise(term, degree, interval));
}

/** The series of a/b, by long division. b starts with 1. */
function quotient(a: Series, b: Series): Series {
  const terms: Rational[] = [];
  return (k) => {
    for (let n = terms.length; n <= k; n++) {
      terms[n] = terms.reduce((rest, term, j) => rest.sub(term.mul(b(n - j))), a(n));
    }
    return terms[k];
  };
}

/**
 * Doubles that add up to x, for Cody and Waite's argument reduction. All but the last are short, so
 * their products with a small whole number are exact.
 */
function splitConstant(x: Precise, parts: number): number[] {
  if (parts === 1) return [x.toNumber()];
  const leadingBit = Math.floor(Math.log2(Math.abs(x.toNumber())));
  const lastBit = leadingBit - (BITS_IN_A_PART - 1);
  const unit = new Precise(2).pow(lastBit);
  const units = x.div(unit).round();
  const rest = x.minus(units.times(unit));
  return [units.toNumber() * 2 ** lastBit, ...splitConstant(rest, parts - 1)];
}

/** (−1)ᵏ / n! */
const alternating = (k: number, n: number) => ratio((-1) ** k).div(factorial(n));

/** 1/n! */
const overFactorial = (n: number) => factorial(n).inverse();

/** r cot r and (tanh x)/x, in powers of the square. */
const cotangentSeries = quotient(
  (k) => alternating(k, 2 * k),
  (k) => alternating(k, 2 * k + 1),
);
const tanhSeries = quotient(
  (k) => overFactorial(2 * k + 1),
  (k) => overFactorial(2 * k),
);
/** (asin s)/s, in powers of the square. */
const arcsineSeries: Series = (k) =>
  factorial(2 * k).div(
    factorial(k)
      .pow(2)
      .mul(ratio(4).pow(k))
      .mul(2 * k + 1),
  );
/** ∛(1 + u), by the binomial theorem. */
const cubeRootSeries: Series = (k) =>
  k === 0 ? RATIONAL_ONE : cubeRootSeries(k - 1).mul(ratio(4 - 3 * k, 3 * k));

/** r² for a reduced angle r: up to a little more than (π/4)². */
const SQUARED_ANGLES: Interval = { from: RATIONAL_ZERO, to: ratio(617, 1000) };
/** s² for a sine or a tangent s of up to ½. */
const SQUARES_TO_A_HALF: Interval = { from: RATIONAL_ZERO, to: ratio(1, 4), extraTerms: 16 };
/** A reduced exponent r: a little more than ±(ln 2)/2. */
const EXPONENTS: Interval = { from: ratio(-347, 1000), to: ratio(347, 1000) };
const SQUARED_EXPONENTS: Interval = { from: RATIONAL_ZERO, to: EXPONENTS.to.pow(2) };
/** x² for x up to ⅝. */
const SQUARES_TO_FIVE_EIGHTHS: Interval = {
  from: RATIONAL_ZERO,
  to: ratio(25, 64),
  extraTerms: 12,
};
/** m − 1 for a mantissa m in [1/√2, √2], and a little more. */
const FRACTIONS: Interval = { from: ratio(-293, 1000), to: ratio(415, 1000) };
/** s² for s = (m − 1)/(m + 1) and such a mantissa. */
const SQUARED_RATIOS: Interval = { from: RATIONAL_ZERO, to: ratio(295, 10000) };
/** The relative error of the cube of a first guess at a cube root. */
const RESIDUALS: Interval = { from: ratio(-1, 2000), to: ratio(1, 2000) };

/** P in sin r = r + r³ P(r²). */
export const SINE = approximation((k) => alternating(k + 1, 2 * k + 3), 5, SQUARED_ANGLES);
/** P in cos r = 1 − r²/2 + r⁴ P(r²). */
export const COSINE = approximation((k) => alternating(k, 2 * k + 4), 5, SQUARED_ANGLES);
/** P in r cot r = 1 − r² P(r²). */
export const COTANGENT = approximation((k) => cotangentSeries(k + 1).neg(), 8, SQUARED_ANGLES);
/** P in asin s = s + s³ P(s²). */
export const ARCSINE = approximation((k) => arcsineSeries(k + 1), 12, SQUARES_TO_A_HALF);
/** P in atan u = u + u³ P(u²). */
export const ARCTANGENT = approximation(
  (k) => ratio((-1) ** (k + 1), 2 * k + 3),
  12,
  SQUARES_TO_A_HALF,
);

/** P in exp r = 1 + r + r² P(r). */
export const EXPONENTIAL = approximation((k) => overFactorial(k + 2), 9, EXPONENTS);
/** The same with one more term, for expm1 and pow. */
export const FINE_EXPONENTIAL = approximation((k) => overFactorial(k + 2), 10, EXPONENTS);
/** P in sinh r = r + r³ P(r²). */
export const SINH = approximation((k) => overFactorial(2 * k + 3), 4, SQUARED_EXPONENTS);
/** P in cosh r = 1 + r² P(r²). */
export const COSH = approximation((k) => overFactorial(2 * k + 2), 5, SQUARED_EXPONENTS);
/** P in tanh x = x + x³ P(x²). */
export const TANH = approximation((k) => tanhSeries(k + 1), 10, SQUARES_TO_FIVE_EIGHTHS);

/** P in ln m = 2 atanh s = 2s + s³ P(s²). */
export const LOGARITHM = approximation((k) => ratio(2, 2 * k + 3), 6, SQUARED_RATIOS);
/** P in 2 atanh s = 2s + ⅔ s³ + s⁵ P(s²), for pow. */
export const FINE_LOGARITHM = approximation((k) => ratio(2, 2 * k + 5), 7, SQUARED_RATIOS);

/** ∛(1 + u), to four digits. */
export const ROUGH_CUBE_ROOT = approximation(cubeRootSeries, 4, FRACTIONS);
/** P in ∛(1 + δ) = 1 + δ P(δ). */
export const CUBE_ROOT = approximation((k) => cubeRootSeries(k + 1), 3, RESIDUALS);
export const CUBE_ROOT_OF_TWO = new Precise(2).cbrt().toNumber();

/** π/2, as a sum of three doubles. */
export const HALF_PI = splitConstant(precisePi.div(2), 3);
/** The same with the last part split again, for tan near its poles. */
export const FINE_HALF_PI = splitConstant(precisePi.div(2), 4);
/** What the double π/2 lacks. */
export const REST_OF_HALF_PI = precisePi
  .div(2)
  .minus(new Precise((Math.PI / 2).toPrecision(100)))
  .toNumber();

const preciseLn2 = new Precise(2).ln();
/** ln 2, log₁₀ 2 and log₁₀ e, each as a sum of two doubles. */
export const LN2 = splitConstant(preciseLn2, 2);
export const LOG10_2 = splitConstant(preciseLn2.div(Precise.ln(10)), 2);
export const LOG10_E = splitConstant(Precise.ln(10).pow(-1), 2);
