/**
 * sec, csc, cot, csch and coth. Each folds to a quotient, which shares its nodes with sin and cos,
 * and gains the stable forms of quotients: x cot x is smooth at 0, and csch x is finite far out.
 */
import { divide, negate, power } from "../arithmetic.js";
import type { Expr } from "../expression.js";
import type { FunctionName } from "../function-names.js";
import {
  differentiateCall,
  type CallBuilder,
  type FunctionRule,
  type FunctionRules,
} from "../function-rule.js";

type Denominator = "sin" | "cos" | "tan" | "sinh" | "tanh";

export function reciprocalRules(call: CallBuilder, rules: FunctionRules<Denominator>) {
  function reciprocalRule(name: Denominator): FunctionRule {
    const f = rules[name];
    return {
      arity: 1,
      value: (x) => 1 / f.value(x),
      precise: (x) => f.precise(x).pow(-1),
      derivative: (x) => differentiateCall(f, [x], 0, negate(power(call(name, x), -2))),
      fold: (x) => power(call(name, x), -1),
    };
  }

  return {
    sec: reciprocalRule("cos"),
    csc: reciprocalRule("sin"),
    cot: { ...reciprocalRule("tan"), fold: (x: Expr) => divide(call("cos", x), call("sin", x)) },
    csch: reciprocalRule("sinh"),
    coth: reciprocalRule("tanh"),
  } satisfies Partial<FunctionRules<FunctionName>>;
}
