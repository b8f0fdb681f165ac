/** An entry pattern: a key such as "W[i,i+1]", in which each new name runs over its dimension. */
import { sumOverLoops } from "../../algebra/graph/arrays.js";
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
import type { LocalNames, Scope } from "../expressions/scope.js";
import { wrapSubscripts } from "../expressions/subscripts.js";
import { isName, tokenise } from "../syntax/tokens.js";

export interface Pattern {
  /** The meanings of the key's indices, for reading its value. */
  readonly bound: LocalNames;
  /** The general entry that is `value` where the pattern matches, and `earlier` elsewhere. */
  overwrite(earlier: Expr, value: Expr): Expr;
}

/** The pattern of a key without subscripts. */
export function allEntries(bound: LocalNames): Pattern {
  return { bound, overwrite: (_, value) => value };
}

/** Reads the texts of a key's subscripts. `outer` holds the indices that have meanings already. */
export function readPattern(
  scope: Scope,
  outer: LocalNames,
  { name, shape }: Variable,
  texts: readonly string[],
  failAtKey: Fail,
): Pattern {
  // An offset in one subscript would be misplaced in the whole key.
  const fail: Fail = (cause) => failAtKey(cause);
  if (texts.length > shape.length) fail(`"${name}" has ${shape.length} subscripts.`);
  const axes = axesOf(shape);
  const { bound, searchIndices } = bindIndices(scope, outer, shape, texts, fail);

  const subscripts = texts.map((text, axis) => {
    const subscript = scope.read(text, fail, bound);
    if (!isSubscript(subscript)) {
      fail(`A subscript of "${name}" must be a whole number made of indices and sizes.`);
    }
    const [at] = rangeOf(subscript);
    if (subscript.kind === "constant" && (at < 1 || at > shape[axis])) {
      fail(`${at} is outside 1…${shape[axis]}.`);
    }
    return subscript;
  });
  // Under a zero boundary, a subscript that is out of range matches no entry.
  const targets =
    scope.boundary === "zero"
      ? subscripts
      : wrapSubscripts(name, shape, subscripts, { boundary: scope.boundary, fail }).wrapped;
  const matches = and(...targets.map((target, axis) => equal(axes[axis], target)));

  function overwrite(earlier: Expr, value: Expr): Expr {
    if (searchIndices.length === 0) return select(matches, value, earlier);
    const matchCount = sumOverLoops(searchIndices, select(matches, ONE, ZERO));
    const matchedValue = sumOverLoops(searchIndices, select(matches, value, ZERO));
    return select(isPositive(matchCount), matchedValue, earlier);
  }
  return { bound, overwrite };
}

/**
 * Gives a meaning to each new name in the subscripts. A name that is a whole subscript is that axis
 * itself. Any other, as in "q[2*k]", gets a search index: a loop that looks for the matching value.
 */
function bindIndices(
  scope: Scope,
  outer: LocalNames,
  shape: readonly number[],
  texts: readonly string[],
  fail: Fail,
): { bound: LocalNames; searchIndices: Index[] } {
  const axes = axesOf(shape);
  const bound = new Map(outer);
  const isNew = (word: string) => isName(word) && !bound.has(word) && !scope.isSize(word);
  for (const [axis, text] of texts.entries()) {
    if (isNew(text)) bound.set(text, axes[axis]);
  }
  const searchIndices: Index[] = [];
  for (const [axis, text] of texts.entries()) {
    for (const token of tokenise(text, fail)) {
      if (!isNew(token.text)) continue;
      const searchIndex = index(`${token.text}′`, ONE, constant(shape[axis]));
      searchIndices.push(searchIndex);
      bound.set(token.text, searchIndex);
    }
  }
  return { bound, searchIndices };
}
