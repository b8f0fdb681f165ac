/** Which rows of a convergence table show the order, and the slope that they give. */
import { jackknifeError } from "../paths/batch-means.js";
import type { ErrorRow } from "../paths/errors.js";

/** Why the error in a row says nothing about the order. */
export type Obstacle =
  | "failures"
  | "round-off"
  | "the reference's error"
  | "sampling error"
  | "a long step"
  | "a large error";

/** What the errors of a table are judged against. */
export interface Limits {
  readonly paths: number;
  /** The size of the solution. */
  readonly scale: number;
  /** The length of the span. */
  readonly duration: number;
  readonly referenceError: number;
  /** A longer step is outside the asymptotic range. */
  readonly maxStep: number;
  /** Above this error the paths have separated, and the errors level off. */
  readonly maxError: number;
}

/** An error counts only if it is so many times the rounding error, and the reference's error. */
const MARGIN_OVER_FLOOR = 30;
const MARGIN_OVER_SAMPLING_ERROR = 4;
/** The share of the paths that may fail. */
const MAX_FAILURES = 0.02;
/** Relative to the solution: below this, an error that does not fall with the step is rounding. */
const PLATEAU_LEVEL = 1e-7;
/** Relative to the solution: below this, the reference's error is itself rounding. */
const EXACT_REFERENCE = 1e-13;

/** `plateau` is the first row whose error is small and has stopped falling. */
function obstacleOf(row: ErrorRow, limits: Limits, plateau?: ErrorRow): Obstacle | undefined {
  const { step, error, samplingError, failed } = row;
  const { paths, scale, duration, referenceError, maxStep, maxError } = limits;
  // A step that is far too long explains its own failures and its large error.
  if (step > maxStep && !(error <= maxError)) return "a long step";
  if (failed > MAX_FAILURES * paths || Number.isNaN(error)) return "failures";

  const roundingError = Number.EPSILON * scale * Math.sqrt(duration / step);
  if (error <= MARGIN_OVER_FLOOR * roundingError) return "round-off";
  if (plateau && (step <= plateau.step || error < MARGIN_OVER_FLOOR * plateau.error)) {
    return "round-off";
  }
  if (error <= MARGIN_OVER_FLOOR * referenceError) {
    return referenceError < EXACT_REFERENCE * scale ? "round-off" : "the reference's error";
  }
  if (!(error > MARGIN_OVER_SAMPLING_ERROR * samplingError)) return "sampling error";
  if (error > maxError) return "a large error";
  if (step > maxStep) return "a long step";
  return undefined;
}

/** The obstacle of each row, if it has one. The rows go from the longest step down. */
export function obstaclesOf(rows: readonly ErrorRow[], limits: Limits): (Obstacle | undefined)[] {
  const plateau = rows.find(
    ({ error }, k) => k > 0 && error < PLATEAU_LEVEL * limits.scale && error >= rows[k - 1].error,
  );
  return rows.map((row) => obstacleOf(row, limits, plateau));
}

const mean = (values: readonly number[]) => values.reduce((a, b) => a + b, 0) / values.length;

function centredLogarithms(values: readonly number[]): number[] {
  const logarithms = values.map(Math.log);
  const centre = mean(logarithms);
  return logarithms.map((logarithm) => logarithm - centre);
}

/** The least-squares slope of log error against log step, and its standard error. */
export function logLogSlope(points: readonly { step: number; error: number }[]): {
  slope: number;
  standardError: number;
} {
  const x = centredLogarithms(points.map(({ step }) => step));
  const y = centredLogarithms(points.map(({ error }) => error));
  const variance = mean(x.map((value) => value * value));
  const slope = mean(x.map((value, k) => value * y[k])) / variance;
  const meanSquareResidual = mean(y.map((value, k) => (value - slope * x[k]) ** 2));
  const degreesOfFreedom = Math.max(1, points.length - 2);
  return { slope, standardError: Math.sqrt(meanSquareResidual / variance / degreesOfFreedom) };
}

export interface Fit {
  /** The rows through which the line was fitted. */
  readonly rows: readonly ErrorRow[];
  readonly slope: number;
  readonly uncertainty: number;
}

const MIN_FITTED_ROWS = 3;

/** The error of the slope through these rows that comes from the sampling of the paths. */
function samplingErrorOfSlope(rows: readonly ErrorRow[], slope: number): number {
  const changes = rows[0].jackknife.map((_, batch) => {
    const points = rows.map(({ step, jackknife }) => ({ step, error: jackknife[batch] }));
    return logLogSlope(points).slope - slope;
  });
  return jackknifeError(changes);
}

/**
 * The line through the last run of rows without an obstacle, or through the last `maxRows` of that run.
 * The uncertainty joins the scatter about the line, the slope's change if the line began one row
 * earlier, and its sampling error.
 */
export function fitSlope(
  table: readonly ErrorRow[],
  obstacles: readonly (Obstacle | undefined)[],
  maxRows: number,
): Fit | undefined {
  const isUsable = (row: number) => row >= 0 && !obstacles[row];
  const endsUsableRun = (end: number) => !obstacles.slice(end - MIN_FITTED_ROWS, end).some(Boolean);
  let end = table.length;
  while (end >= MIN_FITTED_ROWS && !endsUsableRun(end)) end--;
  if (end < MIN_FITTED_ROWS) return undefined;
  let first = end;
  while (end - first < maxRows && isUsable(first - 1)) first--;

  const rows = table.slice(first, end);
  const { slope, standardError } = logLogSlope(rows);
  const bend = isUsable(first - 1) ? logLogSlope(table.slice(first - 1, end - 1)).slope - slope : 0;
  const uncertainty = Math.hypot(standardError, bend, samplingErrorOfSlope(rows, slope));
  return { rows, slope, uncertainty };
}
