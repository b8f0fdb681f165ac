import {
  divide,
  factorsOf,
  multiply,
  power,
  subtract,
  termsOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { preciseValue } from "../../algebra/numbers/constants.js";
import { coefficientsIn, expand } from "../../algebra/rewrite/polynomial.js";
import { isNegative } from "../../algebra/numbers/rational.js";
import { isNumber, variablesIn } from "../../algebra/graph/traverse.js";
import { MOST_TERMS } from "./factoriser.js";

export const isNegativeNumber = (x: Expr): boolean => isNumber(x) && preciseValue(x).lt(-1e-80);

/** Shown by its even powers, or by completing squares. False means only that it is not shown. */
export function isNeverPositive(polynomial: Expr): boolean {
  const variables = [...variablesIn([polynomial])];
  if (variables.length === 0) return preciseValue(polynomial).lt(1e-80);
  const isSquare = (x: Expr) => factorsOf(x).every(([, k]) => k.mod(2).equals(0));
  if (termsOf(polynomial).every(([weight, x]) => isNegative(weight) && isSquare(x))) return true;
  for (const x of variables) {
    const [c, b, a, ...higher] = coefficientsIn(polynomial, x) ?? [];
    if (!a || higher.length > 0 || !isNegativeNumber(a)) continue;
    const peak = expand(subtract(c, divide(power(b, 2), multiply(constant(4), a))), MOST_TERMS);
    return !!peak && isNeverPositive(peak);
  }
  return false;
}
