import { along } from "../calculus/derivative.js";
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
import { ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import type { CallName, FunctionName } from "../graph/function-names.js";
import { call } from "../graph/functions.js";
import { mentions, substitution } from "../graph/traverse.js";
import { asFraction, degreeIn } from "./polynomial.js";
import { splitFactors } from "./terms.js";

const INVERSES: Partial<Record<CallName, FunctionName>> = {
  log: "exp",
  exp: "log",
  atan: "tan",
  asin: "sin",
  sinh: "asinh",
};

/** The x near its typical value at which f is `target`, if x occurs once or f is a ratio of lines. */
export function isolate(f: Expr, x: Variable, target: Expr): Expr | undefined {
  const moves = mentions([x]);
  const [above, below] = asFraction(f);
  const cleared = subtract(above, multiply(target, below));
  if (degreeIn([x])(cleared) === 1) {
    return negate(divide(substitution([[x, ZERO]])(cleared), along([[x, ONE]])(cleared)));
  }
  if (f.kind === "call") {
    const [u, a] = f.args;
    if (f.name === "pow" && !moves(a)) return isolate(u, x, call("pow", target, power(a, -1)));
    const inverse = INVERSES[f.name];
    return inverse === undefined ? undefined : isolate(u, x, call(inverse, target));
  }
  if (f.kind === "sum") {
    const moving = termsOf(f).filter(([, core]) => moves(core));
    if (moving.length !== 1) return undefined;
    const [[weight, core]] = moving;
    const rest = linearCombination(termsOf(f).filter(([, other]) => other !== core));
    return isolate(core, x, scale(weight.inverse(), subtract(target, rest)));
  }
  const [fixed, moving] = splitFactors(f, moves);
  const [factor, ...others] = factorsOf(moving);
  if (!factor || others.length > 0) return undefined;
  const [base, exponent] = factor;
  const value = divide(target, fixed);
  if (exponent.n === 1n || typicalValues(base)[0] > 0)
    return isolate(base, x, power(value, exponent.inverse()));
  const size = exponent.n % 2n === 0n ? value : negate(value);
  return isolate(base, x, negate(power(size, exponent.inverse())));
}
