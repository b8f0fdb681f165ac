/** What q[i + 1] means, at the ends of the array too. */
import { add } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { forEachPoint, rangeOf, wholeFunction } from "../../algebra/graph/indices.js";
import { atLeast, atMost, select, type Predicate } from "../../algebra/graph/predicates.js";
import type { ArrayValue } from "./array-values.js";

export type Boundary = "periodic" | "zero";

function wrapped(subscript: Expr, length: number): Expr {
  const turns = Math.max(0, Math.ceil((1 - rangeOf(subscript)[0]) / length));
  return add(call("mod", add(subscript, constant(turns * length - 1)), constant(length)), ONE);
}

/** The subscripts wrapped into range, and the conditions under which they were in range already. */
export function located(
  name: string,
  shape: readonly number[],
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: (cause: string) => never,
): { inside: Expr[]; guards: Predicate[] } {
  const guards: Predicate[] = [];
  const inside = subscripts.map((subscript, axis) => {
    const length = shape[axis];
    const [least, greatest] = rangeOf(subscript);
    if (least >= 1 && greatest <= length) return subscript;
    if (least < 1) guards.push(atLeast(subscript, ONE));
    if (greatest > length) guards.push(atMost(subscript, constant(length)));
    if (boundary) return wrapped(subscript, length);

    const valueAt = wholeFunction(subscript, subscript.indices);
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
    return subscript;
  });
  return { inside, guards };
}

export function subscripted(
  name: string,
  array: ArrayValue,
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: (cause: string) => never,
): Expr {
  const { inside, guards } = located(name, array.shape, subscripts, boundary, fail);
  const value = array.at(inside);
  if (boundary !== "zero") return value;
  return guards.reduce<Expr>((guarded, guard) => select(guard, guarded, ZERO), value);
}
