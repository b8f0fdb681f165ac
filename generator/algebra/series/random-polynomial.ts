/**
 * Random variables of a step of length 1, as polynomials in the integrals of Lyndon words. Those
 * are algebraically independent, so two are equal almost surely only if their coefficients are.
 */
import { linearCombination, multiply, negate, sumOf } from "../graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../graph/expression.js";
import { NOUGHT, ratio, UNIT, type Rational } from "../numbers/rational.js";
import { compareWords, keyOf, lyndonPolynomial, nameOf, weightOf, type Word } from "./words.js";

export interface RandomTerm {
  readonly factors: readonly Word[];
  readonly coefficient: Expr;
}

export type RandomPolynomial = readonly RandomTerm[];

const keyOfProduct = (words: readonly Word[]) => words.map(keyOf).join(";");

export function randomSum(terms: readonly RandomTerm[]): RandomPolynomial {
  const like = new Map<string, { factors: readonly Word[]; parts: Expr[] }>();
  for (const { factors, coefficient } of terms) {
    const key = keyOfProduct(factors);
    const found = like.get(key) ?? { factors, parts: [] };
    found.parts.push(coefficient);
    like.set(key, found);
  }
  return [...like.values()]
    .map(({ factors, parts }) => ({ factors, coefficient: sumOf(parts) }))
    .filter(({ coefficient }) => coefficient !== ZERO);
}

export function certain(coefficient: Expr): RandomPolynomial {
  return coefficient === ZERO ? [] : [{ factors: [], coefficient }];
}

export function randomProduct(...polynomials: RandomPolynomial[]): RandomPolynomial {
  if (polynomials.length === 0) return certain(ONE);
  return polynomials.reduce((a, b) =>
    randomSum(
      a.flatMap((x) =>
        b.map((y) => ({
          factors: [...x.factors, ...y.factors].sort(compareWords),
          coefficient: multiply(x.coefficient, y.coefficient),
        })),
      ),
    ),
  );
}

export function randomDifference(a: RandomPolynomial, b: RandomPolynomial): RandomPolynomial {
  return randomSum([
    ...a,
    ...b.map((term) => ({ ...term, coefficient: negate(term.coefficient) })),
  ]);
}

/** weight · J_word */
export function integralOf(word: Word, weight: Rational = UNIT): RandomPolynomial {
  return randomSum(
    lyndonPolynomial(word).map(([factors, multiple]) => ({
      factors: factors.filter((factor) => keyOf(factor) !== "0").sort(compareWords),
      coefficient: constant(multiple.mul(weight)),
    })),
  );
}

/** The products that remain when the last letter of one word, if it is `letter`, is taken off. */
function shortened(words: readonly Word[], letter: number): Word[][] {
  return words.flatMap((word, k) =>
    word.at(-1) === letter ? [words.with(k, word.slice(0, -1))] : [],
  );
}

const moments = new Map<string, Rational>();

/** E Π J_w, from Itô's formula: it is E(D_0 F + ½ Σ D_k D_k F) over the power of h in F. */
export function momentOf(given: readonly Word[]): Rational {
  const words = given.filter((word) => word.length > 0).sort(compareWords);
  const weight = weightOf(words.flat());
  if (weight === 0 || weight % 2 === 1) return weight === 0 ? UNIT : NOUGHT;
  let moment = moments.get(keyOfProduct(words));
  if (!moment) {
    const total = (products: Word[][]) => products.reduce((sum, w) => sum.add(momentOf(w)), NOUGHT);
    const noises = [...new Set(words.flat())].filter((letter) => letter > 0);
    const twice = noises.flatMap((k) => shortened(words, k).flatMap((rest) => shortened(rest, k)));
    moment = total(shortened(words, 0)).add(total(twice).div(2)).mul(ratio(2, weight));
    moments.set(keyOfProduct(words), moment);
  }
  return moment;
}

export function expectation(x: RandomPolynomial): Expr {
  return linearCombination(x.map(({ factors, coefficient }) => [momentOf(factors), coefficient]));
}

/** `J_1^2 J_01`, or nothing for the empty product. */
export function describeFactors(factors: readonly Word[]): string {
  const names = factors.map((word) => `J_${nameOf(word)}`);
  const power = (name: string) => names.filter((other) => other === name).length;
  return [...new Set(names)]
    .map((name) => (power(name) > 1 ? `${name}^${power(name)}` : name))
    .join(" ");
}
