/** The constants of the elementary functions, derived from their Taylor series in exact arithmetic. */
import { Precise, precisePi } from "../../algebra/numbers/mathjs.js";
import {
  factorial,
  RATIONAL_ZERO,
  ratio,
  toNumber,
  RATIONAL_ONE,
  type Rational,
} from "../../algebra/numbers/rational.js";

/** Coefficients, from the constant up. */
type Polynomial = readonly Rational[];

/** The range of a polynomial's argument. */
interface Interval {
  readonly from: Rational;
  readonly to: Rational;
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
function economise(term: (k: number) => Rational, degree: number, interval: Interval): number[] {
  const highest = degree + EXTRA_TERMS;
  const series = Array.from({ length: highest + 1 }, (_, k) => term(k));
  const T = chebyshevPolynomials(highest, interval);
  for (let n = highest; n > degree; n--) {
    const multiple = series[n].div(T[n][n]);
    for (let k = 0; k <= n; k++) series[k] = series[k].sub(T[n][k].mul(multiple));
  }
  return series.slice(0, degree + 1).map(toNumber);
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

/** r² for a reduced angle r: up to a little more than (π/4)². */
const SQUARED_ANGLES: Interval = { from: RATIONAL_ZERO, to: ratio(617, 1000) };
/** A reduced exponent r: a little more than ±(ln 2)/2. */
const EXPONENTS: Interval = { from: ratio(-347, 1000), to: ratio(347, 1000) };
/** s² for s = (m − 1)/(m + 1) and a mantissa m in [1/√2, √2], and a little more. */
const SQUARED_RATIOS: Interval = { from: RATIONAL_ZERO, to: ratio(295, 10000) };

/** P in sin r = r + r³ P(r²). */
export const SINE = economise((k) => alternating(k + 1, 2 * k + 3), 5, SQUARED_ANGLES);
/** P in cos r = 1 − r²/2 + r⁴ P(r²). */
export const COSINE = economise((k) => alternating(k, 2 * k + 4), 5, SQUARED_ANGLES);
/** P in exp r = 1 + r + r² P(r). */
export const EXPONENTIAL = economise((k) => factorial(k + 2).inverse(), 9, EXPONENTS);
/** P in ln m = 2 atanh s = 2s + s³ P(s²). */
export const LOGARITHM = economise((k) => ratio(2, 2 * k + 3), 6, SQUARED_RATIOS);

/** π/2, as a sum of three doubles. */
export const HALF_PI = splitConstant(precisePi.div(2), 3);
/** ln 2, as a sum of two doubles. */
export const LN2 = splitConstant(new Precise(2).ln(), 2);
