import type { Fraction } from "mathjs";
import { math, Precise } from "./mathjs.js";

export type Rational = Fraction;

const Exact = (math as unknown as { Fraction: new (n: bigint, d: bigint) => Rational }).Fraction;

/** Whole numbers only: the library would approximate a double by a nearby fraction. */
export function ratio(numerator: bigint | number, denominator: bigint | number = 1n): Rational {
  return new Exact(BigInt(numerator), BigInt(denominator));
}

export const NOUGHT = ratio(0);
export const UNIT = ratio(1);
export const MINUS_UNIT = ratio(-1);

export const isNought = (x: Rational): boolean => x.n === 0n;
export const isUnit = (x: Rational): boolean => x.n === x.d && x.s > 0n;
export const isWhole = (x: Rational): boolean => x.d === 1n;
export const isNegative = (x: Rational): boolean => x.s < 0n && x.n !== 0n;

export function times(a: Rational, b: Rational): Rational {
  return isUnit(a) ? b : isUnit(b) ? a : a.mul(b);
}

/** The exact value of a decimal literal such as `0.3` or `2e-30`. */
export function fromDecimal(literal: string): Rational {
  const [mantissa, exponent = "0"] = literal.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const digits = BigInt(whole + fraction);
  const shift = Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  return shift >= 0 ? ratio(digits * scale) : ratio(digits, scale);
}

/** The decimal that a double prints as. */
export const fromNumber = (x: number): Rational => fromDecimal(`${x}`);

export function toPrecise(x: Rational): Precise {
  return new Precise(String(x.s * x.n)).div(String(x.d));
}

const LARGEST_EXACT = 2n ** 53n;

/** The nearest double, even where numerator and denominator overflow one. */
export function toNumber(x: Rational): number {
  if (x.n <= LARGEST_EXACT && x.d <= LARGEST_EXACT) return Number(x.s * x.n) / Number(x.d);
  return toPrecise(x).toNumber();
}

const LARGEST_FOLDED_BITS = 8192;

/** x^k if that is rational and of reasonable length. */
export function exactPower(x: Rational, k: Rational): Rational | undefined {
  if (isUnit(k)) return x;
  if (isUnit(x)) return UNIT;
  if (isNought(x)) return isNegative(k) ? undefined : NOUGHT;
  if (isNegative(x) && !isWhole(k)) return undefined;
  const bits = Math.log2(Math.max(Number(x.n), Number(x.d), 2));
  if (bits * Number(k.n) > LARGEST_FOLDED_BITS || k.d > 64n) return undefined;
  const [n, d] = [x.n, x.d].map((whole) => exactRoot(whole, k.d));
  if (n === undefined || d === undefined) return undefined;
  const [top, bottom] = [(x.s * n) ** k.n, d ** k.n];
  return isNegative(k) ? ratio(bottom, top) : ratio(top, bottom);
}

function exactRoot(whole: bigint, degree: bigint): bigint | undefined {
  if (degree === 1n) return whole;
  const root = BigInt(Math.round(Number(whole) ** (1 / Number(degree))));
  return root ** degree === whole ? root : undefined;
}

export function factorial(n: number): Rational {
  let product = 1n;
  for (let k = 2n; k <= n; k++) product *= k;
  return ratio(product);
}
