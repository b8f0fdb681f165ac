/** Subscripts and loop bounds, as whole-number values of a program. */
import { factorsOf, multiply, subtract, sumOf, termsOf } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Call, type Expr } from "../../algebra/graph/expression.js";
import { isOneOf } from "../../algebra/graph/function-names.js";
import { isSubscript, sizeOf } from "../../algebra/graph/indices.js";
import { isComparison, isPredicateCall } from "../../algebra/graph/predicates.js";
import { isNegative, toNumber } from "../../algebra/numbers/rational.js";
import { apply, CALLED_OPERATORS, number, type Operator, type Value } from "../program/values.js";
import type { Scope } from "./scope.js";

/** Whether x is a condition on subscripts alone. The passes over loops can often decide such a one. */
export function isSubscriptTest(x: Expr): boolean {
  if (isComparison(x)) return x.args.every(isSubscript);
  return isPredicateCall(x) && x.args.every(isSubscriptTest);
}

/** The operator of a program that computes a call. */
export function operatorOf({ name }: Call): Operator {
  if (isOneOf(CALLED_OPERATORS, name)) return name;
  throw new Error(`No back end has the function ${name}.`);
}

export function wholeIn(x: Expr, scope: Scope): Value {
  const whole = (part: Expr) => wholeIn(part, scope);
  if (x.kind === "constant") return number(toNumber(x.value));
  if (x.kind === "call") return apply(operatorOf(x), ...x.args.map(whole));
  if (x.kind === "product") {
    const repeated = factorsOf(x).flatMap(([base, k]) => Array<Expr>(toNumber(k)).fill(base));
    return repeated.map(whole).reduce((a, b) => apply("*", a, b));
  }
  if (x.kind !== "sum") {
    const counter = scope.find(x)?.values.get(x);
    if (!counter) throw new Error("An index is used outside its loop.");
    return counter;
  }
  const sized = (negative: boolean) =>
    termsOf(x)
      .filter(([weight]) => isNegative(weight) === negative)
      .map(([weight, core]) => {
        const size = toNumber(weight.abs());
        if (core === ONE) return number(size);
        return size === 1 ? whole(core) : apply("*", number(size), whole(core));
      });
  const [first = number(0), ...added] = sized(false);
  const sum = added.reduce((a, b) => apply("+", a, b), first);
  return sized(true).reduce((a, b) => apply("-", a, b), sum);
}

/** The position of an entry in its buffer: row by row, from 0. */
export function offsetIn(
  shape: readonly number[],
  subscripts: readonly Expr[],
  scope: Scope,
): Value {
  const stride = (axis: number) => constant(sizeOf(shape.slice(axis + 1)));
  return wholeIn(
    sumOf(subscripts.map((s, axis) => multiply(stride(axis), subtract(s, ONE)))),
    scope,
  );
}
