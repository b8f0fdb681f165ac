/** The subscripts of a key such as "W[i,i+1]". Each undeclared name runs over its dimension. */
import { total } from "../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  ZERO,
  type Expr,
  type Index,
  type Variable,
} from "../../algebra/graph/expression.js";
import { axesOf, index, isSubscript, rangeOf } from "../../algebra/graph/indices.js";
import { and, equal, isPositive, select } from "../../algebra/graph/predicates.js";
import type { Fail } from "../../support/errors.js";
import type { Bound, Scope } from "./scope.js";
import { located } from "./subscripts.js";
import { isName, tokenise } from "./tokens.js";

export interface Pattern {
  /** The meanings of the key's indices, in its value. */
  readonly bound: Bound;
  /** For the general entry: the line's value where the key matches, and else the earlier one. */
  overwrite(earlier: Expr, value: Expr): Expr;
}

export const everywhere = (bound: Bound): Pattern => ({ bound, overwrite: (_, value) => value });

export function readPattern(
  scope: Scope,
  outer: Bound,
  { name, shape }: Variable,
  texts: readonly string[],
  fail: Fail,
): Pattern {
  if (texts.length !== shape.length) fail(`"${name}" has ${shape.length} subscripts.`);
  const here = (cause: string) => fail(cause);
  const axes = axesOf(shape);
  const bound = new Map(outer);
  const isFree = (word: string) => isName(word) && !bound.has(word) && !scope.isSize(word);

  // An index that stands alone is that axis itself. Any other has to be searched for.
  texts.forEach((text, axis) => isFree(text) && bound.set(text, axes[axis]));
  const searched: Index[] = [];
  texts.forEach((text, axis) => {
    for (const token of tokenise(text, here).filter((word) => isFree(word.text))) {
      if (bound.has(token.text)) continue;
      searched.push(index(`${token.text}′`, ONE, constant(shape[axis])));
      bound.set(token.text, searched[searched.length - 1]);
    }
  });

  const subscripts = texts.map((text, axis) => {
    const subscript = scope.read(text, here, bound);
    if (!isSubscript(subscript))
      fail(`A subscript of "${name}" must be a whole number made of indices and sizes.`);
    const [at] = rangeOf(subscript);
    return subscript.kind === "constant" && (at < 1 || at > shape[axis])
      ? fail(`${at} is outside 1…${shape[axis]}.`)
      : subscript;
  });
  const targets =
    scope.boundary === "zero"
      ? subscripts
      : located(name, shape, subscripts, scope.boundary, here).inside;
  const isHit = and(...targets.map((target, axis) => equal(axes[axis], target)));
  return {
    bound,
    overwrite(earlier, value) {
      if (searched.length === 0) return select(isHit, value, earlier);
      const [hits, found] = [ONE, value].map((x) => total(searched, select(isHit, x, ZERO)));
      return select(isPositive(hits), found, earlier);
    },
  };
}
