/**
 * A family is a noise or a constraint with a range, such as `for: k = 1:4`. It has a member for each
 * value of its index. Where an index is optional here, none stands for an item that is not a family.
 */
import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { deposit, element, scatter, sumOverLoops, tabulate } from "../../algebra/graph/arrays.js";
import { constant, ONE, type Expr, type Index } from "../../algebra/graph/expression.js";
import { axesOf, lengthOf, sizeOf } from "../../algebra/graph/indices.js";
import type { Fail } from "../../support/errors.js";
import { valuesOfIndex } from "./ranges.js";
import type { LocalNames, Scope } from "./scope.js";

const MAX_MEMBERS = 1e6;
const TOO_MANY_MEMBERS = `A family has at most ${MAX_MEMBERS} members.`;
const MAX_FAMILIES_PER_ITEM = 256;

/** One of the families into which an item with several ranges is split. */
export interface Family {
  /** A value for the index of each range but the last. */
  readonly fixed: LocalNames;
  /** The index of the last range. An item without `for` has none. */
  readonly index?: Index;
}

/** Reads an item's `for`. Of several ranges, as in "i = 1:n, j = i:n", only the last stays a loop. */
export function readFamilies(scope: Scope, text: string | undefined, fail: Fail): Family[] {
  // A comma starts another range only if `name =` follows it, unlike the one in min(i, n).
  return familiesOf(scope, text?.split(/,(?=[^,()]*=)/) ?? [], fail, new Map());
}

function familiesOf(
  scope: Scope,
  ranges: readonly string[],
  fail: Fail,
  fixed: LocalNames,
): Family[] {
  if (ranges.length === 0) return [{ fixed }];
  const [first, ...rest] = ranges;
  const k = scope.readRange(first, fail, fixed);
  if (lengthOf(k) > MAX_MEMBERS) fail(TOO_MANY_MEMBERS);
  if (fixed.has(k.name)) fail(`The index "${k.name}" has two ranges. Choose another for one.`);
  if (rest.length === 0) return lengthOf(k) === 0 ? [] : [{ fixed, index: k }];

  const tooMany = `All the ranges but the last may have ${MAX_FAMILIES_PER_ITEM} values together. Put the longest last.`;
  if (lengthOf(k) > MAX_FAMILIES_PER_ITEM) fail(tooMany);
  const families = valuesOfIndex(k).flatMap((value) =>
    familiesOf(scope, rest, fail, new Map(fixed).set(k.name, constant(value))),
  );
  if (families.length > MAX_FAMILIES_PER_ITEM) fail(tooMany);
  const count = families.reduce((sum, family) => sum + sizeOf(shapeOfFamily(family.index)), 0);
  return count <= MAX_MEMBERS ? families : fail(TOO_MANY_MEMBERS);
}

/** The shape of an array with an entry for each member. */
export function shapeOfFamily(k?: Index): number[] {
  return k ? [lengthOf(k)] : [];
}

/** The subscript of member k in such an array, which starts at 1 wherever the range does. */
function subscriptOf(k: Index): Expr {
  return add(subtract(k, k.from), ONE);
}

/** From the general entry of such an array to its entry for member k. */
export function memberOf(k: Index, general: Expr): Expr {
  return element(tabulate(shapeOfFamily(k), general), [subscriptOf(k)]);
}

/** From the value of member k to the general entry of the array of all the members' values. */
export function familyAsArray(k: Index | undefined, value: Expr): Expr {
  if (!k) return value;
  const shape = shapeOfFamily(k);
  return element(scatter(shape, [deposit([k], [subscriptOf(k)], value)]), axesOf(shape));
}

/** Σ_k weights[k] · value(k), where `weights` is a general entry. */
export function weightedFamilySum(k: Index | undefined, weights: Expr, value: Expr): Expr {
  return k ? sumOverLoops([k], multiply(memberOf(k, weights), value)) : multiply(weights, value);
}
