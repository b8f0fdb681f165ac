/**
 * Cancels removable singularities. As written, y (b − p/y), (q³ + q²)/q and (q² − 1)/(q − 1) would
 * each give NaN at a point where they have a plain value.
 */
import {
  factorsOf,
  linearCombination,
  powerProduct,
  scale,
  splitWeight,
  termsOf,
  type Factor,
  type Term,
} from "../graph/arithmetic.js";
import { ZERO, type Expr } from "../graph/expression.js";
import { selectsByIndex } from "../graph/indices.js";
import { mapNonzeroBranches } from "../graph/predicates.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { isNegative, isInteger } from "../numbers/rational.js";
import { exactQuotient, exponentIn } from "./polynomial.js";

/**
 * Returns a function that cancels within every product of an expression, and remembers its results.
 */
export function cancellation(): (x: Expr) => Expr {
  return memoisedFold((node, args) => {
    const rebuilt = rebuild(node, args);
    return node.kind === "product" ? cancelProduct(rebuilt) : rebuilt;
  });
}

/**
 * Whether x is an entry of an array with zero boundaries: 0 where its subscript is out of range.
 */
const isZeroPadded = (x: Expr) => selectsByIndex(x) && x.args[2] === ZERO;

function cancelProduct(x: Expr): Expr {
  const [weight, core] = splitWeight(x);
  const factors = factorsOf(core);

  // A product with an entry beyond a zero boundary is zero, whatever root is then taken of it.
  const padded = factors.find(([base, exponent]) => isZeroPadded(base) && !isNegative(exponent));
  if (padded) {
    const [base, exponent] = padded;
    const others = factors.filter((factor) => factor !== padded);
    const inRange = (value: Expr) => cancelProduct(powerProduct([...others, [value, exponent]]));
    return scale(weight, mapNonzeroBranches(base, inRange));
  }

  const powersOfSums = factors.filter(([base, k]) => base.kind === "sum" && isInteger(k));
  for (const sum of powersOfSums) {
    for (const other of factors) {
      if (other === sum) continue;
      const cancelled = cancelCommonPower(other, sum) ?? cancelByDivision(other, sum);
      if (!cancelled) continue;
      const others = factors.filter((factor) => factor !== sum && factor !== other);
      return scale(weight, cancelProduct(powerProduct([...others, ...cancelled])));
    }
  }
  return x;
}

/** Factors the lowest power of the base out of the sum, if that cancels: y (b − p/y) is b y − p. */
function cancelCommonPower(
  [base, exponent]: Factor,
  [sum, sumExponent]: Factor,
): Factor[] | undefined {
  const terms = termsOf(sum);
  const lowest = terms
    .map(([, term]) => exponentIn(term, base))
    .reduce((a, b) => (a.lt(b) ? a : b));
  const extracted = lowest.mul(sumExponent);
  if (!isNegative(extracted.mul(exponent))) return undefined;
  const reduced = terms.map(([weight, term]): Term => {
    return [weight, powerProduct([...factorsOf(term), [base, lowest.neg()]])];
  });
  return [
    [base, exponent.add(extracted)],
    [linearCombination(reduced), sumExponent],
  ];
}

/** Divides the sum by a base in the denominator, if that is exact: (q² − 1)/(q − 1) is q + 1. */
function cancelByDivision(
  [base, exponent]: Factor,
  [sum, sumExponent]: Factor,
): Factor[] | undefined {
  if (base.kind !== "sum" && base.kind !== "variable") return undefined;
  if (exponent.gt(-1) || isNegative(sumExponent)) return undefined;
  const quotient = exactQuotient(sum, base);
  if (!quotient) return undefined;
  return [
    [base, exponent.add(sumExponent)],
    [quotient, sumExponent],
  ];
}
