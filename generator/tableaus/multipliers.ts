/** The random multipliers of a tableau's noise blocks. */
import {
  factorsOf,
  half,
  multiply,
  powerProduct,
  squareRoot,
  subtract,
  termsOf,
  divide,
} from "../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../algebra/graph/expression.js";
import { preciseValue } from "../algebra/numbers/constants.js";
import { expand } from "../algebra/rewrite/polynomial.js";
import {
  certain,
  integralOf,
  randomProduct,
  randomSum,
  type RandomPolynomial,
} from "../algebra/series/random-polynomial.js";
import { isNegative, isWhole, toNumber } from "../algebra/numbers/rational.js";
import { isNumber, substitution, variablesIn } from "../algebra/graph/traverse.js";
import type { Fail } from "../support/errors.js";
import { Scope } from "../model/expressions/scope.js";
import { RANDOM } from "./tableau.js";

const { h, dW, dZ, J, delta } = RANDOM;

const MEANINGS = {
  ...{ h, dW, dZ, J },
  dV: multiply(squareRoot(constant(12)), subtract(divide(dZ, h), half(dW))),
  I: subtract(J, half(multiply(delta, h))),
};

/** Each scales like this power of √h. */
const SCALES = new Map<Expr, number>([
  [h, 2],
  [dW, 1],
  [dZ, 3],
  [J, 2],
  [delta, 0],
]);
const HIGHEST_DEGREE = 8;

/** `readsTwoNoises` says whether the block has a noise k as well as l. */
export function readMultiplier(text: string, readsTwoNoises: boolean, fail: Fail): Expr {
  const scope = new Scope({ limits: "Use h, dW, dZ, dV, J or I." });
  for (const [name, meaning] of Object.entries(MEANINGS)) scope.declare(name, () => meaning, fail);
  const notPolynomial = () =>
    fail("A multiplier must be a short polynomial in dW, dZ, dV, J and I, with powers of h.");
  const read = scope.read(text, fail);
  const multiplier = expand(read, 50) ?? notPolynomial();
  const atOne = substitution(Object.values(RANDOM).map((name) => [name, ONE]));

  for (const [, monomial] of termsOf(multiplier)) {
    let power = 0;
    for (const [base, exponent] of factorsOf(monomial)) {
      const scale = SCALES.get(base);
      const isNatural = isWhole(exponent) && !isNegative(exponent) && exponent.lte(HIGHEST_DEGREE);
      if (scale === undefined ? !isNumber(base) : base !== h && !isNatural) notPolynomial();
      power += ((scale ?? 0) * toNumber(exponent)) / 2;
    }
    if (!preciseValue(atOne(monomial)).isFinite()) fail("A multiplier must be real and finite.");
    if (power !== 0.5) {
      fail(
        `A multiplier must scale like h^0.5, as dW and dZ/h do, and this has a term like h^${power}.`,
      );
    }
  }
  if (!readsTwoNoises && variablesIn([multiplier]).has(J)) {
    fail("J and I join two noises, so they belong only in noiseB and crossB.");
  }
  return multiplier;
}

/** A multiplier's value at h = 1, for the noise l that is read by a stage of noise k. */
export function randomValue(multiplier: Expr, l: number, k: number): RandomPolynomial {
  const values = new Map<Expr, () => RandomPolynomial>([
    [dW, () => integralOf([l])],
    [dZ, () => integralOf([l, 0])],
    [J, () => integralOf([l, k])],
    [delta, () => certain(l === k ? ONE : ZERO)],
  ]);
  const terms = termsOf(multiplier).flatMap(([weight, monomial]) => {
    const factors = factorsOf(monomial).flatMap(([base, exponent]) => {
      const value = values.get(base)?.();
      if (value) return Array<RandomPolynomial>(toNumber(exponent)).fill(value);
      return base === h ? [] : [certain(powerProduct([[base, exponent]]))];
    });
    return randomProduct(certain(constant(weight)), ...factors);
  });
  return randomSum(terms);
}
