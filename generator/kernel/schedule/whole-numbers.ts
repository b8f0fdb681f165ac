/** Index arithmetic: subscripts and loop bounds, as whole-number values of a program. */
import {
  factorsOf,
  multiply,
  subtract,
  sumOf,
  termsOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Call, type Expr, type Sum } from "../../algebra/graph/expression.js";
import { isOneOf } from "../../algebra/graph/function-names.js";
import { isSubscript, sizeOf } from "../../algebra/graph/indices.js";
import { isComparison, isPredicateCall } from "../../algebra/graph/predicates.js";
import { isNegative, toNumber } from "../../algebra/numbers/rational.js";
import { apply, CALLED_OPERATORS, number, type Operator, type Value } from "../program/values.js";
import type { Scope } from "./scope.js";

/** Whether x is a condition on subscripts alone. Unrolling or peeling a loop often decides those. */
export function isSubscriptTest(x: Expr): boolean {
  if (isComparison(x)) return x.args.every(isSubscript);
  return isPredicateCall(x) && x.args.every(isSubscriptTest);
}

/** The operator of a program that computes a call. */
export function operatorOf({ name }: Call): Operator {
  if (isOneOf(CALLED_OPERATORS, name)) return name;
  throw new Error(`No back end has the function ${name}.`);
}

/** An expression in loop indices, as arithmetic on the loop counters of a scope. */
export function wholeValue(x: Expr, scope: Scope): Value {
  switch (x.kind) {
    case "constant":
      return number(toNumber(x.value));
    case "call":
      return apply(operatorOf(x), ...x.args.map((arg) => wholeValue(arg, scope)));
    case "product":
      return factorsOf(x)
        .flatMap(([base, exponent]) => Array<Expr>(toNumber(exponent)).fill(base))
        .map((factor) => wholeValue(factor, scope))
        .reduce((a, b) => apply("*", a, b));
    case "sum":
      return wholeSum(x, scope);
    default: {
      const counter = scope.scopeOf(x)?.values.get(x);
      if (!counter) throw new Error("An index is used outside its loop.");
      // The counter of a `repeat` is known as a real.
      return counter.kind === "real" ? counter.whole : counter;
    }
  }
}

/** Adds the positive terms, and then subtracts the negative ones. */
function wholeSum(x: Sum, scope: Scope): Value {
  function magnitudeOf([weight, core]: Term): Value {
    const multiple = toNumber(weight.abs());
    if (core === ONE) return number(multiple);
    const value = wholeValue(core, scope);
    return multiple === 1 ? value : apply("*", multiple, value);
  }
  const terms = termsOf(x);
  const added = terms.filter(([weight]) => !isNegative(weight)).map(magnitudeOf);
  const subtracted = terms.filter(([weight]) => isNegative(weight)).map(magnitudeOf);
  const sum = added.length === 0 ? number(0) : added.reduce((a, b) => apply("+", a, b));
  return subtracted.reduce((a, b) => apply("-", a, b), sum);
}

/** The offset of an array's entry, in row-major order. Subscripts start at 1, and offsets at 0. */
export function offsetIn(
  shape: readonly number[],
  subscripts: readonly Expr[],
  scope: Scope,
): Value {
  const terms = subscripts.map((subscript, axis) => {
    const stride = constant(sizeOf(shape.slice(axis + 1)));
    return multiply(stride, subtract(subscript, ONE));
  });
  return wholeValue(sumOf(terms), scope);
}
