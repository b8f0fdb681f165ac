/** Small matrices whose entries are expressions. */
import { divide, multiply, sumOf } from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { hasSwollen, simplified } from "../rewrite/simplify.js";
import type { ZeroTest } from "../zero-test/zero-test.js";
import { dot, scaleVector, subtractVectors, type Vector } from "./vector.js";

export type Matrix = readonly Vector[];

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

export function matrixOf<T = Expr>(size: number, entry: (i: number, j: number) => T): T[][] {
  return upTo(size).map((i) => upTo(size).map((j) => entry(i, j)));
}

export const identity = (size: number): Expr[][] =>
  matrixOf(size, (i, j) => (i === j ? ONE : ZERO));

export const transposed = (A: Matrix): Expr[][] => A[0].map((_, j) => A.map((row) => row[j]));

export const applied = (A: Matrix, v: Vector): Expr[] => A.map((row) => dot(row, v));

export function matrixProduct(A: Matrix, B: Matrix): Expr[][] {
  const columns = transposed(B);
  return A.map((row) => applied(columns, row));
}

/** Σ factor · matrix */
export function combination(...terms: (readonly [factor: Expr, matrix: Matrix])[]): Expr[][] {
  return matrixOf(terms[0][1].length, (i, j) =>
    sumOf(terms.flatMap(([factor, A]) => (A[i][j] === ZERO ? [] : multiply(factor, A[i][j])))),
  );
}

export const trace = (A: Matrix): Expr => sumOf(A.map((row, k) => row[k]));

export function submatrix(A: Matrix, positions: readonly number[]): Expr[][] {
  return positions.map((i) => positions.map((j) => A[i][j]));
}

/** The connected components of a graph on some positions, sorted by their first. */
export function connected(
  positions: readonly number[],
  areJoined: (i: number, j: number) => boolean,
): number[][] {
  const unseen = new Set(positions);
  return positions.flatMap((first) => {
    if (!unseen.delete(first)) return [];
    const members = [first];
    for (const i of members) {
      for (const j of unseen) {
        if (!areJoined(i, j) && !areJoined(j, i)) continue;
        unseen.delete(j);
        members.push(j);
      }
    }
    return [members.sort((a, b) => a - b)];
  });
}

/** Gauss–Jordan elimination. `cost` ranks the pivots, and is infinite for one that will not do. */
export function inverseOf(
  A: Matrix,
  test: ZeroTest,
  cost: (pivot: Expr) => number,
): Matrix | undefined {
  const size = A.length;
  const unit = identity(size);
  const rows = A.map((row, i) => [...row, ...unit[i]]);
  const tidy = (row: Vector) => row.map((x) => simplified(x, test));
  for (let k = 0; k < size; k++) {
    const costs = rows.map((row, i) => (i < k ? Infinity : cost(row[k])));
    const least = Math.min(...costs);
    if (least === Infinity || hasSwollen(rows)) return undefined;
    const [chosen] = rows.splice(costs.indexOf(least), 1);
    const pivotRow = tidy(chosen.map((x) => divide(x, chosen[k])));
    rows.forEach((row, i) => {
      if (row[k] !== ZERO) rows[i] = tidy(subtractVectors(row, scaleVector(row[k], pivotRow)));
    });
    rows.splice(k, 0, pivotRow);
  }
  return rows.map((row) => row.slice(size));
}
