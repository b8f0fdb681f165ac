/** The form of a small expression that is easiest to read: as it is, expanded, or factored. */
import type { Expr } from "../algebra/graph/expression.js";
import { FormulaWriter, writtenSize } from "../algebra/print/formulas.js";
import { factored } from "./factor.js";
import { expand } from "../algebra/rewrite/polynomial.js";

const MOST_TERMS = 24;
const LARGEST_TRIED = 2000;

export function shortestForm(x: Expr): Expr {
  const expanded = writtenSize()(x) <= LARGEST_TRIED ? expand(x, MOST_TERMS) : undefined;
  if (!expanded) return x;
  const length = (form: Expr) => {
    const writer = new FormulaWriter();
    return writer.write(form).length + JSON.stringify(writer.definitions).length;
  };
  return [expanded, factored(expanded) ?? x, x].reduce((a, b) => (length(b) < length(a) ? b : a));
}
