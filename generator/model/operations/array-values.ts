/** The value of an expression in a model: a number, or a whole array. A vector is a column. */
import { allSubscripts, element, fromEntries, tabulate } from "../../algebra/graph/arrays.js";
import { constant, indicesOf, ONE, type Expr, type Index } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { equal, indicator, select } from "../../algebra/graph/predicates.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";

/** An array, as a function from its subscripts to its entries. */
export interface ArrayValue {
  readonly kind: "array";
  readonly shape: readonly number[];
  at(subscripts: readonly Expr[]): Expr;
  /** Row by row, for a short array that is written out, such as [x, y, z]. Sums over it are no loops. */
  readonly entries?: readonly Expr[];
}

/** A real number, or an array of them. */
export type Value = Expr | ArrayValue;

export function isArray(value: { kind: string }): value is ArrayValue {
  return value.kind === "array";
}

export const shapeOfValue = (value: Value): readonly number[] =>
  isArray(value) ? value.shape : [];

/** Each entry is worked out once, so that arrays which use an array twice cannot multiply the work. */
export function arrayOf(shape: readonly number[], entry: ArrayValue["at"]): ArrayValue {
  const known = new Map<string, Expr>();
  function at(subscripts: readonly Expr[]): Expr {
    const key = subscripts.map(({ id }) => id).join();
    const value = known.get(key) ?? entry(subscripts);
    known.set(key, value);
    return value;
  }
  return { kind: "array", shape, at };
}

/** An index picks among more entries than this from a table, and among fewer by comparisons. */
const MAX_COMPARED_ENTRIES = 16;

/** The array with these entries, row by row. */
export function listed(shape: readonly number[], entries: readonly Expr[]): ArrayValue {
  const suitsTable = entries.length > MAX_COMPARED_ENTRIES && indicesOf(entries).length === 0;
  function at(subscripts: readonly Expr[]): Expr {
    if (suitsTable && !subscripts.every(({ kind }) => kind === "constant")) {
      return element(tabulate(shape, fromEntries(shape, entries)), subscripts);
    }
    return pick(shape, entries, subscripts);
  }
  return { ...arrayOf(shape, at), entries };
}

function pick(
  shape: readonly number[],
  entries: readonly Expr[],
  subscripts: readonly Expr[],
): Expr {
  if (shape.length === 0) return entries[0];
  const [first, ...rest] = subscripts;
  const width = entries.length / shape[0];
  const inRow = (i: number) =>
    pick(shape.slice(1), entries.slice((i - 1) * width, i * width), rest);
  if (first.kind === "constant") return inRow(toNumber(first.value));
  let value = inRow(shape[0]);
  for (let i = shape[0] - 1; i >= 1; i--)
    value = select(equal(first, constant(i)), inRow(i), value);
  return value;
}

/** The array that is written out from a rule for its entries. */
export function listedBy(shape: readonly number[], at: ArrayValue["at"]): ArrayValue {
  const entries = allSubscripts(shape).map((subscripts) => at(subscripts.map((k) => constant(k))));
  return listed(shape, entries);
}

/** An array that is made from others. It is written out if one of them is. */
export function derivedArray(
  sources: readonly Value[],
  shape: readonly number[],
  at: ArrayValue["at"],
): ArrayValue {
  const isListed = sources.some((source) => isArray(source) && source.entries);
  return isListed ? listedBy(shape, at) : arrayOf(shape, at);
}

/** The entries of a short array, row by row. */
export const entriesOf = (array: ArrayValue): readonly Expr[] =>
  array.entries ?? listedBy(array.shape, array.at).entries ?? [];

/** The indices of enclosing sums and families that a value holds. */
export function freeIndicesOf(value: Value): readonly Index[] {
  if (!isArray(value)) return value.indices;
  return indicesOf(value.entries ?? [value.at(value.shape.map(() => ONE))]);
}

/** f of each entry. The arrays must have one shape, and a number stands for each of their entries. */
export function entrywise(values: readonly Value[], f: (args: Expr[]) => Expr, fail: Fail): Value {
  const shape = values.find(isArray)?.shape;
  if (!shape) return f(values as Expr[]);
  const operands = values.map((value) => {
    if (!isArray(value)) return () => value;
    const shapes = `${describeShape(shape)} and ${describeShape(value.shape)}`;
    return (reshaped(value, shape) ?? fail(`The arrays here need one shape, not ${shapes}.`)).at;
  });
  return derivedArray(values, shape, (at) => f(operands.map((entry) => entry(at))));
}

export function mapEntries(value: Value, f: (x: Expr) => Expr): Value {
  return isArray(value) ? derivedArray([value], value.shape, (at) => f(value.at(at))) : f(value);
}

/** The array whose entries are read from a node of the graph, such as an array variable. */
export function storedArray(array: Expr, shape: readonly number[]): ArrayValue {
  return arrayOf(shape, (subscripts) => element(array, subscripts));
}

export function identityOf(size: number): ArrayValue {
  return arrayOf([size, size], ([i, j]) => indicator(equal(i, j)));
}

/** A shape in words, for messages: "a vector of 3", or "a 2×2 matrix". */
export function describeShape(shape: readonly number[]): string {
  if (shape.length === 0) return "a number";
  if (shape.length === 1) return `a vector of ${shape[0]}`;
  return `a ${shape.join("×")} ${shape.length === 2 ? "matrix" : "array"}`;
}

/** [n] for the shape [n, 1]. Any other shape is unchanged. */
export function columnAsVector(shape: readonly number[]): readonly number[] {
  return shape.length === 2 && shape[1] === 1 ? [shape[0]] : shape;
}

/**
 * The same entries under another shape, if they fit. A vector fits a matrix of one column, and a
 * number fits an array of one entry.
 */
export function reshaped(value: Value, shape: readonly number[]): ArrayValue | undefined {
  if (!isArray(value)) return sizeOf(shape) === 1 ? arrayOf(shape, () => value) : undefined;
  if (columnAsVector(value.shape).join() !== columnAsVector(shape).join()) return undefined;
  if (value.entries) return listed(shape, value.entries);
  return arrayOf(shape, (subscripts) =>
    value.at([...subscripts, ONE].slice(0, value.shape.length)),
  );
}

export const describe = (value: Value): string => describeShape(shapeOfValue(value));

export const isSquare = (value: Value): value is ArrayValue =>
  isArray(value) && value.shape.length === 2 && value.shape[0] === value.shape[1];
