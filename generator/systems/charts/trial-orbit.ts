/** How near a short orbit comes to the set on which a chart is singular. */
import type { Bracket } from "../../algebra/calculus/bracket.js";
import { doubles, evaluator } from "../../algebra/graph/evaluate.js";
import type { Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { Candidate } from "./candidate.js";

const STEPS = 150;
/** Of the size of the state. */
const STRIDE = 0.05;

type Point = ReadonlyMap<Variable, number>;

function valuesAt(point: Point, vector: Vector): number[] {
  const evaluate = evaluator(doubles((name) => point.get(name) ?? name.typical?.[0] ?? 0));
  return vector.map((x) => evaluate(x)[0]);
}

/** Points along the field from the initial state, by the explicit midpoint rule in arc length. */
export function trialOrbit(state: readonly Variable[], field: Vector): Point[] {
  const pointOf = (y: number[]) => new Map(state.map((name, k) => [name, y[k]]));
  let y = valuesAt(new Map(), state);
  const stride = STRIDE * (Math.hypot(...y) || 1);
  const moved = (via: number[], length: number) => {
    const velocity = valuesAt(pointOf(via), field);
    return y.map((x, k) => x + (length * velocity[k]) / Math.hypot(...velocity));
  };
  const points: Point[] = [];
  while (points.length < STEPS && y.every(Number.isFinite)) {
    points.push(pointOf(y));
    y = moved(moved(y, stride / 2), stride);
  }
  return points;
}

/** The largest Σ ‖∇z‖ ‖∂y/∂z‖ over z = Q, P. It is 2 at best, and unbounded where the chart ends. */
export function distortion(
  bracket: Bracket,
  { coordinates: [Q], momenta: [P], isSheared }: Candidate,
  orbit: readonly Point[],
): number {
  const vectors = [bracket.gradient(Q), bracket.field(P), bracket.gradient(P), bracket.field(Q)];
  const sizes = orbit.map((point) => {
    const [a, b, c, d] = vectors.map((vector) => Math.hypot(...valuesAt(point, vector)));
    return a * b + c * d;
  });
  return isSheared || sizes.some(Number.isNaN) ? Infinity : Math.max(...sizes);
}
