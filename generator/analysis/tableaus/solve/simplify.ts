/** Brings the value of an unknown into a form that is short enough to print. */
import { add, half, negate, power, subtract } from "../../../algebra/graph/arithmetic.js";
import type { Expr } from "../../../algebra/graph/expression.js";
import { isConstantExpression, memoisedFold, rebuild } from "../../../algebra/graph/traverse.js";
import { evaluateConstant, preciseValue } from "../../../algebra/numbers/constants.js";
import { inFull } from "../../../algebra/print/formulas.js";
import { shortestForm } from "../../shortest-form.js";
import type { Factoriser } from "./factoriser.js";

/** How many factors of a product are square roots of rational numbers. */
function countRationalRoots(node: Expr): number {
  if (node.kind !== "product") return 0;
  const isRationalRoot = (base: Expr, k: number) =>
    base.kind === "constant" && node.exponents[k].d === 2n;
  return node.args.filter(isRationalRoot).length;
}

/** x with the sign changed of each square root of a rational number. */
function conjugateOf(x: Expr): Expr {
  const conjugate = memoisedFold((node, args: Expr[]) => {
    const rebuilt = rebuild(node, args);
    return countRationalRoots(node) % 2 === 1 ? negate(rebuilt) : rebuilt;
  });
  return conjugate(x);
}

/**
 * A number as a + b√n with rational a, b and n, if it has that form. Its conjugate is then a − b√n,
 * so half their sum is a, and the square of half their difference is b²n.
 */
function asQuadraticSurd(x: Expr, factoriser: Factoriser): Expr | undefined {
  if (!isConstantExpression(x)) return undefined;
  const conjugate = conjugateOf(x);
  const irrationalPart = half(subtract(x, conjugate));
  const irrationalValue = preciseValue(irrationalPart);
  if (!irrationalValue.isFinite()) return undefined;
  const rationalPart = evaluateConstant(half(add(x, conjugate)));
  const square = evaluateConstant(power(irrationalPart, 2));
  if (rationalPart.kind !== "constant" || square.kind !== "constant") return undefined;
  const { root } = factoriser.squareRoot(square);
  return add(rationalPart, irrationalValue.isNegative() ? negate(root) : root);
}

/** x as a + b√n if possible, and else in whichever of three forms prints shortest. */
export function simplify(x: Expr, factoriser: Factoriser): Expr {
  const surd = asQuadraticSurd(x, factoriser);
  if (surd) return surd;
  const quotient = factoriser.lowestTerms(x);
  const shorter = (a: Expr, b: Expr) => (inFull(b).length < inFull(a).length ? b : a);
  return [shortestForm(quotient), quotient, x].reduce(shorter);
}
