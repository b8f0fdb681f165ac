/** Counts in bins. Each histogram has a count for below its range, then its bins, then one for above. */
import type { TracedSteps } from "../engines/lanes.js";
import { byName } from "../interface/names.js";
import type { EventNames, Names, Quantity } from "../interface/scheme.js";
import type { Bins } from "../plan/histograms.js";
import type { PlanOutline } from "../plan/plan.js";
import { addInto, type PathsInLanes, type Reducer } from "./reducer.js";

export interface BinCounts {
  readonly counts?: Float64Array;
}

/** A bin holds its lower edge, and the last bin both, as in NumPy. */
export interface Histogram {
  readonly edges: readonly number[];
  readonly counts: readonly number[];
  readonly below: number;
  readonly above: number;
}

export type Histograms<N extends Names = Names> = {
  readonly [K in Quantity<N> | EventNames<N>]?: Histogram;
};

/** A histogram's place among the counts, and what it counts: a quantity, or else an event's first time. */
interface Counter extends Bins {
  readonly start: number;
  readonly quantity: number;
  readonly event: number;
}

/** Nearer to an edge than this share of a bin, rounding could misplace a value. */
const NEAR_EDGE = 1e-6;

function edgeOf({ low, high, bins }: Bins, k: number): number {
  return k === bins ? high : low + ((high - low) * k) / bins;
}

function countersOf({ histograms = [], quantities, events = [] }: PlanOutline): Counter[] {
  let end = 0;
  return histograms.map(({ name, low, high, bins }) => {
    const start = end;
    end += bins + 2;
    const event = events.findIndex((other) => other.name === name);
    return { low, high, bins, start, quantity: quantities.indexOf(name), event };
  });
}

export const binCountOf = ({ histograms = [] }: PlanOutline): number =>
  histograms.reduce((count, { bins }) => count + bins + 2, 0);

/** Counts a value by comparing it with the edges themselves. NaN is not counted. */
function countExactly(counts: Float64Array, counter: Counter, x: number): void {
  const { low, high, bins, start } = counter;
  if (x < low) counts[start]++;
  else if (x > high) counts[start + bins + 1]++;
  else if (x >= low) {
    let bin = Math.min(bins - 1, Math.floor(((x - low) / (high - low)) * bins));
    if (x < edgeOf(counter, bin)) bin--;
    else if (bin < bins - 1 && x >= edgeOf(counter, bin + 1)) bin++;
    counts[start + 1 + bin]++;
  }
}

function countColumn(counts: Float64Array, counter: Counter, steps: TracedSteps): void {
  const { trace, rows, width, lanes, lane } = steps;
  const { low, high, bins, start, quantity } = counter;
  const scale = bins / (high - low);
  const stride = width * lanes;
  for (let at = quantity * lanes + lane, end = at + rows * stride; at < end; at += stride) {
    const position = (trace[at] - low) * scale;
    const bin = position | 0;
    const isPlain = position < bins && Math.abs(position - bin - 0.5) < 0.5 - NEAR_EDGE;
    if (isPlain && bin >= 0) counts[start + 1 + bin]++;
    else countExactly(counts, counter, trace[at]);
  }
}

/** Returns a function that counts some averaged steps of a path. */
export function stepCounter(plan: PlanOutline): (counts: Float64Array, steps: TracedSteps) => void {
  const counters = countersOf(plan).filter(({ quantity }) => quantity >= 0);
  return (counts, steps) => {
    for (const counter of counters) countColumn(counts, counter, steps);
  };
}

/** Returns a function that counts a path at its end: its first times and, if no step is averaged, its values. */
export function endCounter(plan: PlanOutline) {
  const counters = countersOf(plan).filter(
    ({ event }) => event >= 0 || plan.unaveraged === undefined,
  );
  return (counts: Float64Array, { quantities, lanes, log }: PathsInLanes, lane: number): void => {
    for (const counter of counters) {
      const { event, quantity } = counter;
      const x =
        event >= 0 ? log.get(lane, event, "firstTime") : quantities[quantity * lanes + lane];
      countExactly(counts, counter, x);
    }
  };
}

export function histogramsReducer(plan: PlanOutline): Reducer<BinCounts> {
  const countEnd = endCounter(plan);
  const length = binCountOf(plan);
  return {
    empty: () => ({ counts: new Float64Array(length) }),
    addPath({ counts }, paths, lane) {
      if (counts && paths.isAlive(lane)) countEnd(counts, paths, lane);
    },
    merge: (earlier, later) => addInto(earlier.counts, later.counts),
    fits: ({ counts }) => counts?.length === length,
  };
}

/** The field `histograms` of a result, if it has one. */
export function histogramsOf<N extends Names>(
  plan: PlanOutline,
  counts?: Float64Array,
): { histograms?: Histograms<N> } {
  if (!plan.histograms || !counts) return {};
  const counters = countersOf(plan);
  function histogram(k: number): Histogram {
    const { start, bins } = counters[k];
    const [below, ...inside] = counts?.subarray(start, start + bins + 1) ?? [];
    const edges = Array.from({ length: bins + 1 }, (_, edge) => edgeOf(counters[k], edge));
    return { edges, counts: inside, below, above: counts?.[start + bins + 1] ?? 0 };
  }
  return {
    histograms: byName(
      plan.histograms.map(({ name }) => name),
      histogram,
    ) as Histograms<N>,
  };
}
