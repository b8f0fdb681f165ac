/** What q[i + 1] means, also beyond the ends of the array. */
import { add } from "../../algebra/graph/arithmetic.js";
import { constant, indicesOf, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { forEachPoint, indexFunction, rangeOf } from "../../algebra/graph/indices.js";
import { atLeast, atMost, select, TRUE, type Predicate } from "../../algebra/graph/predicates.js";
import type { Fail } from "../../support/errors.js";
import { arrayOf, listedBy, type ArrayValue, type Value } from "../operations/array-values.js";

/** Beyond its ends, an array repeats or is 0. Without a boundary, a subscript must stay in range. */
export type Boundary = "periodic" | "zero";

/** Where an array is read, and what may be assumed there. */
export interface Reading {
  readonly boundary?: Boundary;
  /** A condition on the indices, outside which the value is not used. */
  readonly guard?: Predicate;
  readonly fail: Fail;
}

/** A row of this length or less is written out entry by entry, as a position in space is. */
const LONGEST_LISTED_ROW = 4;

/** The entry of the array `name` at some subscripts. With fewer than it has axes, a row of it. */
export function entryAt(
  name: string,
  array: ArrayValue,
  subscripts: readonly Expr[],
  reading: Reading,
): Value {
  // The subscripts wrap under a zero boundary too, so that no code reads outside the array.
  const { wrapped, inRange } = wrapSubscripts(name, array.shape, subscripts, reading);
  const conditions = reading.boundary === "zero" ? inRange : [];
  const at = (rest: readonly Expr[]) =>
    conditions.reduce<Expr>(
      (inside, condition) => select(condition, inside, ZERO),
      array.at([...wrapped, ...rest]),
    );
  const shape = array.shape.slice(subscripts.length);
  if (shape.length === 0) return at([]);
  const isShort = shape.every((length) => length <= LONGEST_LISTED_ROW);
  return isShort || array.entries ? listedBy(shape, at) : arrayOf(shape, at);
}

/** The subscripts wrapped into range, and the conditions under which they were in range already. */
export function wrapSubscripts(
  name: string,
  shape: readonly number[],
  subscripts: readonly Expr[],
  reading: Reading,
): { wrapped: Expr[]; inRange: Predicate[] } {
  const inRange: Predicate[] = [];
  const wrapped = subscripts.map((subscript, axis) => {
    const length = shape[axis];
    const [least, greatest] = rangeOf(subscript);
    if (least >= 1 && greatest <= length) return subscript;
    if (least < 1) inRange.push(atLeast(subscript, ONE));
    if (greatest > length) inRange.push(atMost(subscript, constant(length)));
    const mayLeave = reading.boundary ?? leavesRangeUnused(name, subscript, length, reading);
    return mayLeave ? wrap(subscript, length) : subscript;
  });
  return { wrapped, inRange };
}

/** mod(subscript − 1, length) + 1. Whole periods are added first, as `mod` takes no negative number. */
function wrap(subscript: Expr, length: number): Expr {
  const [least] = rangeOf(subscript);
  const periods = Math.max(0, Math.ceil((1 - least) / length));
  return add(call("mod", add(subscript, constant(periods * length - 1)), constant(length)), ONE);
}

/**
 * Whether a subscript leaves its range where the guard is false. To leave it elsewhere is a fault.
 * Every value of the indices is tried, since the bounds that `rangeOf` gives need not be attained.
 */
function leavesRangeUnused(
  name: string,
  subscript: Expr,
  length: number,
  { guard = TRUE, fail }: Reading,
): boolean {
  const loops = indicesOf([subscript, guard]);
  const valueAt = indexFunction(subscript, loops);
  const isUsedAt = guard === TRUE ? () => 1 : indexFunction(guard, loops);
  let leaves = false;
  forEachPoint(loops, (point) => {
    const value = valueAt(point);
    if (value >= 1 && value <= length) return;
    leaves = true;
    if (!isUsedAt(point)) return;
    const where = loops.map((loop, k) => ` at ${loop.name.replaceAll("′", "")} = ${point[k]}`);
    fail(
      `The subscript of ${name} is ${value}${where.join(",")}, outside 1…${length}. ` +
        'Change the range, or add "boundary: periodic" or "boundary: zero".',
    );
  });
  return leaves;
}
