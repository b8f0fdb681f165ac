/** A vector has one expression for each variable of a list: for an array, its general entry. */
import { multiply, sumOf } from "./arithmetic.js";
import type { Expr, Variable } from "./expression.js";

export type Vector = readonly Expr[];

export function addVectors(first: Vector, ...others: Vector[]): Expr[] {
  return first.map((value, k) => sumOf([value, ...others.map((other) => other[k])]));
}

export function scaleVector(factor: Expr, vector: Vector): Expr[] {
  return vector.map((value) => multiply(factor, value));
}

export function pairUp(variables: readonly Variable[], values: Vector): [Variable, Expr][] {
  return variables.map((name, k) => [name, values[k]]);
}
