/** What an experiment reports, and the rules by which a measurement agrees with a paper. */

export interface Verdict {
  readonly printed: string;
  readonly measured: string;
  /** The test that was applied, in words. */
  readonly rule: string;
  readonly holds: boolean;
  /** Why the printed figure is out of reach. The rule then tests against something else. */
  readonly discrepancy?: string;
}

export type Figure = readonly [what: string, verdict: Verdict];

export interface Paper {
  readonly authors: string;
  readonly title: string;
  readonly experiment: string;
  run(): Promise<Figure[]>;
}

export interface Estimate {
  readonly value: number;
  readonly standardError: number;
}

/** An unbiased estimate is off by this many standard errors once in 16,000 times. */
export const STANDARD_ERRORS = 4;

/** Orders are multiples of ½, so a slope within ¼ of one is nearer to it than to any other. */
const SLOPE_TOLERANCE = 0.25;

/** A number to some significant digits, with an exponent if it is small or large. */
export function formatNumber(value: number, digits = 3): string {
  if (value === 0) return "0";
  const isPlain = Math.abs(value) >= 0.1 && Math.abs(value) < 1e6;
  if (!isPlain) return value.toExponential(digits - 1);
  return Math.abs(value) >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits);
}

export function near(printed: number, measured: number, tolerance: number, digits = 3): Verdict {
  return {
    printed: formatNumber(printed, digits),
    measured: formatNumber(measured, digits),
    rule: `within ${formatNumber(tolerance, 2)}`,
    holds: Math.abs(measured - printed) <= tolerance,
  };
}

/** For a printed figure that comes from as many paths as ours, and so has the same error. */
export function sampledAlike(printed: number, { value, standardError }: Estimate): Verdict {
  return near(printed, value, STANDARD_ERRORS * Math.SQRT2 * standardError);
}

/** A measured slope of the error, against the order that the paper claims. */
export function order(claimed: number, slope: number): Verdict {
  return { ...near(claimed, slope, SLOPE_TOLERANCE), printed: String(claimed) };
}

/** An error that must converge at the claimed order, judged by the error at a second step. */
export function convergent(
  claimed: number,
  steps: readonly [number, number],
  errors: readonly [Estimate, Estimate],
): Verdict {
  const slope = Math.log(errors[0].value / errors[1].value) / Math.log(steps[0] / steps[1]);
  const { rule, holds } = order(claimed, slope);
  return {
    printed: `order ${claimed}`,
    measured: formatNumber(errors[0].value),
    rule: `a slope of ${formatNumber(slope)}, ${rule}`,
    holds,
  };
}

export function atMost(claim: string, measured: number, bound: number): Verdict {
  const rule = `at most ${formatNumber(bound)}`;
  return { printed: claim, measured: formatNumber(measured), rule, holds: measured <= bound };
}

export function atLeast(claim: string, measured: number, bound: number): Verdict {
  const rule = `at least ${formatNumber(bound)}`;
  return { printed: claim, measured: formatNumber(measured), rule, holds: measured >= bound };
}

export interface Drift {
  /** The largest change along a path, relative to the first value. */
  readonly change: number;
  readonly steps: number;
}

/** Ten roundings a step, all in one direction. */
const roundOff = (steps: number): number => 10 * Number.EPSILON * steps;

/** The quantity changes by no more than round-off. */
export const conserved = ({ change, steps }: Drift): Verdict =>
  atMost("kept", change, roundOff(steps));

/** The quantity changes by far more than round-off. */
export const notConserved = ({ change, steps }: Drift): Verdict =>
  atLeast("not kept", change, 100 * roundOff(steps));

/** Shows a printed figure that cannot be reproduced, and holds the measurement to `instead`. */
export function unreproduced(printed: number, why: string, instead: Verdict, digits = 3): Verdict {
  return {
    ...instead,
    printed: formatNumber(printed, digits),
    rule: `held instead to ${instead.printed}: ${instead.rule}`,
    discrepancy: why,
  };
}
