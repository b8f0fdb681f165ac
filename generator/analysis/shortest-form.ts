/** The form of a small expression that is easiest to read: as it is, expanded, or factored. */
import type { Expr } from "../algebra/graph/expression.js";
import { inFull, writtenSize } from "../algebra/print/formulas.js";
import { expand } from "../algebra/rewrite/polynomial.js";
import { factorPolynomial } from "./factor.js";

const MAX_TERMS = 24;
const LARGEST_TRIED = 2000;

export function shortestForm(x: Expr): Expr {
  const expanded = writtenSize()(x) <= LARGEST_TRIED ? expand(x, MAX_TERMS) : undefined;
  if (!expanded) return x;
  const shorter = (a: Expr, b: Expr) => (inFull(b).length < inFull(a).length ? b : a);
  return [expanded, factorPolynomial(expanded) ?? x, x].reduce(shorter);
}
