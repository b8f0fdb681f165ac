import { squareRoot } from "../../algebra/graph/arithmetic.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { select, type Predicate } from "../../algebra/graph/predicates.js";

/** The graph's constants are rational, so NaN is written as √−1. */
const NOT_A_NUMBER = squareRoot(constant(-1));

/**
 * The value where the condition holds, and else NaN. An inner iteration reports failure in this
 * way, so that a solve around it can recover from a bad trial point.
 */
export function valueOrNaN(condition: Predicate, value: Expr): Expr {
  return select(condition, value, NOT_A_NUMBER);
}
