/**
 * Removes singularities before anything is differentiated. As written, log(1 + r)/r and
 * (acos c − π)² have derivatives that are 0/0 at one point, and that lose their digits near it.
 */
import {
  absolute,
  factorsOf,
  multiply,
  negate,
  power,
  scale,
  splitWeight,
  subtract,
  termsOf,
  type Factor,
} from "../graph/arithmetic.js";
import { doubleArithmetic, evaluator } from "../graph/evaluate.js";
import { constant, ZERO, type Expr } from "../graph/expression.js";
import { call, isCall, PI } from "../graph/functions.js";
import { less, select } from "../graph/predicates.js";
import { QUOTIENTS, slopeAtZero } from "../graph/rules/quotients.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { isInteger, isNegative, ratio } from "../numbers/rational.js";
import { exponentIn } from "../rewrite/polynomial.js";
import { inVanishingForm } from "./differences.js";

type Test = (x: Expr) => boolean;

const factorsOfMultiple = (x: Expr) => factorsOf(splitWeight(x)[1]);

const hasQuotient = (name: string): name is keyof typeof QUOTIENTS =>
  Object.hasOwn(QUOTIENTS, name);

/** f(u)ᵏ as (u · f(u)/u)ᵏ, if all that varies in u then cancels against the rest of the product. */
function cancellingForm([base, k]: Factor, product: Expr, varies: Test): Expr | undefined {
  const vanishing = inVanishingForm(base);
  const [first, ...others] = factorsOfMultiple(vanishing).filter(([x]) => varies(x));
  if (!first || others.length > 0 || !isInteger(k)) return undefined;
  const [f, multiplicity] = first;
  if (f.kind !== "call" || !hasQuotient(f.name)) return undefined;

  const [u] = f.args;
  const moving = factorsOfMultiple(u).filter(([x]) => varies(x));
  const cancels = ([x, exponent]: Factor) =>
    !isNegative(exponent) && isNegative(exponentIn(product, x).mul(k));
  if (!moving.every(cancels)) return undefined;
  const replacement = multiply(slopeAtZero(f.name), u, call(QUOTIENTS[f.name], u), power(f, -1));
  return power(multiply(vanishing, power(replacement, multiplicity)), k);
}

/** An angle that is this close to 0 or π is taken for it. A few roundings may lie between them. */
const ANGLE_TOLERANCE = ratio(1, 2 ** 49);

/** (acos c − θ)ᵏ for an even k, where θ is 0 or π. A parameter may be so by default only. */
function squaredAngleForm([base, k]: Factor, varies: Test): Expr | undefined {
  if (!isInteger(k) || isNegative(k) || k.n % 2n === 1n) return undefined;
  const [first, ...others] = termsOf(base).filter(([, value]) => varies(value));
  if (!first || others.length > 0 || !isCall(first[1], "acos")) return undefined;
  const [weight, angle] = first;
  const rest = subtract(angle, scale(weight.inverse(), base));
  const typical = evaluator(doubleArithmetic((name, entry) => name.typical?.[entry] ?? NaN));

  const [cosine] = angle.args;
  const ends = [
    { end: ZERO, c: cosine },
    { end: PI, c: negate(cosine) },
  ];
  for (const { end, c } of ends) {
    const isAtEnd = less(absolute(subtract(rest, end)), constant(ANGLE_TOLERANCE));
    if (!typical(isAtEnd).includes(1)) continue;
    const smooth = multiply(power(constant(weight), k), power(call("acosSquared", c), k.div(2)));
    return select(isAtEnd, smooth, power(base, k));
  }
  return undefined;
}

/** Returns a function that remembers its results. `varies` is false of what holds only parameters. */
export function withoutRemovableSingularities(varies: Test): (x: Expr) => Expr {
  return memoisedFold((node, args) => {
    const rebuilt = rebuild(node, args);
    if (node.kind !== "product" || !varies(rebuilt)) return rebuilt;
    const [weight, product] = splitWeight(rebuilt);
    const factors = factorsOf(product);
    const hasDivisor = factors.some(([base, k]) => isNegative(k) && varies(base));
    const forms = factors.map(
      (factor) =>
        (hasDivisor ? cancellingForm(factor, product, varies) : undefined) ??
        squaredAngleForm(factor, varies),
    );
    if (forms.every((form) => form === undefined)) return rebuilt;
    return scale(weight, multiply(...forms.map((form, n) => form ?? power(...factors[n]))));
  });
}
