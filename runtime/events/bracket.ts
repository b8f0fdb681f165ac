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
  const ends = { outside, inside };
  const weights = { outside: outside.level, inside: inside.level };
  const tolerance = TOLERANCE * Math.abs(inside.at - outside.at);
  // A trial keeps this far from the ends. It grows where rounding has made the function flat.
  let margin = tolerance / 2;
  let lastMoved: keyof typeof ends | undefined;

  for (let trials = 0; ; trials++) {
    const width = ends.inside.at - ends.outside.at;
    if (Math.abs(width) <= tolerance) return ends;
    const secant = weights.outside / (weights.outside - weights.inside);
    const least = Math.min(0.5, margin / Math.abs(width));
    const bisects = Number.isNaN(secant) || (trials >= PATIENCE && trials % 2 === 0);
    const share = bisects ? 0.5 : Math.min(1 - least, Math.max(least, secant));
    if (!bisects && share !== secant) margin *= 4;

    const at = ends.outside.at + share * width;
    if (at === ends.outside.at || at === ends.inside.at) return ends;
    const sample = sampleAt(at);
    const moved = sample.level > 0 ? "inside" : "outside";
    if (moved === lastMoved) {
      const gain = 1 - sample.level / ends[moved].level;
      weights[moved === "inside" ? "outside" : "inside"] *= gain > 0 ? gain : 0.5;
    }
    ends[moved] = sample;
    weights[moved] = sample.level;
    lastMoved = moved;
  }
}
