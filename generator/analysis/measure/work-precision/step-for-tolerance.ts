/** The step size at which a scheme meets a tolerance, read from its convergence table. */
import { MAX_MEANINGFUL_ERROR } from "../convergence/converge.js";
import { logLogSlope } from "../convergence/fit.js";
import { MIN_SLOPE } from "../convergence/verdict.js";
import type { ErrorRow } from "../paths/errors.js";

export interface StepForTolerance {
  readonly step: number;
  /** No step that was measured meets the tolerance. */
  readonly isExtrapolated: boolean;
}

/** What a table is read against. */
export interface Goal {
  readonly tolerance: number;
  /** The order that the scheme claims. */
  readonly order: number;
  /** The size of the solution. */
  readonly scale: number;
  readonly isRandom: boolean;
}

type Row = Pick<ErrorRow, "step" | "error">;

/** The step aims at this share of the tolerance, as the errors are only estimates. */
const SAFETY_FACTOR = 0.8;
/** The measured slope and the order may give steps that differ by this factor. */
const MAX_DISAGREEMENT = 2;
/** With noise, a slope that falls short of the order by less than this may do so by chance. */
const SAMPLING_ERROR_OF_A_SLOPE = 0.25;
/** A slope below the order is believed if up to so many rows give it to this share of itself. */
const STEADY_ROWS = 5;
const STEADY_SHARE = 0.1;

/** The step that reaches the tolerance from a row, if the error goes as h^slope. */
function stepAlongSlope({ step, error }: Row, slope: number, tolerance: number): number {
  return step * ((SAFETY_FACTOR * tolerance) / error) ** (1 / slope);
}

/** The rows after the last whose error is so large that it has levelled off. */
function meaningfulRows(rows: readonly Row[], { scale }: Goal): Row[] {
  return rows.slice(rows.findLastIndex(({ error }) => error >= MAX_MEANINGFUL_ERROR * scale) + 1);
}

/** For a table whose last row meets the tolerance: a step between that row and the one before. */
function interpolate(rows: readonly Row[], goal: Goal): number {
  const last = rows[rows.length - 1];
  const before = rows.at(-2);
  if (!before || before.error <= goal.tolerance) return last.step;
  const { slope } = logLogSlope([before, last]);
  const hasLevelledOff = meaningfulRows(rows, goal).length < 2;
  const steepest = hasLevelledOff ? Math.max(slope, goal.order) : slope;
  const step = stepAlongSlope(last, steepest, goal.tolerance);
  // An error of 0 gives no slope, and the step is then NaN.
  return step > last.step ? step : last.step;
}

/**
 * The slope at which the error goes on falling, if the rows show it. An error that is only beginning
 * to fall does so slowly, and its slope would give a step that is far too short.
 */
function settledSlope(rows: readonly Row[], goal: Goal): number | undefined {
  const { order, tolerance, isRandom } = goal;
  const last = rows[rows.length - 1];
  const meaningful = meaningfulRows(rows, goal);
  // An error of low order with noise is often large at any step that can be afforded.
  const latest = (isRandom ? rows : meaningful).slice(-3);
  if (latest.length < 2) return undefined;

  const slope = Math.min(logLogSlope(latest).slope, order);
  const disagreement =
    stepAlongSlope(last, order, tolerance) / stepAlongSlope(last, slope, tolerance);
  if (slope > MIN_SLOPE && disagreement <= MAX_DISAGREEMENT) return slope;
  if (isRandom && slope > Math.max(MIN_SLOPE, order - SAMPLING_ERROR_OF_A_SLOPE)) return order;

  // A model that is not smooth may lower the order for good.
  if (meaningful.length < 3) return undefined;
  const steady = logLogSlope(meaningful.slice(-STEADY_ROWS));
  const isSteady = steady.slope > MIN_SLOPE && steady.standardError <= STEADY_SHARE * steady.slope;
  return isSteady ? Math.min(steady.slope, order) : undefined;
}

/** The rows go from the longest step down. The result is undefined if they do not tell the step. */
export function stepForTolerance(rows: readonly Row[], goal: Goal): StepForTolerance | undefined {
  const last = rows.at(-1);
  if (!last) return undefined;
  const isExtrapolated = last.error > goal.tolerance;
  if (!isExtrapolated) return { step: interpolate(rows, goal), isExtrapolated };
  const slope = settledSlope(rows, goal);
  if (slope === undefined) return undefined;
  return { step: stepAlongSlope(last, slope, goal.tolerance), isExtrapolated };
}
