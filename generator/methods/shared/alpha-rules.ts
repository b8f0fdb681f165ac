/**
 * The two rules by which the search in alpha-search.ts estimates a root of the energy error μ(α).
 *
 * Neither serves in place of the other. EQUIP's μ is nearly a parabola, which can have both roots
 * between two probes, and then shows no change of sign. alpha-rattle allows |α| up to 1. Over so wide
 * a range a parabola can miss the root, and the outer probes may fail.
 */
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import {
  and,
  greater,
  less,
  not,
  or,
  select,
  TRUE,
  type Predicate,
} from "../../algebra/graph/predicates.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { selectAll } from "../../kernel/language/loop-state.js";

/** A point on the graph of μ. The error is NaN if the step failed. */
export interface Sample {
  readonly alpha: Expr;
  readonly error: Expr;
}

/** μ at 0, at +r and at −r. */
export interface Probes {
  readonly errorAtZero: Expr;
  readonly above: Sample;
  readonly below: Sample;
}

/** A first estimate of the root. */
interface Estimate<Memory> {
  /** Whether the probes show a root. If not, the other fields mean nothing. */
  readonly exists: Predicate;
  readonly alpha: Expr;
  /** The probe that counts as the trial before this estimate. */
  readonly previous: Sample;
  readonly memory: Memory;
}

/** What is known once an estimate has been tried. */
interface Refinement<Memory> {
  readonly latest: Sample;
  readonly previous: Sample;
  /** Whether the latest trial was the first estimate. */
  readonly isFirst: Predicate;
  readonly memory: Memory;
}

/** How to estimate a root. `Key` names the numbers that the rule remembers between trials. */
export interface RootRule<Key extends string, Memory = Record<Key, Expr>> {
  /** The largest |α| that is tried. */
  readonly limit: Expr;
  /** How often the probes may move outwards. The last pair is at ±limit. */
  readonly widenings: number;
  /** Whether a probe that fails ends the search. */
  readonly needsEveryProbe: boolean;
  readonly maxRefinements: number;
  readonly emptyMemory: Memory;
  estimate(probes: Probes): Estimate<Memory>;
  /** The slope of the line through the latest trial whose root is the next estimate. */
  slope(refinement: Refinement<Memory>): { slope: Expr; memory: Memory };
}

function secantSlope(a: Sample, b: Sample): Expr {
  return divide(subtract(a.error, b.error), subtract(a.alpha, b.alpha));
}

/** False if either number is 0 or NaN. */
function haveOppositeSigns(a: Expr, b: Expr): Predicate {
  return or(and(less(a, ZERO), greater(b, ZERO)), and(greater(a, ZERO), less(b, ZERO)));
}

/**
 * Fits μ(0) + Bα + Cα² to one pair of probes, at ±limit, and starts from its smaller root. One
 * Newton step with the parabola's slope follows, and then secant steps. If the roots are complex,
 * the estimate is NaN, which ends the search.
 */
export function parabolaRule(builder: ProcedureBuilder, limit: Expr): RootRule<"parabolaSlope"> {
  return {
    limit,
    widenings: 0,
    needsEveryProbe: true,
    maxRefinements: 12,
    emptyMemory: { parabolaSlope: ZERO },
    estimate({ errorAtZero, above, below }) {
      const oddPart = half(subtract(above.error, below.error));
      const evenPart = half(add(above.error, below.error));
      const B = builder.define("B", divide(oddPart, limit));
      const C = builder.define("C", divide(subtract(evenPart, errorAtZero), power(limit, 2)));
      const steepness = squareRoot(subtract(power(B, 2), multiply(constant(4), C, errorAtZero)));
      // At the smaller root the slope has the sign of B, so their sum does not cancel.
      const slope = builder.define("slope", select(less(B, ZERO), negate(steepness), steepness));
      return {
        exists: TRUE,
        alpha: divide(multiply(constant(-2), errorAtZero), add(B, slope)),
        previous: below,
        memory: { parabolaSlope: slope },
      };
    },
    slope: ({ latest, previous, isFirst, memory }) => ({
      slope: select(isFirst, memory.parabolaSlope, secantSlope(latest, previous)),
      memory,
    }),
  };
}

/**
 * Probes outwards from ±limit/4⁶ until μ changes sign, and narrows that bracket by the Illinois
 * method. One end of the bracket is the latest trial, and the rule remembers the opposite end.
 */
export function bracketRule(limit: Expr): RootRule<"oppositeAlpha" | "oppositeError"> {
  const remember = ({ alpha, error }: Sample) => ({ oppositeAlpha: alpha, oppositeError: error });
  return {
    limit,
    widenings: 6,
    needsEveryProbe: false,
    maxRefinements: 60,
    emptyMemory: { oppositeAlpha: ZERO, oppositeError: ZERO },
    estimate({ errorAtZero, above, below }) {
      const changesAbove = haveOppositeSigns(above.error, errorAtZero);
      const changesBelow = haveOppositeSigns(below.error, errorAtZero);
      // Where both sides change sign, the steeper one has the nearer root.
      const isSteeperBelow = greater(absolute(below.error), absolute(above.error));
      const isNearerBelow = and(changesBelow, or(not(changesAbove), isSteeperBelow));
      const probe = selectAll(isNearerBelow, below, above);
      const origin: Sample = { alpha: ZERO, error: errorAtZero };
      return {
        exists: or(changesAbove, changesBelow),
        alpha: subtract(probe.alpha, divide(probe.error, secantSlope(probe, origin))),
        previous: probe,
        memory: remember(origin),
      };
    },
    slope({ latest, previous, memory }) {
      // An end that stays has its error halved, so that the bracket closes from both sides.
      const staying: Sample = { alpha: memory.oppositeAlpha, error: half(memory.oppositeError) };
      const hasCrossed = haveOppositeSigns(latest.error, previous.error);
      const opposite = selectAll(hasCrossed, previous, staying);
      return { slope: secantSlope(latest, opposite), memory: remember(opposite) };
    },
  };
}
