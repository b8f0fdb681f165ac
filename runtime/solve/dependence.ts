/**
 * Finds the rows of a symmetric matrix that are linearly dependent, such as redundant constraints.
 */
import type { Equations } from "../interface/scheme.js";
import { BorderedJacobian } from "./bordered.js";

/** A diagonal entry within so many of its row's rounding errors counts as 0. */
const ROUNDING_MARGIN = 64;
/** This relative shift of the diagonal lets an exactly singular matrix be factored. */
const DIAGONAL_SHIFT = 2 ** -50;
const INVERSE_ITERATIONS = 3;
/** The matrix, scaled to a unit diagonal, counts as singular if its inverse has this norm. */
const SINGULAR_NORM = 1e13;
/** A row takes part in a dependence if the null vector, of norm 1, exceeds this there. */
const SIGNIFICANT_ENTRY = 1e-6;

const ascending = (rows: Iterable<number>) => [...rows].sort((a, b) => a - b);

/**
 * The dependent rows of the equations' Jacobian at 0, or none if it is regular. A row that vanishes
 * is reported alone. The equations' `rounding` must be that of the matrix times `unknown`.
 */
export function dependentRows(equations: Equations): number[] {
  const matrix = new BorderedJacobian(equations);
  const { order } = matrix;
  equations.unknown.fill(0);
  matrix.compute();
  const diagonal = Float64Array.from(order, (_, row) => Math.abs(matrix.diagonal(row)));
  const vanishing = vanishingRows(equations, order, diagonal);
  if (vanishing.length > 0) return [order[vanishing[0]]];
  matrix.setRowSizes(diagonal.map(Math.sqrt));
  if (matrix.factor(DIAGONAL_SHIFT) === 0) return ascending(order);

  const { vector, growth } = inverseIteration(matrix, diagonal);
  if (growth < SINGULAR_NORM) return [];
  return ascending(order.filter((_, row) => Math.abs(vector[row]) > SIGNIFICANT_ENTRY));
}

/**
 * The rows whose diagonal entry is lost in the rounding error of the row's sum. A column in larger
 * units would swamp that sum, so each row that passes has its column left out, and the test is repeated.
 */
function vanishingRows(equations: Equations, order: Int32Array, diagonal: Float64Array): number[] {
  const { unknown, rounding } = equations;
  const isLost = (row: number) =>
    !(diagonal[row] > ROUNDING_MARGIN * Number.EPSILON * rounding[order[row]]);
  let suspects = [...order.keys()];
  let count: number;
  do {
    count = suspects.length;
    for (const row of suspects) unknown[order[row]] = 1;
    equations.evaluate();
    unknown.fill(0);
    suspects = suspects.filter(isLost);
  } while (suspects.length > 0 && suspects.length < count);
  return suspects;
}

/**
 * Inverse iteration on the factored matrix, scaled to a unit diagonal. The vector tends to the
 * eigenvector of the least eigenvalue, and `growth` to the reciprocal of that eigenvalue.
 */
function inverseIteration(
  matrix: BorderedJacobian,
  diagonal: Float64Array,
): { vector: Float64Array; growth: number } {
  const scaled = (values: Float64Array) => values.map((x, row) => x * Math.sqrt(diagonal[row]));
  // The start has no pattern, so that no symmetry makes it orthogonal to the null vector.
  let vector = diagonal.map((_, row) => Math.sin(1 + row * row));
  let growth = 0;
  for (let iteration = 0; iteration < INVERSE_ITERATIONS; iteration++) {
    vector = scaled(vector);
    matrix.solve(vector);
    vector = scaled(vector);
    growth = vector.reduce((largest, x) => Math.max(largest, Math.abs(x)), 0);
    vector = vector.map((x) => x / growth);
  }
  return { vector, growth };
}
