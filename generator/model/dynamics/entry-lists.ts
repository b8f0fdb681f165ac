/** A vector has a general entry for each variable. These functions list its numbers one by one. */
import { allSubscripts, fromEntries } from "../../algebra/graph/arrays.js";
import { constant, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import { atIndices } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";

/** One entry of an array, from its general entry. */
export function entryOf(shape: readonly number[], x: Expr, subscripts: readonly number[]): Expr {
  return atIndices(
    axesOf(shape),
    subscripts.map((k) => constant(k)),
  )(x);
}

export function entryListOf(variables: readonly Variable[], vector: Vector): Expr[] {
  return variables.flatMap(({ shape }, k) =>
    allSubscripts(shape).map((subscripts) => entryOf(shape, vector[k], subscripts)),
  );
}

export function fromEntryList(variables: readonly Variable[], entries: readonly Expr[]): Expr[] {
  let end = 0;
  return variables.map(({ shape }) => {
    const start = end;
    end += sizeOf(shape);
    return fromEntries(shape, entries.slice(start, end));
  });
}
