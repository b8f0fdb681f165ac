import {
  factorsOf,
  powerProduct,
  subtract,
  termsOf,
  type Factor,
} from "../algebra/graph/arithmetic.js";
import type { Expr } from "../algebra/graph/expression.js";
import { isNegative, isInteger } from "../algebra/numbers/rational.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { askNerdamer } from "../systems/nerdamer.js";

const MOST_FACTORED_TERMS = 8;

const isNatural = ([, exponent]: Factor) => isInteger(exponent) && !isNegative(exponent);

export function factored(polynomial: Expr): Expr | undefined {
  const terms = termsOf(polynomial);
  if (terms.length < 2 || terms.length > MOST_FACTORED_TERMS) return undefined;
  const product = askNerdamer((symbolFor) => {
    const monomials = terms.map(([weight, core]) => {
      const powers = factorsOf(core).map((factor) =>
        isNatural(factor)
          ? `${symbolFor(factor[0])}^${factor[1].n}`
          : symbolFor(powerProduct([factor])),
      );
      return [`(${weight.toFraction()})`, ...powers].join("*");
    });
    return `factor(${monomials.join("+")})`;
  });
  return product && new ZeroTest().isZero(subtract(product, polynomial)) ? product : undefined;
}
