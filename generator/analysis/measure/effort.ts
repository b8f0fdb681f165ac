/** How many paths, pieces and steps a measurement of the order can afford. It counts operations, so that a seed fixes the result. */
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { costOfAPiece } from "./trial.js";

export interface Effort {
  readonly paths: number;
  readonly pieces: number;
  /** The number of steps at each rung, from the fewest. */
  readonly counts: readonly number[];
}

export interface Task {
  readonly scheme: Scheme;
  readonly reference: Scheme;
  readonly claimed: number;
  /** How many natural steps the span holds. */
  readonly length: number;
  readonly budget: number;
}

const [USUAL_PATHS, FEW_PATHS, FEWEST_PATHS, MOST_PATHS] = [300, 40, 6, 1e6];
const MOST_PIECES = 2 ** 16;
const MOST_STEPS = 2 ** 14;
const [STRONG_RUNGS, WEAK_RUNGS] = [8, 5];
const [COST_OF_A_NORMAL, COST_OF_A_RUN] = [60, 1500];

export const powerOfTwoAbove = (x: number): number => 2 ** Math.max(0, Math.ceil(Math.log2(x)));
const clamp = (x: number, least: number, most: number) =>
  Math.max(least, Math.min(most, Math.floor(x)));

const halvings = (finest: number, rungs: number) =>
  Array.from({ length: rungs }, (_, k) => finest / 2 ** (rungs - 1 - k)).filter(
    (count) => count >= 1,
  );

function costOfAPath(
  { scheme, reference }: Task,
  pieces: number,
  counts: readonly number[],
): number {
  const ofReference =
    pieces * (reference.cost + costOfAPiece(reference) + COST_OF_A_NORMAL * scheme.model.noises);
  return counts.reduce(
    (sum, steps) => sum + steps * scheme.cost + pieces * costOfAPiece(scheme) + COST_OF_A_RUN,
    ofReference,
  );
}

export function strongEffort(task: Task): Effort {
  // Above order 1 a scheme puts means in place of small integrals, and a path of pieces δ has those to O(δ).
  const piecesInAStep = task.claimed > 1 ? 64 : 8;
  const countsFor = (pieces: number) => halvings(pieces / piecesInAStep, STRONG_RUNGS);
  const affordable = (pieces: number) => task.budget / costOfAPath(task, pieces, countsFor(pieces));
  let pieces = 16 * piecesInAStep;
  const isCoarse = () => pieces < 16 * piecesInAStep * task.length;
  while (pieces < MOST_PIECES && affordable(2 * pieces) >= (isCoarse() ? FEW_PATHS : USUAL_PATHS))
    pieces *= 2;
  return {
    pieces,
    counts: countsFor(pieces),
    paths: clamp(affordable(pieces), FEWEST_PATHS, 2 * USUAL_PATHS),
  };
}

/** An error of second order sinks into the sampling error sooner, so its steps are longer. */
export function weakEffort(task: Task): Effort {
  const finest = clamp(
    powerOfTwoAbove(task.length * (task.claimed > 1 ? 1 : 8)),
    16,
    MOST_PIECES / 16,
  );
  const [pieces, counts] = [4 * finest, halvings(finest, WEAK_RUNGS)];
  return {
    pieces,
    counts,
    paths: clamp(task.budget / (1.5 * costOfAPath(task, pieces, counts)), FEWEST_PATHS, MOST_PATHS),
  };
}

/** The rungs are √2 apart, as a high order has few between the asymptotic range and round-off. */
export function deterministicEffort({ scheme, budget, length }: Task): Effort {
  const finest = clamp(budget / (8 * scheme.cost), 64, Math.max(MOST_STEPS, 64 * length));
  const counts = Array.from({ length: 1 + 2 * Math.log2(finest) }, (_, k) =>
    Math.round(2 ** (k / 2)),
  );
  return { paths: 1, pieces: 2, counts: [...new Set(counts)] };
}
