/**
 * Means under the discrete increments of a weak method, whose high moments are not Gaussian.
 *
 * Such a method draws independent ξ_l and η_l, which are ±√3 with probability 1/6 each and else 0,
 * and a random sign for each pair of noises. At h = 1 it replaces the iterated integrals by
 *
 *     J_l = ξ_l,    J_0l = ξ_l/2 − η_l/√12,    J_lk = (ξ_l ξ_k ± 1)/2.
 */
import {
  add,
  divide,
  factorsOf,
  half,
  multiply,
  power,
  powerProduct,
  scale,
  squareRoot,
  subtract,
  sumOf,
  termsOf,
  type Factor,
} from "../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../algebra/graph/expression.js";
import { toNumber } from "../algebra/numbers/rational.js";
import { expand } from "../algebra/rewrite/polynomial.js";
import type { RandomPolynomial, RandomTerm } from "../algebra/series/random-polynomial.js";
import { wordName, type Word } from "../algebra/series/words.js";

const SIGN_PREFIX = "±";

const variablesByName = new Map<string, Expr>();

/** The one variable of this name. */
function randomVariable(name: string): Expr {
  const x = variablesByName.get(name) ?? variable(name);
  variablesByName.set(name, x);
  return x;
}

const xi = (noise: number) => randomVariable(`ξ${noise}`);
const eta = (noise: number) => randomVariable(`η${noise}`);
const randomSign = (pair: Word) => randomVariable(SIGN_PREFIX + wordName(pair));

/** What replaces J_word. Multipliers give rise to no words of more than two letters. */
function discreteIntegral(word: Word): Expr {
  const [l, k] = word;
  if (word.length === 1) return xi(l);
  if (l === 0) return subtract(half(xi(k)), divide(eta(k), squareRoot(constant(12))));
  return half(add(multiply(xi(l), xi(k)), randomSign(word)));
}

/** E[base^n]. For an even n it is 1 for a sign, and 3^(n/2 − 1) for ξ and η. */
function meanOfFactor([base, exponent]: Factor): Expr {
  if (base.kind !== "variable") return powerProduct([[base, exponent]]);
  const n = toNumber(exponent);
  if (n % 2 === 1) return ZERO;
  return base.name.startsWith(SIGN_PREFIX) ? ONE : power(constant(3), n / 2 - 1);
}

/** Multiplies a term out, and gives the mean of each monomial, whose factors are independent. */
function meansOfMonomials({ factors, coefficient }: RandomTerm): Expr[] {
  const polynomial = expand(multiply(...factors.map(discreteIntegral)), Infinity) ?? ZERO;
  return termsOf(polynomial).map(([multiple, monomial]) =>
    scale(multiple, multiply(coefficient, ...factorsOf(monomial).map(meanOfFactor))),
  );
}

/** E[x], with the discrete variables in place of the iterated integrals. */
export function threePointMean(x: RandomPolynomial): Expr {
  return sumOf(x.flatMap(meansOfMonomials));
}
