/** The range of a subscript that states none, as i in `T[i]: p[i]^2`: that of the arrays which it indexes. */
import { add, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Expr, type Index } from "../../algebra/graph/expression.js";
import { index, lengthOf, rangeOf } from "../../algebra/graph/indices.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";

/** A subscript with which an axis of this length is read. */
export interface SubscriptUse {
  readonly subscript: Expr;
  readonly length: number;
}

/** Long enough that a sum up to i − 1, or from i + 1, has terms to read. */
const TRIAL_LENGTH = 8;

/** Stands for an index while its uses are collected. */
export const trialIndex = (name: string): Index => index(`${name}″`, ONE, constant(TRIAL_LENGTH));

/**
 * The index that takes every value which keeps i and i ± c within their axes. With `mayLeave`, the
 * boundary supplies the entries beyond the ends, and the index runs over the whole axis.
 */
export function rangeFromUses(
  name: string,
  uses: readonly SubscriptUse[],
  mayLeave: boolean,
  fail: Fail,
): Index {
  const shifted = uses.flatMap(({ subscript, length }) => {
    const gap = subtract(subscript, trialIndex(name));
    return gap.kind === "constant" ? { length, shift: mayLeave ? 0 : toNumber(gap.value) } : [];
  });
  const advice = `State its range, as in [${name} = 1:10].`;
  if (shifted.length === 0) fail(`"${name}" is the subscript of no array here. ${advice}`);
  const first = Math.max(1, ...shifted.map(({ shift }) => 1 - shift));
  const last = Math.min(...shifted.map(({ length, shift }) => length - shift));
  if (last < first) fail(`No value of "${name}" keeps these subscripts in range. ${advice}`);
  return index(name, constant(first), constant(last));
}

/** The values that an index can take, in order. */
export function valuesOfIndex(k: Index): number[] {
  const [first] = rangeOf(k);
  return Array.from({ length: lengthOf(k) }, (_, offset) => first + offset);
}

/** The value of an index at position `at` of its range, counted from 1. */
export const shiftedInto = ({ from }: Index, at: Expr): Expr => add(at, from, constant(-1));
