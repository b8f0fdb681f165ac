/** A vector has one expression for each variable of a list: for an array, its general entry. */
import { multiply, subtract, sumOf } from "../graph/arithmetic.js";
import { ZERO, type Expr, type Variable } from "../graph/expression.js";

export type Vector = readonly Expr[];

export function addVectors(first: Vector, ...others: Vector[]): Expr[] {
  return first.map((value, k) => sumOf([value, ...others.map((other) => other[k])]));
}

export function subtractVectors(a: Vector, b: Vector): Expr[] {
  return a.map((value, k) => subtract(value, b[k]));
}

/** Entry by entry. */
export function multiplyVectors(a: Vector, b: Vector): Expr[] {
  return a.map((value, k) => multiply(value, b[k]));
}

/** For vectors of numbers, not of arrays. */
export function dot(a: Vector, b: Vector): Expr {
  return sumOf(a.flatMap((x, k) => (x === ZERO || b[k] === ZERO ? [] : multiply(x, b[k]))));
}

export function scaleVector(factor: Expr, vector: Vector): Expr[] {
  return vector.map((value) => multiply(factor, value));
}

export function pairUp(variables: readonly Variable[], values: Vector): [Variable, Expr][] {
  return variables.map((name, k) => [name, values[k]]);
}
