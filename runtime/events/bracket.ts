/** A value of the unknown, with the function's value there. */
export interface Sample {
  readonly at: number;
  readonly level: number;
}

/** The final width, as a share of the first. */
const TOLERANCE = 2 ** -42;
/** After this many secants, every second trial is a bisection. */
const PATIENCE = 12;

/**
 * Narrows a bracket around the point where a function turns positive, by the regula falsi of Anderson
 * and Björck ("A new high order method of regula falsi type for computing a root of an equation", 1973).
 * A level that is NaN counts as not positive.
 */
export function narrow<S extends Sample>(
  outside: S,
  inside: S,
  sampleAt: (at: number) => S,
): { outside: S; inside: S } {
  const tolerance = TOLERANCE * Math.abs(inside.at - outside.at);
  // The secant goes through these. That of an end which stays put shrinks.
  let low = outside.level;
  let high = inside.level;
  // A trial keeps this far from the ends. It grows where rounding has made the function flat.
  let margin = tolerance / 2;
  let wasInside: boolean | undefined;

  for (let trials = 0; Math.abs(inside.at - outside.at) > tolerance; trials++) {
    const width = inside.at - outside.at;
    const secant = low / (low - high);
    const least = Math.min(0.5, margin / Math.abs(width));
    const bisects = Number.isNaN(secant) || (trials >= PATIENCE && trials % 2 === 0);
    const share = bisects ? 0.5 : Math.min(1 - least, Math.max(least, secant));
    if (!bisects && share !== secant) margin *= 4;

    const at = outside.at + share * width;
    if (at === outside.at || at === inside.at) break;
    const sample = sampleAt(at);
    const isInside = sample.level > 0;
    const gain = 1 - sample.level / (isInside ? inside : outside).level;
    const shrinking = isInside !== wasInside ? 1 : gain > 0 ? gain : 0.5;
    if (isInside) inside = sample;
    else outside = sample;
    low = isInside ? shrinking * low : sample.level;
    high = isInside ? sample.level : shrinking * high;
    wasInside = isInside;
  }
  return { outside, inside };
}
