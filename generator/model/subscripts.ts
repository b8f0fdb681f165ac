/** What q[i + 1] means, at the ends of the array too. */
import { add, subtract } from "../algebra/arithmetic.js";
import { element } from "../algebra/arrays.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../algebra/expression.js";
import { call, select } from "../algebra/functions.js";
import { forEachPoint, rangeOf, wholeFunction } from "../algebra/indices.js";

export type Boundary = "periodic" | "zero";

function wrapped(subscript: Expr, length: number): Expr {
  const turns = Math.max(0, Math.ceil((1 - rangeOf(subscript)[0]) / length));
  return add(call("mod", add(subscript, constant(turns * length - 1)), constant(length)), ONE);
}

export function subscripted(
  array: Variable,
  subscripts: readonly Expr[],
  boundary: Boundary | undefined,
  fail: (cause: string) => never,
): Expr {
  /** Each is positive where a subscript is inside. */
  const margins: Expr[] = [];
  const inside = subscripts.map((subscript, axis) => {
    const length = array.shape[axis];
    const [least, greatest] = rangeOf(subscript);
    if (least >= 1 && greatest <= length) return subscript;
    if (least < 1) margins.push(subscript);
    if (greatest > length) margins.push(subtract(constant(length + 1), subscript));
    if (boundary) return wrapped(subscript, length);

    const valueAt = wholeFunction(subscript, subscript.indices);
    forEachPoint(subscript.indices, (point) => {
      const value = valueAt(point);
      if (value >= 1 && value <= length) return;
      const where = subscript.indices.map(({ name }, k) => ` at ${name} = ${point[k]}`).join(",");
      fail(
        `The subscript of ${array.name} is ${value}${where}, outside 1…${length}. ` +
          'Change the range, or add "boundary: periodic" or "boundary: zero".',
      );
    });
    return subscript;
  });
  const value = element(array, inside);
  if (boundary !== "zero") return value;
  return margins.reduce((guarded, margin) => select(margin, guarded, ZERO), value);
}
