/** Which errors show the order, and the slope that they give. */
import { jackknifeError, type Rung } from "./ladder.js";

export type Obstacle =
  | "failures"
  | "round-off"
  | "the reference's error"
  | "sampling error"
  | "a long step"
  | "a large error";

export interface Limits {
  readonly paths: number;
  /** The size of the solution. */
  readonly scale: number;
  readonly span: number;
  readonly referenceError: number;
  readonly longestStep: number;
  /** Beyond it, paths have parted and the errors level off. */
  readonly largestError: number;
}

/** How far an error must stand above each thing that could hide it. */
const [ABOVE_FLOOR, ABOVE_SAMPLING] = [30, 4];
const TOLERATED_FAILURES = 0.02;
/** Below this share of the solution, errors that stop falling are rounding. */
const PLATEAU = 1e-7;

/** For each rung, from the longest step down, why it says nothing about the order. */
export function obstaclesOf(rungs: readonly Rung[], limits: Limits): (Obstacle | undefined)[] {
  const { paths, scale, span, referenceError, longestStep, largestError } = limits;
  const stalled = rungs.find(
    ({ error }, k) => error < PLATEAU * scale && error >= rungs[k - 1]?.error,
  );
  return rungs.map(({ step, error, samplingError, failed }) => {
    const rounding = Number.EPSILON * scale * Math.sqrt(span / step);
    const isPastPlateau = stalled && (step <= stalled.step || error < ABOVE_FLOOR * stalled.error);
    if (step > longestStep && !(error <= largestError)) return "a long step";
    if (failed > TOLERATED_FAILURES * paths || Number.isNaN(error)) return "failures";
    if (error <= ABOVE_FLOOR * rounding || isPastPlateau) return "round-off";
    if (error <= ABOVE_FLOOR * referenceError)
      return referenceError < 1e-13 * scale ? "round-off" : "the reference's error";
    if (!(error > ABOVE_SAMPLING * samplingError)) return "sampling error";
    return error > largestError ? "a large error" : step > longestStep ? "a long step" : undefined;
  });
}

const mean = (values: readonly number[]) => values.reduce((a, b) => a + b, 0) / values.length;

/** The least-squares slope of log error against log step, and its standard error. */
export function slopeOf(
  steps: readonly number[],
  errors: readonly number[],
): { slope: number; scatter: number } {
  const [x, y] = [steps, errors]
    .map((values) => values.map(Math.log))
    .map((logs) => logs.map((value) => value - mean(logs)));
  const spread = mean(x.map((value) => value * value));
  const slope = mean(x.map((value, k) => value * y[k])) / spread;
  const misfit = mean(y.map((value, k) => (value - slope * x[k]) ** 2));
  return { slope, scatter: Math.sqrt(misfit / spread / Math.max(1, x.length - 2)) };
}

export interface Fit {
  readonly rungs: readonly Rung[];
  readonly slope: number;
  readonly uncertainty: number;
}

const FEWEST_FITTED = 3;

/**
 * Through the shortest steps in a row that nothing hides, and at most `most` of them. The uncertainty
 * joins the sampling error of the slope, the scatter about the line, and its change if it began a step earlier.
 */
export function fitOf(
  all: readonly Rung[],
  obstacles: readonly (Obstacle | undefined)[],
  most: number,
): Fit | undefined {
  let end = all.length;
  while (end >= FEWEST_FITTED && obstacles.slice(end - FEWEST_FITTED, end).some(Boolean)) end--;
  if (end < FEWEST_FITTED) return undefined;
  let first = end;
  while (first > Math.max(0, end - most) && !obstacles[first - 1]) first--;

  const through = (some: readonly Rung[], errorOf = ({ error }: Rung) => error) =>
    slopeOf(
      some.map(({ step }) => step),
      some.map(errorOf),
    );
  const rungs = all.slice(first, end);
  const { slope, scatter } = through(rungs);
  const partial = rungs[0].jackknife.map(
    (_, batch) => through(rungs, ({ jackknife }) => jackknife[batch]).slope - slope,
  );
  const bend =
    first > 0 && !obstacles[first - 1] ? through(all.slice(first - 1, end - 1)).slope - slope : 0;
  return { rungs, slope, uncertainty: Math.hypot(scatter, bend, jackknifeError(partial)) };
}
