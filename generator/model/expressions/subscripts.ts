/** What q[i + 1] means, also beyond the ends of the array. */
import { add } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { forEachPoint, rangeOf, indexFunction } from "../../algebra/graph/indices.js";
import { atLeast, atMost, select, type Predicate } from "../../algebra/graph/predicates.js";
import type { Fail } from "../../support/errors.js";
import type { ArrayValue } from "./array-values.js";

/** Beyond its ends, an array repeats or is 0. Without a boundary, a subscript must stay in range. */
export type Boundary = "periodic" | "zero";

/** The entry of the array `name` at some subscripts. */
export function entryAt(
  name: string,
  array: ArrayValue,
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: Fail,
): Expr {
  // The subscripts wrap under a zero boundary too, so that no code reads outside the array.
  const { wrapped, inRange } = wrapSubscripts(name, array.shape, subscripts, boundary, fail);
  const value = array.at(wrapped);
  if (boundary !== "zero") return value;
  return inRange.reduce<Expr>((inside, condition) => select(condition, inside, ZERO), value);
}

/** The subscripts wrapped into range, and the conditions under which they were in range already. */
export function wrapSubscripts(
  name: string,
  shape: readonly number[],
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: Fail,
): { wrapped: Expr[]; inRange: Predicate[] } {
  const inRange: Predicate[] = [];
  const wrapped = subscripts.map((subscript, axis) => {
    const length = shape[axis];
    const [least, greatest] = rangeOf(subscript);
    if (least >= 1 && greatest <= length) return subscript;
    if (least < 1) inRange.push(atLeast(subscript, ONE));
    if (greatest > length) inRange.push(atMost(subscript, constant(length)));
    if (boundary) return wrap(subscript, length);
    requireInRange(name, subscript, length, fail);
    return subscript;
  });
  return { wrapped, inRange };
}

/** mod(subscript − 1, length) + 1. Whole periods are added first, as `mod` takes no negative number. */
function wrap(subscript: Expr, length: number): Expr {
  const [least] = rangeOf(subscript);
  const periods = Math.max(0, Math.ceil((1 - least) / length));
  return add(call("mod", add(subscript, constant(periods * length - 1)), constant(length)), ONE);
}

/** Tries every value of the indices, since the bounds that `rangeOf` gives need not be attained. */
function requireInRange(name: string, subscript: Expr, length: number, fail: Fail): void {
  const valueAt = indexFunction(subscript, subscript.indices);
  forEachPoint(subscript.indices, (point) => {
    const value = valueAt(point);
    if (value >= 1 && value <= length) return;
    const where = subscript.indices
      .map((loop, k) => ` at ${loop.name.replace("′", "")} = ${point[k]}`)
      .join(",");
    fail(
      `The subscript of ${name} is ${value}${where}, outside 1…${length}. ` +
        'Change the range, or add "boundary: periodic" or "boundary: zero".',
    );
  });
}
