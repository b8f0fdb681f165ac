/** Whether Lyapunov exponents have settled, judged by their values at about half the span. */
import { earlierExponentName, exponentName } from "../interface/tangents.js";
import type { Grid } from "../plan/grid.js";

/** An exponent has settled if it has changed by less than this share of its scale. */
const TOLERANCE = 0.05;
/** The second half of the span moves the mean of an ensemble by about one standard error. */
const STANDARD_ERRORS = 3;
/** A positive exponent above this share of the largest in size is taken for chaos, and not for 0. */
const CHAOTIC_SHARE = 0.01;
/** Less growth than this, over the whole span, is rounding error. */
const NEGLIGIBLE_GROWTH = 1e-9;

type Reader = (name: string) => number;

/** The scale of a spectrum, against which an exponent near 0 is judged. */
function scaleOf(exponents: readonly number[]): number {
  const largestSize = Math.max(...exponents.map(Math.abs));
  return exponents[0] > CHAOTIC_SHARE * largestSize ? exponents[0] : largestSize;
}

/** One warning at most. `values` are the results of one path, or the means of an ensemble. */
export function unsettledExponents(
  grid: Grid,
  diagnostics: Readonly<Record<string, number>>,
  values: Reader,
  standardError?: Reader,
): string[] {
  const span = grid.until - grid.from;
  const exponents: number[] = [];
  while (earlierExponentName(exponents.length) in diagnostics) {
    exponents.push(values(exponentName(exponents.length)));
  }
  const scale = scaleOf(exponents);
  for (const [k, value] of exponents.entries()) {
    const earlier = diagnostics[earlierExponentName(k)];
    const scatter = STANDARD_ERRORS * (standardError?.(exponentName(k)) || 0);
    const allowed =
      TOLERANCE * Math.max(scale, Math.abs(value)) + scatter + NEGLIGIBLE_GROWTH / Math.abs(span);
    if (Math.abs(value - earlier) > allowed) {
      return [
        `${exponentName(k)} has not settled: it is ${value.toPrecision(3)}, and was ${earlier.toPrecision(3)} ` +
          "at about half the span. Run for longer. An exponent that keeps falling like 1/t is 0.",
      ];
    }
  }
  return [];
}
