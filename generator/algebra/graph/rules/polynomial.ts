/** A polynomial of high degree as one node, whose derivatives are such nodes too. */
import { Precise } from "../../numbers/mathjs.js";
import { equalsZero, ratio, type Rational } from "../../numbers/rational.js";
import { add, multiply, power, rawCall } from "../arithmetic.js";
import { constant, ZERO, type Constant, type Expr } from "../expression.js";
import type { FunctionRule } from "../function-rule.js";

/** Σ coefficients[k] xᵏ */
export function polynomial(x: Expr, coefficients: readonly Rational[]): Expr {
  if (x === ZERO || coefficients.length <= 1) return constant(coefficients.at(0) ?? 0);
  return rawCall("polynomial", x, ...coefficients.map((c) => constant(c)));
}

/** Σ coefficients[k] xᵏ, in doubles. */
export const horner = (coefficients: readonly number[], x: number): number =>
  coefficients.reduceRight((sum, term) => sum * x + term, 0);

const valuesOf = (constants: readonly Expr[]) => constants.map((c) => (c as Constant).value);

/** Horner's rule, which steps over the coefficients that are 0. */
function hornerForm(x: Expr, coefficients: readonly Rational[]): Expr {
  let sum = ZERO;
  let degree = coefficients.length - 1;
  for (let k = degree; k >= 0; k--) {
    if (equalsZero(coefficients[k])) continue;
    sum = add(constant(coefficients[k]), multiply(sum, power(x, degree - k)));
    degree = k;
  }
  return multiply(sum, power(x, degree));
}

/** The arguments are x, and then the coefficients. */
export const POLYNOMIAL_RULE: FunctionRule = {
  value: (x, ...c) => horner(c, x),
  precise: (x, ...c) => c.reduceRight((sum, term) => sum.times(x).plus(term), new Precise(0)),
  chain([x, , ...higher], position, slope) {
    if (position > 0) return ZERO;
    const coefficients = valuesOf(higher).map((c, k) => c.mul(ratio(k + 1)));
    return multiply(polynomial(x, coefficients), slope);
  },
  definition: (x, ...c) => hornerForm(x, valuesOf(c)),
  fold: (x, ...c) => polynomial(x, valuesOf(c)),
};
