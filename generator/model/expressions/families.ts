/**
 * A family is a noise or a constraint with a range, such as `for: k = 1:4`. It has a member for each
 * value of its index. Where an index is optional here, none stands for an item that is not a family.
 */
import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { deposit, element, scatter, tabulate, sumOverLoops } from "../../algebra/graph/arrays.js";
import { constant, ONE, type Expr, type Index } from "../../algebra/graph/expression.js";
import { axesOf, index, lengthOf, rangeOf } from "../../algebra/graph/indices.js";
import type { Fail } from "../../support/errors.js";
import type { LocalNames, Scope } from "./scope.js";
import { isName } from "./tokens.js";

const MAX_MEMBERS = 1e6;

/** Reads `k = 1:4` as an index. Its range may be empty. */
export function readRange(scope: Scope, text: string, fail: Fail, bound?: LocalNames): Index {
  const [, name = "", firstText, lastText] = /^\s*(\S+?)\s*=([^:]+):([^:]+)$/.exec(text) ?? [];
  if (!isName(name)) fail('Expected a range, such as "k = 1:4".');
  const first = scope.readInteger(firstText, fail, bound);
  const last = scope.readInteger(lastText, fail, bound);
  if (last - first >= MAX_MEMBERS) fail(`A family has at most ${MAX_MEMBERS} members.`);
  return index(name, constant(first), constant(last));
}

/** The values of a family's index, in order. */
export function valuesOfIndex(k: Index): number[] {
  const [first] = rangeOf(k);
  return Array.from({ length: lengthOf(k) }, (_, offset) => first + offset);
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
