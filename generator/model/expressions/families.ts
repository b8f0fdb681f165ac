import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { deposit, element, scatter, tabulate, total } from "../../algebra/graph/arrays.js";
import { constant, ONE, type Expr, type Index } from "../../algebra/graph/expression.js";
import { axesOf, index, lengthOf } from "../../algebra/graph/indices.js";
import type { Fail } from "../../support/errors.js";
import { readWhole } from "../sections/declarations.js";
import type { Bound, Scope } from "./scope.js";
import { isName } from "./tokens.js";

const MOST_MEMBERS = 1e6;

/** The index of `for: k = 1:4`. It may have no values. */
export function readRange(scope: Scope, text: string, fail: Fail, bound?: Bound): Index {
  const [, name = "", ...ends] = /^\s*(\S+?)\s*=([^:]+):([^:]+)$/.exec(text) ?? [];
  if (!isName(name)) fail('Expected a range, such as "k = 1:4".');
  const [first, last] = ends.map((end) => readWhole(scope, end, fail, bound));
  if (last - first >= MOST_MEMBERS) fail(`A family has at most ${MOST_MEMBERS} members.`);
  return index(name, constant(first), constant(last));
}

export const shapeOfFamily = (k?: Index): number[] => (k ? [lengthOf(k)] : []);

const positionOf = (k: Index) => add(subtract(k, k.from), ONE);

/** The entry for member k of an array that is given by its general entry. */
export function memberOf(k: Index, general: Expr): Expr {
  return element(tabulate(shapeOfFamily(k), general), [positionOf(k)]);
}

/** The general entry of the array of a family's values. */
export function asArray(k: Index | undefined, value: Expr): Expr {
  const shape = shapeOfFamily(k);
  return k ? element(scatter(shape, [deposit([k], [positionOf(k)], value)]), axesOf(shape)) : value;
}

/** Σ_k weights[k] · value */
export function weighted(k: Index | undefined, weights: Expr, value: Expr): Expr {
  return k ? total([k], multiply(memberOf(k, weights), value)) : multiply(weights, value);
}
