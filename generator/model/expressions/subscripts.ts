/** What q[i + 1] means, at the ends of the array too. */
import { add, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, select } from "../../algebra/graph/functions.js";
import { forEachPoint, rangeOf, wholeFunction } from "../../algebra/graph/indices.js";
import type { ArrayValue } from "./array-values.js";

export type Boundary = "periodic" | "zero";

function wrapped(subscript: Expr, length: number): Expr {
  const turns = Math.max(0, Math.ceil((1 - rangeOf(subscript)[0]) / length));
  return add(call("mod", add(subscript, constant(turns * length - 1)), constant(length)), ONE);
}

/** The subscripts wrapped into range, and margins that are each positive where one was inside. */
export function located(
  name: string,
  shape: readonly number[],
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: (cause: string) => never,
): { inside: Expr[]; margins: Expr[] } {
  const margins: Expr[] = [];
  const inside = subscripts.map((subscript, axis) => {
    const length = shape[axis];
    const [least, greatest] = rangeOf(subscript);
    if (least >= 1 && greatest <= length) return subscript;
    if (least < 1) margins.push(subscript);
    if (greatest > length) margins.push(subtract(constant(length + 1), subscript));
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
  return { inside, margins };
}

export function subscripted(
  name: string,
  array: ArrayValue,
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: (cause: string) => never,
): Expr {
  const { inside, margins } = located(name, array.shape, subscripts, boundary, fail);
  const value = array.at(inside);
  if (boundary !== "zero") return value;
  return margins.reduce((guarded, margin) => select(margin, guarded, ZERO), value);
}
