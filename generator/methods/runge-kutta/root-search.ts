/**
 * EQUIP's search for the α nearest 0 at which a step keeps the energy, as a machine that is told of
 * one trial at a time. It has no branches, so paths at different points of it can run side by side.
 *
 * Trial 0 is at α = 0, and trials 1 and 2 at ±limit. The smaller root of the parabola through those
 * three is tried next, then one Newton step with the parabola's slope, then secant steps.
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
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

const MOST_REFINEMENTS = 12;

export interface Search {
  readonly trial: Expr;
  readonly alpha: Expr;
  readonly errorAtZero: Expr;
  readonly lastAlpha: Expr;
  readonly lastError: Expr;
  readonly firstSlope: Expr;
}

export const FRESH_SEARCH: Search = {
  ...{ trial: ZERO, alpha: ZERO, errorAtZero: ZERO },
  ...{ lastAlpha: ZERO, lastError: ZERO, firstSlope: ZERO },
};

/** The flags are 1 or 0. A NaN, from a complex root or a failed solve, makes the search hopeless. */
export function searchOn(
  builder: ProcedureBuilder,
  { trial, alpha, errorAtZero, lastAlpha, lastError, firstSlope }: Search,
  { error, tolerance, limit }: Record<"error" | "tolerance" | "limit", Expr>,
): { isFound: Expr; isHopeless: Expr; next: Search } {
  const from = (first: number, later: Expr, earlier: Expr) =>
    select(isPositive(subtract(trial, constant(first - 1))), later, earlier);
  const isWithin = (x: Expr, bound: Expr) => {
    const excess = subtract(absolute(x), bound);
    return select(isPositive(excess), ZERO, select(isPositive(subtract(ONE, excess)), ONE, ZERO));
  };

  // At trial 2, lastError is g(limit) and error is g(−limit).
  const B = builder.define("B", half(divide(subtract(lastError, error), limit)));
  const C = builder.define(
    "C",
    divide(subtract(half(add(lastError, error)), errorAtZero), power(limit, 2)),
  );
  const root = squareRoot(subtract(power(B, 2), multiply(constant(4), C, errorAtZero)));
  const slope = builder.define("slope", select(isPositive(negate(B)), negate(root), root));
  const smaller = divide(multiply(constant(-2), errorAtZero), add(B, slope));

  const secant = divide(subtract(error, lastError), subtract(alpha, lastAlpha));
  const refined = subtract(alpha, divide(error, from(4, secant, firstSlope)));
  const proposal = builder.define(
    "proposal",
    from(3, refined, from(2, smaller, from(1, negate(limit), limit))),
  );

  const isProbe = from(3, ZERO, from(1, ONE, ZERO));
  const isFound = builder.define(
    "isFound",
    select(isPositive(isProbe), ZERO, isWithin(error, tolerance)),
  );
  const isNumber = select(isPositive(add(absolute(error), ONE)), ONE, ZERO);
  const canGoOn = from(3 + MOST_REFINEMENTS, ZERO, multiply(isNumber, isWithin(proposal, limit)));
  return {
    isFound,
    isHopeless: builder.define("isHopeless", select(isPositive(add(isFound, canGoOn)), ZERO, ONE)),
    next: {
      ...{ trial: add(trial, ONE), alpha: proposal, errorAtZero: from(1, errorAtZero, error) },
      ...{ lastAlpha: alpha, lastError: error, firstSlope: slope },
    },
  };
}
