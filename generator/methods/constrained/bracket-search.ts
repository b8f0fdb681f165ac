/**
 * The search for the root of μ(α) nearest 0, as a machine that is told of one trial at a time. It
 * has no branches, so paths at different points of it can run side by side.
 *
 * After α = 0 it tries +r and −r, for r = limit/4⁶, …, limit/4, limit. At the first r with a change of
 * sign, the Illinois method refines the bracket. A trial that fails gives NaN, and no change of sign.
 */
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  scale,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";

const LEVELS = 6;
const MOST_REFINEMENTS = 60;
const [AT_ZERO, ABOVE, BELOW, REFINING, FOUND, HOPELESS] = [0, 1, 2, 3, 4, 5].map((phase) =>
  constant(phase),
);

/** `inner` is the end of the bracket with the sign of μ(0), at first, and `outer` the latest trial. */
export const FRESH_SEARCH = {
  ...{ phase: AT_ZERO, alpha: ZERO, errorAtZero: ZERO, errorAbove: ZERO, refinements: ZERO },
  ...{ inner: ZERO, innerError: ZERO, outer: ZERO, outerError: ZERO },
};
export type Search = typeof FRESH_SEARCH;

/** Each is positive where it holds. */
export const goesOn = ({ phase }: Search): Expr => subtract(FOUND, phase);
export const isHopeless = ({ phase }: Search): Expr => subtract(phase, FOUND);

function choose(condition: Expr, yes: Search, no: Search): Search {
  const keys = Object.keys(yes) as (keyof Search)[];
  return Object.fromEntries(
    keys.map((key) => [key, select(isPositive(condition), yes[key], no[key])]),
  ) as Search;
}

function refining(search: Search): Search {
  const { inner, innerError, outer, outerError } = search;
  const alpha = subtract(
    outer,
    divide(multiply(outerError, subtract(outer, inner)), subtract(outerError, innerError)),
  );
  return { ...search, phase: REFINING, alpha };
}

export function searchOn(
  builder: ProcedureBuilder,
  now: Search,
  { error, tolerance, limit }: Record<"error" | "tolerance" | "limit", Expr>,
): Search {
  const { alpha, errorAtZero, errorAbove } = now;
  const differs = (a: Expr, b: Expr) => negate(divide(a, b));
  const hopeless = { ...now, phase: HOPELESS };

  const afterZero = {
    ...now,
    phase: ABOVE,
    alpha: scale(ratio(1, 4 ** LEVELS), limit),
    errorAtZero: error,
  };
  const afterAbove = { ...now, phase: BELOW, alpha: negate(alpha), errorAbove: error };

  // Where both sides change sign, the steeper change has the nearer root.
  const [above, below] = [errorAbove, error].map((value) => {
    const change = differs(value, errorAtZero);
    return builder.define("change", select(isPositive(change), change, ZERO));
  });
  const bracket = { ...now, inner: ZERO, innerError: errorAtZero };
  const bracketed = refining(
    choose(
      subtract(below, above),
      { ...bracket, outer: alpha, outerError: error },
      { ...bracket, outer: negate(alpha), outerError: errorAbove },
    ),
  );
  const widened = choose(
    add(half(limit), alpha),
    { ...now, phase: ABOVE, alpha: scale(ratio(-4), alpha) },
    hopeless,
  );
  const afterBelow = choose(add(above, below), bracketed, widened);

  const latest = {
    ...now,
    outer: alpha,
    outerError: error,
    refinements: add(now.refinements, ONE),
  };
  const narrowed = refining(
    choose(
      differs(error, now.outerError),
      { ...latest, inner: now.outer, innerError: now.outerError },
      { ...latest, innerError: half(now.innerError) },
    ),
  );
  const canRefine = select(
    isPositive(add(absolute(error), ONE)),
    subtract(constant(MOST_REFINEMENTS), now.refinements),
    ZERO,
  );
  const afterRefining = choose(canRefine, narrowed, hopeless);

  const from = (phase: Expr) => subtract(add(now.phase, ONE), phase);
  const continued = choose(
    from(REFINING),
    afterRefining,
    choose(from(BELOW), afterBelow, choose(from(ABOVE), afterAbove, afterZero)),
  );
  // A probe that happens to keep the energy need not be the nearest root.
  const isProbe = select(isPositive(from(REFINING)), ZERO, from(ABOVE));
  const isFound = builder.define(
    "isFound",
    select(isPositive(isProbe), ZERO, subtract(tolerance, absolute(error))),
  );
  return choose(goesOn(now), choose(isFound, { ...now, phase: FOUND }, continued), now);
}
