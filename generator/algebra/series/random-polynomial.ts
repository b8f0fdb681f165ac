/**
 * Random variables of a step of length 1, as polynomials in the iterated integrals of Lyndon words.
 * Those integrals are algebraically independent, so two polynomials are equal almost surely only if
 * their coefficients are equal.
 */
import { linearCombination, multiply, negate, sumOf } from "../graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../graph/expression.js";
import { RATIONAL_ZERO, ratio, RATIONAL_ONE, type Rational } from "../numbers/rational.js";
import {
  compareWords,
  lyndonPolynomial,
  wordName,
  wordWeight,
  wordListKey,
  type Word,
} from "./words.js";

/** coefficient · Π J_w, over the words w in `factors`, which are sorted. */
export interface RandomTerm {
  readonly factors: readonly Word[];
  readonly coefficient: Expr;
}

/** A sum of terms with distinct factors. The empty sum is 0. */
export type RandomPolynomial = readonly RandomTerm[];

/** The sum of some terms, with like terms collected. */
export function randomSum(terms: readonly RandomTerm[]): RandomPolynomial {
  const likeTerms = new Map<string, { factors: readonly Word[]; coefficients: Expr[] }>();
  for (const { factors, coefficient } of terms) {
    const key = wordListKey(factors);
    const group = likeTerms.get(key) ?? { factors, coefficients: [] };
    group.coefficients.push(coefficient);
    likeTerms.set(key, group);
  }
  return [...likeTerms.values()]
    .map(({ factors, coefficients }) => ({ factors, coefficient: sumOf(coefficients) }))
    .filter(({ coefficient }) => coefficient !== ZERO);
}

/** A value that does not depend on the noise, as a polynomial of degree 0. */
export function nonRandom(value: Expr): RandomPolynomial {
  return value === ZERO ? [] : [{ factors: [], coefficient: value }];
}

function multiplyTerms(a: RandomTerm, b: RandomTerm): RandomTerm {
  return {
    factors: [...a.factors, ...b.factors].sort(compareWords),
    coefficient: multiply(a.coefficient, b.coefficient),
  };
}

/** The product of any number of polynomials, multiplied out. */
export function randomProduct(...polynomials: RandomPolynomial[]): RandomPolynomial {
  if (polynomials.length === 0) return nonRandom(ONE);
  return polynomials.reduce((a, b) =>
    randomSum(a.flatMap((x) => b.map((y) => multiplyTerms(x, y)))),
  );
}

/** a − b */
export function randomDifference(a: RandomPolynomial, b: RandomPolynomial): RandomPolynomial {
  const minusB = b.map((term) => ({ ...term, coefficient: negate(term.coefficient) }));
  return randomSum([...a, ...minusB]);
}

/** multiple · J_word */
export function iteratedIntegral(word: Word, multiple: Rational = RATIONAL_ONE): RandomPolynomial {
  // J_0 is the length of the step, which is 1.
  const isStepLength = (factor: Word) => factor.length === 1 && factor[0] === 0;
  return randomSum(
    lyndonPolynomial(word).map(([factors, coefficient]) => ({
      factors: factors.filter((factor) => !isStepLength(factor)).sort(compareWords),
      coefficient: constant(coefficient.mul(multiple)),
    })),
  );
}

/**
 * The terms of D_r F in dF = Σ_r D_r F ∘ dW_r, for a product F of integrals and the letter r. By the
 * product rule, each term takes the last letter off one word that ends in r.
 */
function derivativeTerms(product: readonly Word[], letter: number): Word[][] {
  return product.flatMap((word, k) =>
    word.at(-1) === letter ? [product.with(k, word.slice(0, -1))] : [],
  );
}

function sumOfMoments(products: readonly Word[][]): Rational {
  return products.reduce((sum, product) => sum.add(momentOf(product)), RATIONAL_ZERO);
}

const momentCache = new Map<string, Rational>();

/**
 * E[F] at h = 1, for the product F = Π J_w. Itô's formula gives d E[F]/dh = E[D_0 F + ½ Σ D_r D_r F].
 * E[F] is proportional to h^(weight/2), so that derivative is also E[F] · weight/2.
 */
export function momentOf(factors: readonly Word[]): Rational {
  const product = factors.filter((word) => word.length > 0).sort(compareWords);
  const letters = product.flat();
  const weight = wordWeight(letters);
  if (weight === 0) return RATIONAL_ONE;
  if (weight % 2 === 1) return RATIONAL_ZERO;
  const key = wordListKey(product);
  const cached = momentCache.get(key);
  if (cached) return cached;

  const noises = [...new Set(letters)].filter((letter) => letter > 0);
  const secondDerivatives = noises.flatMap((r) =>
    derivativeTerms(product, r).flatMap((term) => derivativeTerms(term, r)),
  );
  const itoCorrection = sumOfMoments(secondDerivatives).div(2);
  const rate = sumOfMoments(derivativeTerms(product, 0)).add(itoCorrection);
  const moment = rate.mul(ratio(2, weight));
  momentCache.set(key, moment);
  return moment;
}

/** E[x], for Wiener processes. */
export function expectation(x: RandomPolynomial): Expr {
  return linearCombination(x.map(({ factors, coefficient }) => [momentOf(factors), coefficient]));
}

/** `J_1^2 J_01`, or nothing for the empty product. */
export function describeFactors(factors: readonly Word[]): string {
  const names = factors.map((word) => `J_${wordName(word)}`);
  const powers = [...new Set(names)].map((name) => {
    const exponent = names.filter((other) => other === name).length;
    return exponent > 1 ? `${name}^${exponent}` : name;
  });
  return powers.join(" ");
}
