/**
 * Removes the singularities that algebra can: y (b − p/y), (q³ + q²)/q and (q² − 1)/(q − 1)
 * would each give NaN at a point where they have a plain value.
 */
import {
  factorsOf,
  linearCombination,
  powerProduct,
  scale,
  splitWeight,
  termsOf,
  type Factor,
} from "../graph/arithmetic.js";
import { ZERO, type Expr } from "../graph/expression.js";
import { selectsByIndex } from "../graph/indices.js";
import { whereActive } from "../graph/predicates.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { isNegative, isInteger } from "../numbers/rational.js";
import { exactQuotient, exponentIn } from "./polynomial.js";

/** Factors equal to base^exponent · sum^power in which less is divided, if there are any. */
function cancelPair([base, exponent]: Factor, [sum, power]: Factor): Factor[] | undefined {
  if (sum.kind !== "sum" || sum === base || !isInteger(power)) return undefined;
  const terms = termsOf(sum);
  const least = terms.map(([, term]) => exponentIn(term, base)).reduce((a, b) => (a.lt(b) ? a : b));
  const drawnOut = least.mul(power);
  if (isNegative(drawnOut.mul(exponent))) {
    const rest = terms.map(([weight, term]) => {
      const factors: Factor[] = [...factorsOf(term), [base, least.neg()]];
      return [weight, powerProduct(factors)] as const;
    });
    return [
      [base, exponent.add(drawnOut)],
      [linearCombination(rest), power],
    ];
  }
  if (base.kind !== "sum" && base.kind !== "variable") return undefined;
  if (!exponent.lte(-1) || isNegative(power)) return undefined;
  const quotient = exactQuotient(sum, base);
  if (!quotient) return undefined;
  return [
    [base, exponent.add(power)],
    [quotient, power],
  ];
}

const isGuard = (x: Expr) => selectsByIndex(x) && x.args[2] === ZERO;

function cancelProduct(x: Expr): Expr {
  const [weight, core] = splitWeight(x);
  const factors = factorsOf(core);
  // A product with an entry beyond a zero boundary is zero, whatever root is then taken of it.
  const guarded = factors.find(([base, exponent]) => isGuard(base) && !isNegative(exponent));
  if (guarded) {
    const others = factors.filter((factor) => factor !== guarded);
    const inside = (value: Expr) => cancelProduct(powerProduct([...others, [value, guarded[1]]]));
    return scale(weight, whereActive(guarded[0], inside));
  }
  for (const sum of factors.filter(([base]) => base.kind === "sum")) {
    for (const other of factors) {
      const simpler = cancelPair(other, sum);
      if (!simpler) continue;
      const others = factors.filter((factor) => factor !== sum && factor !== other);
      return scale(weight, cancelProduct(powerProduct([...others, ...simpler])));
    }
  }
  return x;
}

export function cancellation(): (x: Expr) => Expr {
  return memoisedFold((node, args) => {
    const rebuilt = rebuild(node, args);
    return node.kind === "product" ? cancelProduct(rebuilt) : rebuilt;
  });
}
