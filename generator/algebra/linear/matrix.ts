/** Small matrices whose entries are expressions. */
import { divide, multiply, sumOf } from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { hasOversizedEntry, simplified } from "../rewrite/simplify.js";
import type { ZeroTest } from "../zero-test/zero-test.js";
import { dot, scaleVector, subtractVectors, type Vector } from "./vector.js";

/** A list of rows. */
export type Matrix = readonly Vector[];

/** 0, 1, …, count − 1 */
export const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

/** The square matrix with these entries. Rows and columns are counted from 0. */
export function matrixOf<T = Expr>(size: number, entry: (i: number, j: number) => T): T[][] {
  return upTo(size).map((i) => upTo(size).map((j) => entry(i, j)));
}

export const identity = (size: number): Expr[][] =>
  matrixOf(size, (i, j) => (i === j ? ONE : ZERO));

export const transpose = (A: Matrix): Expr[][] => A[0].map((_, j) => A.map((row) => row[j]));

/** Av */
export const matrixTimesVector = (A: Matrix, v: Vector): Expr[] => A.map((row) => dot(row, v));

export function matrixProduct(A: Matrix, B: Matrix): Expr[][] {
  const columns = transpose(B);
  return A.map((row) => matrixTimesVector(columns, row));
}

/** Σ factor · matrix */
export function matrixCombination(...terms: (readonly [factor: Expr, matrix: Matrix])[]): Expr[][] {
  const [, first] = terms[0];
  return matrixOf(first.length, (i, j) =>
    sumOf(terms.flatMap(([factor, A]) => (A[i][j] === ZERO ? [] : multiply(factor, A[i][j])))),
  );
}

export const trace = (A: Matrix): Expr => sumOf(A.map((row, k) => row[k]));

/** The principal submatrix with the rows and columns at these positions. */
export function submatrix(A: Matrix, positions: readonly number[]): Expr[][] {
  return positions.map((i) => positions.map((j) => A[i][j]));
}

/** The connected components of a graph on some positions, in the order of their first members. */
export function connectedComponents(
  positions: readonly number[],
  areJoined: (i: number, j: number) => boolean,
): number[][] {
  const unvisited = new Set(positions);
  const components: number[][] = [];
  for (const first of positions) {
    if (!unvisited.has(first)) continue;
    unvisited.delete(first);
    // A breadth-first search: the loop also reaches the members that it adds.
    const members = [first];
    for (const i of members) {
      for (const j of unvisited) {
        if (!areJoined(i, j) && !areJoined(j, i)) continue;
        unvisited.delete(j);
        members.push(j);
      }
    }
    components.push(members.sort((a, b) => a - b));
  }
  return components;
}

/**
 * A⁻¹ by Gauss–Jordan elimination. The pivot of least `cost` is taken, and never one of infinite
 * cost. Undefined if a column has no such pivot, or if the entries grow too large.
 */
export function inverseOf(
  A: Matrix,
  test: ZeroTest,
  cost: (pivot: Expr) => number,
): Matrix | undefined {
  const size = A.length;
  const I = identity(size);
  const rows = A.map((row, i) => [...row, ...I[i]]);
  const simplifyRow = (row: Vector) => row.map((x) => simplified(x, test));
  for (let k = 0; k < size; k++) {
    const costs = rows.map((row, i) => (i < k ? Infinity : cost(row[k])));
    const leastCost = Math.min(...costs);
    if (leastCost === Infinity || hasOversizedEntry(rows)) return undefined;
    const [chosen] = rows.splice(costs.indexOf(leastCost), 1);
    const pivotRow = simplifyRow(chosen.map((x) => divide(x, chosen[k])));
    rows.forEach((row, i) => {
      if (row[k] === ZERO) return;
      rows[i] = simplifyRow(subtractVectors(row, scaleVector(row[k], pivotRow)));
    });
    rows.splice(k, 0, pivotRow);
  }
  return rows.map((row) => row.slice(size));
}
