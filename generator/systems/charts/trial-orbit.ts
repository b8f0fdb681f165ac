/** Ranks candidate charts by how near a short orbit comes to the set on which each is singular. */
import type { Bracket } from "../../algebra/calculus/bracket.js";
import { doubleArithmetic, evaluator } from "../../algebra/graph/evaluate.js";
import type { Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Candidate } from "./candidate.js";

const POINT_COUNT = 150;

/** The distance between points, as a fraction of the norm of the initial state. */
const RELATIVE_SPACING = 0.05;

type Point = ReadonlyMap<Variable, number>;

/** A variable that the point lacks, such as a parameter, takes its typical value. */
function valuesAt(point: Point, vector: Vector): number[] {
  const evaluate = evaluator(doubleArithmetic((name) => point.get(name) ?? name.typical?.[0] ?? 0));
  return vector.map((x) => evaluate(x)[0]);
}

/** Points along a vector field from the initial state, by the explicit midpoint rule in arc length. */
export function trialOrbit(state: readonly Variable[], field: Vector): Point[] {
  const pointOf = (y: number[]) => new Map(state.map((name, k) => [name, y[k]]));
  const advance = (from: number[], directionAt: number[], length: number) => {
    const velocity = valuesAt(pointOf(directionAt), field);
    return from.map((x, k) => x + (length * velocity[k]) / Math.hypot(...velocity));
  };
  let y = valuesAt(new Map(), state);
  const spacing = RELATIVE_SPACING * (Math.hypot(...y) || 1);
  const points: Point[] = [];
  while (points.length < POINT_COUNT && y.every(Number.isFinite)) {
    points.push(pointOf(y));
    const midpoint = advance(y, y, spacing / 2);
    y = advance(y, midpoint, spacing);
  }
  return points;
}

/**
 * The largest value of ‖∇Q‖ ‖∂y/∂Q‖ + ‖∇P‖ ‖∂y/∂P‖ along the orbit, for a chart with one pair (Q, P).
 * This is 2 at best, and is unbounded near the edge of the chart.
 */
export function conditionNumber(
  bracket: Bracket,
  { coordinates: [Q], momenta: [P], isSheared }: Candidate,
  orbit: readonly Point[],
): number {
  if (isSheared) return Infinity;
  // Up to their signs, ∂y/∂Q = B∇P and ∂y/∂P = B∇Q.
  const gradientQ = bracket.gradient(Q);
  const tangentQ = bracket.field(P);
  const gradientP = bracket.gradient(P);
  const tangentP = bracket.field(Q);
  const values = orbit.map((point) => {
    const norm = (vector: Vector) => Math.hypot(...valuesAt(point, vector));
    return norm(gradientQ) * norm(tangentQ) + norm(gradientP) * norm(tangentP);
  });
  return values.some(Number.isNaN) ? Infinity : Math.max(...values);
}
