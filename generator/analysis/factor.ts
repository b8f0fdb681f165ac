import {
  factorsOf,
  powerProduct,
  subtract,
  termsOf,
  type Factor,
} from "../algebra/graph/arithmetic.js";
import type { Expr } from "../algebra/graph/expression.js";
import { isInteger, isNegative } from "../algebra/numbers/rational.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { askNerdamer } from "../systems/nerdamer.js";

const MAX_FACTORED_TERMS = 8;

const hasNaturalPower = ([, exponent]: Factor) => isInteger(exponent) && !isNegative(exponent);

/** A short polynomial as a product of factors, by nerdamer. Its answer is checked. */
export function factorPolynomial(polynomial: Expr): Expr | undefined {
  const terms = termsOf(polynomial);
  if (terms.length < 2 || terms.length > MAX_FACTORED_TERMS) return undefined;
  const product = askNerdamer((symbolFor) => {
    // A root or a reciprocal is passed as one symbol.
    const monomials = terms.map(([weight, core]) => {
      const powers = factorsOf(core).map((factor) =>
        hasNaturalPower(factor)
          ? `${symbolFor(factor[0])}^${factor[1].n}`
          : symbolFor(powerProduct([factor])),
      );
      return [`(${weight.toFraction()})`, ...powers].join("*");
    });
    return `factor(${monomials.join("+")})`;
  });
  return product && new ZeroTest().isZero(subtract(product, polynomial)) ? product : undefined;
}
