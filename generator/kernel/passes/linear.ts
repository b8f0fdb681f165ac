/** Offsets as linear functions of the counters of a loop nest, and when two of them can meet. */
import { allocationOf, overlap, startOf, type Access } from "../program/access.js";
import type { For } from "../program/program.js";
import { apply, number, read, type Local, type Value } from "../program/values.js";

/** Σ slope · counter + offset. No slope is 0. */
export interface Linear {
  readonly slopes: ReadonlyMap<Local, number>;
  readonly offset: number;
}

const constant = (offset: number): Linear => ({ slopes: new Map(), offset });

/** a + factor · b */
function combined(a: Linear, factor: number, b: Linear): Linear {
  const slopes = new Map(a.slopes);
  for (const [counter, slope] of b.slopes) {
    const sum = (slopes.get(counter) ?? 0) + factor * slope;
    if (sum === 0) slopes.delete(counter);
    else slopes.set(counter, sum);
  }
  return { slopes, offset: a.offset + factor * b.offset };
}

/** A whole number as a linear function of counters, if it is one. */
export function linearOf(value: Value): Linear | undefined {
  if (value.kind === "number") return constant(value.value);
  if (value.kind === "last") return constant(value.buffer.length - 1);
  if (value.kind === "local") return { slopes: new Map([[value.local, 1]]), offset: 0 };
  if (value.kind !== "apply") return undefined;
  const [a, b] = value.args.map(linearOf);
  if (!a || !b) return undefined;
  if (value.operator === "+") return combined(a, 1, b);
  if (value.operator === "-") return combined(a, -1, b);
  if (value.operator !== "*") return undefined;
  if (a.slopes.size === 0) return combined(constant(0), a.offset, b);
  return b.slopes.size === 0 ? combined(constant(0), b.offset, a) : undefined;
}

/** The simplest value that computes a linear function. */
export function valueOfLinear({ slopes, offset }: Linear): Value {
  const terms = [...slopes].map(([counter, slope]) => ({
    isAdded: slope > 0,
    value: Math.abs(slope) === 1 ? read(counter) : apply("*", Math.abs(slope), read(counter)),
  }));
  if (offset !== 0) terms.push({ isAdded: offset > 0, value: number(Math.abs(offset)) });
  // Adding 0 turns −0 into 0.
  if (slopes.size === 0) return number(offset + 0);
  const [first = number(0), ...added] = terms
    .filter(({ isAdded }) => isAdded)
    .map(({ value }) => value);
  const sum = added.reduce((a, b) => apply("+", a, b), first);
  return terms
    .filter(({ isAdded }) => !isAdded)
    .reduce((a, { value }) => apply("-", a, value), sum);
}

/** How much a whole number grows when a counter grows by 1, if that is always the same. */
export function slopeOf(value: Value, counter: Local): number | undefined {
  if (value.kind !== "apply") return value.kind === "local" && value.local === counter ? 1 : 0;
  const slopes = value.args.map((arg) => slopeOf(arg, counter));
  if (slopes.every((slope) => slope === 0)) return 0;
  const [a, b] = slopes;
  if (a === undefined || b === undefined) return undefined;
  if (value.operator === "+") return a + b;
  if (value.operator === "-") return a - b;
  return linearOf(value)?.slopes.get(counter);
}

/** The address of one access, less that of another in the same array. */
export function distanceBetween(a: Access, b: Access): Linear | undefined {
  if (allocationOf(a.buffer) !== allocationOf(b.buffer)) return undefined;
  const shift = startOf(a.buffer) - startOf(b.buffer);
  // Equal offsets cancel, even where they are not linear.
  if (a.at === b.at) return constant(shift);
  return linearOf(apply("+", apply("-", a.at, b.at), shift));
}

export function haveOneAddress(a: Access, b: Access): boolean {
  const distance = distanceBetween(a, b);
  return distance?.slopes.size === 0 && distance.offset === 0;
}

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);

/** Whether two accesses in one iteration of a loop are sure to reach different entries. */
export function areDistinct(a: Access, b: Access, { counter, from, to, toIsReal }: For): boolean {
  if (!overlap(a.buffer, b.buffer)) return true;
  const distance = distanceBetween(a, b);
  if (!distance) return false;
  const divisor = [...distance.slopes.values()].reduce(greatestCommonDivisor, 0);
  if (divisor === 0) return distance.offset !== 0;
  if (distance.offset % divisor !== 0) return true;

  // As for the pairs j < i: the distance is monotonic, and ends short of 0.
  const slope = distance.slopes.get(counter) ?? 0;
  if (slope === 0 || toIsReal) return false;
  const rest = combined(distance, -slope, { slopes: new Map([[counter, 1]]), offset: 0 });
  const [atFirst, atLast] = [from, to].map((bound) => {
    const end = linearOf(bound);
    const there = end && combined(rest, slope, end);
    return there?.slopes.size === 0 ? there.offset * Math.sign(slope) : NaN;
  });
  return atFirst > 0 || atLast < 0;
}
