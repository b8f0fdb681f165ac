/** How the checks of a model's identities show an expression in a message. */
import { typicalValues } from "../../algebra/graph/evaluate.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { describeValue, inFull, writtenSize } from "../../algebra/print/formulas.js";
import { simplified } from "../../algebra/rewrite/simplify.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";

const MAX_FORMULA_SIZE = 40;

/** The value at the initial state and the default parameters. */
export function describeInitialValue(x: Expr): string {
  return describeValue(typicalValues(x)[0]);
}

/** The formula if it is short, and otherwise its initial value. */
export function describeExpression(x: Expr): string {
  const simplest = simplified(x, new ZeroTest());
  if (writtenSize()(simplest) <= MAX_FORMULA_SIZE) return inFull(simplest);
  return `${describeInitialValue(x)} at the start`;
}
