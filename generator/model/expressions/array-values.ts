/** The value of an expression in a model: a number, or a whole array. A vector is a column. */
import { element } from "../../algebra/graph/arrays.js";
import { ONE, type Expr } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { equal, indicator } from "../../algebra/graph/predicates.js";

/** An array, as a function from its subscripts to its entries. */
export interface ArrayValue {
  readonly kind: "array";
  readonly shape: readonly number[];
  at(subscripts: readonly Expr[]): Expr;
}

export type Value = Expr | ArrayValue;

export function isArray(value: Value): value is ArrayValue {
  return value.kind === "array";
}

export function arrayOf(shape: readonly number[], at: ArrayValue["at"]): ArrayValue {
  return { kind: "array", shape, at };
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
  return arrayOf(shape, (subscripts) =>
    value.at([...subscripts, ONE].slice(0, value.shape.length)),
  );
}
