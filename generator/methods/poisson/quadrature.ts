/** The mean of a vector-valued f(s) over 0 ≤ s ≤ 1, by quadrature. */
import {
  absolute,
  add,
  half,
  linearCombination,
  multiply,
  scale,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { sumOverEntries } from "../../algebra/graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import {
  and,
  equal,
  greater,
  isPositive,
  less,
  or,
  select,
  type Predicate,
} from "../../algebra/graph/predicates.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import type { Precise } from "../../algebra/numbers/mathjs.js";
import { quadratureRule, type QuadratureName } from "../../algebra/numbers/quadrature.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { staged, type ProcedureBuilder } from "../../kernel/language/builder.js";
import { valueOrNaN } from "../shared/not-a-number.js";

type Integrand = (s: Expr) => Vector;

/** The mean by one rule with this many nodes. */
export function meanByRule(name: QuadratureName, nodeCount: number, f: Integrand): Expr[] {
  const rule = quadratureRule(name, nodeCount);
  const toRational = (x: Precise) => roundToRational(fromPrecise(x));
  const weights = rule.weights.map(toRational);
  const values = rule.nodes.map((s) => f(constant(toRational(s))));
  return values[0].map((_, k) =>
    linearCombination(values.map((value, j) => [weights[j], value[k]])),
  );
}

/** Lobatto's rule has the same order as Gauss's with one node more. */
const GAUSS_NODES = 6;
const LOBATTO_NODES = GAUSS_NODES + 1;
const MAX_PANELS = constant(1000);
const TOLERANCE = ratio(1, 2 ** 48);

/** The combination of the two rules in which their leading errors cancel. */
function extrapolated(gauss: Expr, lobatto: Expr): Expr {
  return linearCombination([
    [ratio(LOBATTO_NODES, GAUSS_NODES + LOBATTO_NODES), gauss],
    [ratio(GAUSS_NODES, GAUSS_NODES + LOBATTO_NODES), lobatto],
  ]);
}

/**
 * The mean over a panel of this width, and whether the panel is too wide for it to be accurate.
 * The error estimate is the difference between Gauss's rule and Lobatto's, which errs on the other
 * side and sees a jump at the very end of the panel. A NaN is not refined: it reaches the result.
 */
function panelMean(
  builder: ProcedureBuilder,
  like: readonly Variable[],
  width: Expr,
  f: Integrand,
  rounding: Vector,
): { mean: Vector; isTooWide: Predicate } {
  const gauss = builder.assign(like, "gauss", meanByRule("gauss", GAUSS_NODES, f));
  const lobatto = builder.assign(like, "lobatto", meanByRule("lobatto", LOBATTO_NODES, f));
  const exceedsTolerance = like.map(({ shape }, k) => {
    const error = multiply(width, absolute(subtract(gauss[k], lobatto[k])));
    const allowed = scale(TOLERANCE, add(absolute(gauss[k]), rounding[k]));
    return greater(sumOverEntries(shape, error), sumOverEntries(shape, allowed));
  });
  return {
    mean: gauss.map((value, k) => extrapolated(value, lobatto[k])),
    isTooWide: builder.define("isTooWide", or(...exceedsTolerance)),
  };
}

/**
 * The mean to round-off, or NaN if that takes too many panels. The panels run from left to right.
 * One that is too wide is halved and tried again; after any other the width doubles.
 * `like` gives the names and shapes of f's components, and ε · `rounding` their rounding errors.
 */
export function adaptiveMean(
  builder: ProcedureBuilder,
  like: readonly Variable[],
  f: Integrand,
  rounding: Integrand,
): Expr[] {
  const end = builder.doWhile(
    { left: ZERO, width: ONE, panels: ZERO, sum: like.map(() => ZERO) },
    ({ left, width, panels, sum }) => {
      const inPanel = (s: Expr) => add(left, multiply(width, s));
      const { mean, isTooWide } = panelMean(
        builder,
        like,
        width,
        (s) => f(inPanel(s)),
        rounding(inPanel(half(ONE))),
      );
      const advance = builder.define("advance", select(isTooWide, ZERO, width));
      const right = add(left, advance);
      const doubledWidth = call("min", add(width, width), subtract(ONE, right));
      const next = {
        left: right,
        width: select(isTooWide, half(width), doubledWidth),
        panels: add(panels, ONE),
        sum: addVectors(sum, scaleVector(advance, mean)),
      };
      return { next, again: and(isPositive(next.width), less(panels, MAX_PANELS)) };
    },
    { sum: staged(like, "mean") },
  );
  const isComplete = equal(end.width, ZERO);
  return end.sum.map((mean) => valueOrNaN(isComplete, mean));
}
