/** The step size at which a scheme meets a tolerance, read from its convergence table. */
import { logLogSlope } from "../convergence/fit.js";
import { MIN_SLOPE } from "../convergence/verdict.js";
import type { ErrorRow } from "../paths/errors.js";

export interface StepForTolerance {
  readonly step: number;
  /** No step that was measured meets the tolerance. */
  readonly isExtrapolated: boolean;
}

/** The step aims at this share of the tolerance, as the errors are only estimates. */
const SAFETY_FACTOR = 0.8;

/** The step that reaches the tolerance from a row, if the error goes as h^slope. */
function stepAlongSlope({ step, error }: ErrorRow, slope: number, tolerance: number): number {
  return step * ((SAFETY_FACTOR * tolerance) / error) ** (1 / slope);
}

/** For a table whose last row meets the tolerance: a step between that row and the one before. */
function interpolate(rows: readonly ErrorRow[], tolerance: number): number {
  const last = rows[rows.length - 1];
  const before = rows.at(-2);
  if (!before || before.error <= tolerance) return last.step;
  const step = stepAlongSlope(last, logLogSlope([before, last]).slope, tolerance);
  // An error of 0 gives no slope, and the step is then NaN.
  return step > last.step ? step : last.step;
}

/**
 * The rows go from the longest step down. Beyond them the error is taken to fall as it does over the
 * last three, but no faster than the `order`. If no step will do, the result says why.
 */
export function stepForTolerance(
  rows: readonly ErrorRow[],
  order: number,
  tolerance: number,
): StepForTolerance | string {
  const last = rows.at(-1);
  if (!last) return "it fails at every step that was tried";
  const isExtrapolated = last.error > tolerance;
  if (!isExtrapolated) return { step: interpolate(rows, tolerance), isExtrapolated };

  const { slope } = logLogSlope(rows.slice(-3));
  if (!(slope > MIN_SLOPE)) return "its error does not fall at the steps that can be afforded";
  return { step: stepAlongSlope(last, Math.min(slope, order), tolerance), isExtrapolated };
}
