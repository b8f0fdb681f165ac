/** Means under the discrete increments of a weak method, whose high moments are not Gaussian. */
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
import { expand } from "../algebra/rewrite/polynomial.js";
import type { RandomPolynomial } from "../algebra/series/random-polynomial.js";
import { toNumber } from "../algebra/numbers/rational.js";
import { nameOf, type Word } from "../algebra/series/words.js";

const draws = new Map<string, Expr>();

function draw(name: string): Expr {
  if (!draws.has(name)) draws.set(name, variable(name));
  return draws.get(name) ?? ZERO;
}

/** J_l = ξ_l, J_0l = ξ_l/2 − η_l/√12 and J_lk = (ξ_l ξ_k ± 1)/2. Multipliers have no others. */
function inDraws(word: Word): Expr {
  const [l, k] = word;
  if (word.length === 1) return draw(`ξ${l}`);
  if (l === 0)
    return subtract(half(draw(`ξ${k}`)), divide(draw(`η${k}`), squareRoot(constant(12))));
  return half(add(multiply(draw(`ξ${l}`), draw(`ξ${k}`)), draw(`±${nameOf(word)}`)));
}

/** ξ and η are ±√3 with probability 1/6 each, and else 0. */
function momentOf([base, exponent]: Factor): Expr {
  if (base.kind !== "variable") return powerProduct([[base, exponent]]);
  const n = toNumber(exponent);
  if (n % 2 === 1) return ZERO;
  return base.name.startsWith("±") ? ONE : power(constant(3), n / 2 - 1);
}

export function threePointMean(x: RandomPolynomial): Expr {
  return sumOf(
    x.flatMap(({ factors, coefficient }) =>
      termsOf(expand(multiply(...factors.map(inDraws)), Infinity) ?? ZERO).map(
        ([weight, monomial]) =>
          scale(weight, multiply(coefficient, ...factorsOf(monomial).map(momentOf))),
      ),
    ),
  );
}
