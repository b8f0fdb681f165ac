/** Tests of sign, which tell where a quadratic equation has no real roots. */
import {
  divide,
  factorsOf,
  multiply,
  power,
  subtract,
  termsOf,
  type Term,
} from "../../../algebra/graph/arithmetic.js";
import { constant, type Expr } from "../../../algebra/graph/expression.js";
import { isConstantExpression, variablesIn } from "../../../algebra/graph/traverse.js";
import { preciseValue } from "../../../algebra/numbers/constants.js";
import { isNegative } from "../../../algebra/numbers/rational.js";
import { coefficientsIn, expand } from "../../../algebra/rewrite/polynomial.js";
import { MAX_TERMS } from "./factoriser.js";

/** A number that is computed to a hundred digits counts as 0 if it is smaller than this. */
export const ZERO_TOLERANCE = 1e-80;

/** Whether x has no variables, and is negative. */
export function isNegativeNumber(x: Expr): boolean {
  return isConstantExpression(x) && preciseValue(x).lt(-ZERO_TOLERANCE);
}

function isNegatedSquare([coefficient, monomial]: Term): boolean {
  return isNegative(coefficient) && factorsOf(monomial).every(([, k]) => k.mod(2).equals(0));
}

/**
 * Tries to prove that a polynomial is ≤ 0 everywhere: each term is minus a square, or it becomes so
 * on completing squares. False means only that no proof was found.
 */
export function isNeverPositive(polynomial: Expr): boolean {
  const variables = variablesIn([polynomial]);
  if (variables.size === 0) return preciseValue(polynomial).lt(ZERO_TOLERANCE);
  if (termsOf(polynomial).every(isNegatedSquare)) return true;
  for (const x of variables) {
    const coefficients = coefficientsIn(polynomial, x);
    if (coefficients?.length !== 3) continue;
    const [c, b, a] = coefficients;
    if (!isNegativeNumber(a)) continue;
    // For a < 0, the maximum of a x² + b x + c over x is c − b²/(4a).
    const maximum = expand(subtract(c, divide(power(b, 2), multiply(constant(4), a))), MAX_TERMS);
    return maximum !== undefined && isNeverPositive(maximum);
  }
  return false;
}
