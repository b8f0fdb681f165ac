/** The constants of the inline functions, derived from their series in exact arithmetic. */
import { Precise, precisePi } from "../../algebra/numbers/mathjs.js";
import {
  factorial,
  RATIONAL_ZERO,
  ratio,
  toNumber,
  RATIONAL_ONE,
  type Rational,
} from "../../algebra/numbers/rational.js";

/**
 * A polynomial of the given degree that is nearly the best approximation on [from, to] to a power
 * series. Chebyshev economisation: cancel each higher term with a Chebyshev polynomial.
 */
function economise(term: (k: number) => Rational, degree: number, from: Rational, to: Rational) {
  const series = Array.from({ length: degree + 7 }, (_, k) => term(k));
  const [slope, offset] = [ratio(2).div(to.sub(from)), from.add(to).div(from.sub(to))];
  const chebyshev = [[RATIONAL_ONE], [offset, slope]];
  for (let n = 2; n < series.length; n++) {
    const [older, old] = chebyshev.slice(-2);
    chebyshev.push(
      [...old, RATIONAL_ZERO].map((coefficient, k) =>
        coefficient
          .mul(offset)
          .add(slope.mul(old[k - 1] ?? RATIONAL_ZERO))
          .mul(2)
          .sub(older[k] ?? RATIONAL_ZERO),
      ),
    );
  }
  for (let n = series.length - 1; n > degree; n--) {
    const multiple = series[n].div(chebyshev[n][n]);
    chebyshev[n].forEach(
      (coefficient, k) => (series[k] = series[k].sub(coefficient.mul(multiple))),
    );
  }
  return series.slice(0, degree + 1).map(toNumber);
}

/** Parts that add up to x, all but the last of 32 bits, so that small multiples of them are exact. */
function split(x: Precise, parts: number): number[] {
  if (parts === 1) return [x.toNumber()];
  const unit = 2 ** (Math.floor(Math.log2(Math.abs(x.toNumber()))) - 31);
  const exactUnit = new Precise(2).pow(Math.log2(unit));
  const units = x.div(exactUnit).round();
  return [units.toNumber() * unit, ...split(x.minus(units.times(exactUnit)), parts - 1)];
}

const alternating = (k: number, n: number) => ratio((-1) ** k).div(factorial(n));

/** A little more than (π/4)², (ln 2)/2 and ((√2 − 1)/(√2 + 1))². */
const [QUADRANT, OCTAVE, MANTISSA] = [ratio(617, 1000), ratio(347, 1000), ratio(295, 10000)];

/** sin r = r + r³ P(r²) */
export const SINE = economise((k) => alternating(k + 1, 2 * k + 3), 5, RATIONAL_ZERO, QUADRANT);
/** cos r = 1 − r²/2 + r⁴ P(r²) */
export const COSINE = economise((k) => alternating(k, 2 * k + 4), 5, RATIONAL_ZERO, QUADRANT);
/** exp r = 1 + r + r² P(r) */
export const EXPONENTIAL = economise((k) => factorial(k + 2).inverse(), 9, OCTAVE.neg(), OCTAVE);
/** 2 atanh s = 2s + s³ P(s²) */
export const LOGARITHM = economise((k) => ratio(2, 2 * k + 3), 6, RATIONAL_ZERO, MANTISSA);

export const HALF_PI = split(precisePi.div(2), 3);
export const LN2 = split(new Precise(2).ln(), 2);
