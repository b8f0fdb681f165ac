import type { Equations } from "../interface/scheme.js";
import { BorderedJacobian } from "./bordered.js";

/** Makes an exactly singular matrix solvable. */
const SHIFT = 2 ** -50;
const SINGULAR = 1e13;

/**
 * The rows of a symmetric matrix that depend on each other, if any do: where a null vector is not
 * small. `rounding` is that of the row sums, and a row that is no larger is dependent by itself.
 */
export function dependentRows(equations: Equations): number[] {
  const matrix = new BorderedJacobian(equations);
  const { order } = matrix;
  equations.unknown.fill(0);
  matrix.probe();
  const diagonal = Float64Array.from(order, (_, row) => Math.abs(matrix.diagonal(row)));
  const vanishing = order.find(
    (k, row) => !(diagonal[row] > 64 * Number.EPSILON * equations.rounding[k]),
  );
  if (vanishing !== undefined) return [vanishing];

  if (matrix.factor(SHIFT) === 0) return [...order].sort((a, b) => a - b);
  // Inverse iteration on the matrix scaled to a unit diagonal, from a start with no pattern.
  const scaled = (values: Float64Array) => values.map((x, row) => x * Math.sqrt(diagonal[row]));
  let vector = diagonal.map((_, row) => Math.sin(1 + row * row));
  let growth = 0;
  for (let round = 0; round < 3; round++) {
    vector = scaled(vector);
    matrix.solve(vector);
    vector = scaled(vector);
    growth = vector.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
    vector = vector.map((x) => x / growth);
  }
  return growth < SINGULAR
    ? []
    : [...order].filter((_, row) => Math.abs(vector[row]) > 1e-6).sort((a, b) => a - b);
}
