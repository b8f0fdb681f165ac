/** Solves f = target for one variable, by undoing the operations of f from the outside in. */
import { derivativeAlong } from "../calculus/derivative.js";
import {
  divide,
  factorsOf,
  linearCombination,
  multiply,
  negate,
  power,
  scale,
  subtract,
  termsOf,
} from "../graph/arithmetic.js";
import { typicalValues } from "../graph/evaluate.js";
import { ONE, ZERO, type Call, type Expr, type Sum, type Variable } from "../graph/expression.js";
import { call, ruleOf } from "../graph/functions.js";
import { mentions, substitution } from "../graph/traverse.js";
import { asFraction, degreeIn } from "./polynomial.js";
import { splitFactors } from "./terms.js";

/**
 * The x at which f equals `target`, on the branch of its typical value. It is found if x occurs
 * once, or only in one ratio of linear functions, and each function around it has an `inverse`.
 */
export function isolate(f: Expr, x: Variable, target: Expr): Expr | undefined {
  const [numerator, denominator] = asFraction(f);
  const residual = subtract(numerator, multiply(target, denominator));
  if (degreeIn([x])(residual) === 1) {
    const intercept = substitution([[x, ZERO]])(residual);
    const slope = derivativeAlong([[x, ONE]])(residual);
    return negate(divide(intercept, slope));
  }
  if (f.kind === "call") return isolateInCall(f, x, target);
  if (f.kind === "sum") return isolateInSum(f, x, target);
  return isolateInProduct(f, x, target);
}

function isolateInCall(f: Call, x: Variable, target: Expr): Expr | undefined {
  const [u, exponent] = f.args;
  if (f.name === "pow" && !mentions([x])(exponent)) {
    return isolate(u, x, call("pow", target, power(exponent, -1)));
  }
  const { inverse } = ruleOf(f.name);
  return inverse === undefined ? undefined : isolate(u, x, call(inverse, target));
}

function isolateInSum(f: Sum, x: Variable, target: Expr): Expr | undefined {
  const mentionsX = mentions([x]);
  const terms = termsOf(f);
  const termsWithX = terms.filter(([, term]) => mentionsX(term));
  if (termsWithX.length !== 1) return undefined;
  const [weight, term] = termsWithX[0];
  const rest = linearCombination(terms.filter(([, other]) => other !== term));
  return isolate(term, x, scale(weight.inverse(), subtract(target, rest)));
}

function isolateInProduct(f: Expr, x: Variable, target: Expr): Expr | undefined {
  const [coefficient, partWithX] = splitFactors(f, mentions([x]));
  const factors = factorsOf(partWithX);
  if (factors.length !== 1) return undefined;
  const [base, exponent] = factors[0];
  const value = divide(target, coefficient);
  if (exponent.n === 1n || typicalValues(base)[0] > 0) {
    return isolate(base, x, power(value, exponent.inverse()));
  }
  // The base is negative, and so is an odd power of it.
  const magnitude = exponent.n % 2n === 0n ? value : negate(value);
  return isolate(base, x, negate(power(magnitude, exponent.inverse())));
}
