/** A condition as a switching function, which is positive exactly where the condition holds. */
import { negate, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { equal, select } from "../../algebra/graph/predicates.js";
import { fromDecimal } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import type { Switching } from "../core.js";

/** The level of a ≥ b where a = b. */
const BARELY_TRUE = constant(fromDecimal("1e-300"));

const NO_EQUALITY = "A path all but never lands on an equality. Write a crossing, with > or <.";

/** a > b, or else a ≥ b. */
function comparison(a: Expr, b: Expr, isStrict: boolean): Switching {
  const smooth = subtract(a, b);
  return { smooth, level: isStrict ? smooth : select(equal(smooth, ZERO), BARELY_TRUE, smooth) };
}

export function switchingOf(condition: Expr, fail: Fail, isNegated = false): Switching {
  const [a, b] = condition.args;
  const name = condition.kind === "call" ? condition.name : undefined;
  switch (name) {
    case "<":
    case "<=": {
      const isStrict = name === "<";
      return isNegated ? comparison(a, b, !isStrict) : comparison(b, a, isStrict);
    }
    case "not":
      return switchingOf(a, fail, !isNegated);
    case "and":
    case "or": {
      const needsBoth = (name === "and") !== isNegated;
      const [first, second] = [a, b].map((part) => switchingOf(part, fail, isNegated));
      const join = (key: keyof Switching) =>
        call(needsBoth ? "min" : "max", first[key], second[key]);
      return { smooth: join("smooth"), level: join("level") };
    }
    case "true":
    case "false": {
      const level = (name === "true") !== isNegated ? ONE : negate(ONE);
      return { smooth: level, level };
    }
    default:
      return fail(NO_EQUALITY);
  }
}
