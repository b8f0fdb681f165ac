/**
 * Every run compares what its model conserves at the end with its value at the start. That costs
 * nothing in a step. A change is judged against the size of the invariant's terms, as the value
 * itself may be 0.
 */
import { workspaceFor } from "../engines/workspace.js";
import { stateList } from "../interface/name-list.js";
import { entriesAt, readerAt } from "../interface/records.js";
import type { Model } from "../interface/scheme.js";

/** A conserved invariant at one point of a path. */
export interface ConservedValue {
  readonly name: string;
  readonly value: number;
  /** Its rounding error in units of ε, which is two or three times the sum of its terms' sizes. */
  readonly scale: number;
}

/** An invariant is lost once it has moved by this share of its scale. For a quadratic that is 15%. */
const LOST_SHARE = 0.05;
/** A change below this share of the scale at the start could be round-off, whatever the scale is now. */
const ROUND_OFF_SHARE = 1e-9;

/** Those that are not finite here are left out. */
export function conservedValuesAt(
  model: Model,
  parameters: Float64Array,
  state: Float64Array,
): ConservedValue[] {
  const { conserved = [], prepareConserved } = model;
  if (!prepareConserved) return [];
  const observed = new Float64Array(2 * conserved.length);
  prepareConserved({ ...workspaceFor(model, parameters), state, observed }).observe();
  return conserved
    .map((name, k) => ({ name, value: observed[2 * k], scale: observed[2 * k + 1] }))
    .filter(({ value, scale }) => Number.isFinite(value) && Number.isFinite(scale));
}

/** An array of invariants may be lost in every entry. */
const MAX_LOSSES = 5;

const byOwnName = (values: readonly ConservedValue[]) => new Map(values.map((x) => [x.name, x]));

const shown = (x: number) => Number(x.toPrecision(4));

const ADVICE = "Take a shorter step, or a scheme that preserves it.";

/** The warnings for one path, from the values at its two ends. */
export function lossesOnPath(
  start: readonly ConservedValue[],
  end: readonly ConservedValue[],
): string[] {
  const atEnd = byOwnName(end);
  const losses = start.flatMap((first) => {
    const last = atEnd.get(first.name);
    if (!last) return [];
    const allowed = Math.max(LOST_SHARE * last.scale, ROUND_OFF_SHARE * first.scale);
    if (Math.abs(last.value - first.value) <= allowed) return [];
    return `The model conserves "${first.name}", but it went from ${shown(first.value)} to ${shown(last.value)}. ${ADVICE}`;
  });
  return losses.slice(0, MAX_LOSSES);
}

type Moments = Readonly<Record<"mean" | "variance", Readonly<Record<string, number>>>>;

/** A scale at the start says nothing if it is below this share of that at the end. */
const VANISHING_SHARE = 1e-3;

/**
 * The values at an ensemble's start, with a scale that suits its end. Where the terms all vanish at
 * the start, as at rest at the origin, or where each path has its own start, that is the scale at the
 * root mean square of the final states.
 */
export function withUsableScales(
  model: Model,
  {
    conserved = [],
    parameters,
    startsVary,
  }: { conserved?: readonly ConservedValue[]; parameters: Float64Array; startsVary?: true },
  moments: Moments,
): ConservedValue[] {
  if (conserved.length === 0) return [];
  const mean = entriesAt(moments, "mean").valueAt;
  const variance = entriesAt(moments, "variance").valueAt;
  const typical = new Float64Array(stateList(model).length).map(
    (_, k) => (mean(k) < 0 ? -1 : 1) * Math.hypot(mean(k), Math.sqrt(variance(k) || 0)),
  );
  const end = byOwnName(conservedValuesAt(model, parameters, typical));
  return conserved.map((first) => {
    const { scale = 0 } = end.get(first.name) ?? {};
    return first.scale < (startsVary ? 1 : VANISHING_SHARE) * scale ? { ...first, scale } : first;
  });
}

/**
 * The warnings for an ensemble. Its paths share only their start, so the scales come with that. If they
 * start apart, `changes` has the root mean square of each invariant's change.
 */
export function lossesInEnsemble(
  start: readonly ConservedValue[],
  end: Moments,
  changes?: readonly number[],
): string[] {
  const mean = readerAt(end, "mean");
  const variance = readerAt(end, "variance");
  const losses = start.flatMap(({ name, value, scale }, k) => {
    // One path has no variance.
    const change = changes?.[k] ?? Math.hypot(mean(name) - value, Math.sqrt(variance(name) || 0));
    if (!(scale > 0 && change > LOST_SHARE * scale)) return [];
    const origin = changes ? "" : ` from ${shown(value)}`;
    return `The model conserves "${name}", but it moved${origin} by ${shown(change)} in the root mean square. ${ADVICE}`;
  });
  return losses.slice(0, MAX_LOSSES);
}
