/**
 * Smooth stand-ins for the piecewise functions.
 *
 * No sample can be sure to land on each piece of abs, sign, min, max or select. So the zero test
 * replaces the sign by an arbitrary smooth function σ, and a truth value by a number that varies
 * smoothly. What vanishes for every σ vanishes on every piece. The parts that floor and round drop
 * become two more such functions, with the true bounds and symmetry.
 */
import type { Arithmetic } from "../graph/evaluate.js";
import type { Call } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { isIndexArithmetic, isIndexPredicate, selectsByIndex } from "../graph/indices.js";
import { guardsZero, isPredicateCall } from "../graph/predicates.js";
import { ratio } from "../numbers/rational.js";

/**
 * σ(x) = x (offset + x²)^exponent. The constants are arbitrary, so that no model holds them by
 * chance.
 */
const SIGMA_OFFSET = ratio(37, 53);
const SIGMA_EXPONENT = ratio(-4, 7);

/** Offsets that make functions unrelated to σ, and a shift that leaves floor with no symmetry. */
const ROUND_OFFSET = ratio(43, 71);
const FLOOR_OFFSET = ratio(59, 67);
const FLOOR_SHIFT = ratio(-17, 41);

/** Undefined if the call is smooth, is decided exactly by indices, or has no stand-in here. */
export function smoothStandIn<T>(
  arithmetic: Arithmetic<T>,
  node: Call,
): ((args: T[]) => T) | undefined {
  if (!ruleOf(node.name).piecewise && !isPredicateCall(node)) return undefined;
  if (isIndexArithmetic(node) || isIndexPredicate(node) || selectsByIndex(node)) return undefined;
  const { plus, times, whole } = arithmetic;
  const one = whole(1);
  const half = arithmetic.constant(ratio(1, 2));
  const offset = arithmetic.constant(SIGMA_OFFSET);
  const raise = arithmetic.power(SIGMA_EXPONENT);
  const minus = (a: T, b: T) => plus(a, times(whole(-1), b));
  const negated = (x: T) => times(whole(-1), x);
  const sigma = (x: T, c = offset) => times(x, raise(plus(c, times(x, x))));
  /** x − floor(x) */
  function fraction(x: T): T {
    const shifted = plus(x, arithmetic.constant(FLOOR_SHIFT));
    return times(half, plus(one, sigma(shifted, arithmetic.constant(FLOOR_OFFSET))));
  }
  const isLess = (a: T, b: T) => times(half, plus(one, sigma(minus(b, a))));
  const blend = (truth: T, ifTrue: T, ifFalse: T) =>
    plus(ifFalse, times(truth, minus(ifTrue, ifFalse)));

  switch (node.name) {
    case "sign":
    case "absSlope":
      return ([x]) => sigma(x);
    case "abs":
      return ([x]) => times(x, sigma(x));
    case "floor":
      return ([x]) => minus(x, fraction(x));
    case "ceil":
      return ([x]) => plus(x, fraction(negated(x)));
    case "round":
      return ([x]) => minus(x, times(half, sigma(x, arithmetic.constant(ROUND_OFFSET))));
    case "mod":
      return ([a, b]) => times(b, fraction(times(a, arithmetic.power(ratio(-1))(b))));
    case "min":
      return ([a, b]) => blend(isLess(a, b), a, b);
    case "max":
      return ([a, b]) => blend(isLess(a, b), b, a);
    case "select":
      return ([condition, a, b]) => (guardsZero(node) ? a : blend(condition, a, b));
    case "awayFromZero":
      return () => one;
    case "exceeds":
      return ([a, b]) => isLess(b, a);
    case "<":
    case "<=":
      return ([a, b]) => isLess(a, b);
    case "==":
      return ([a, b]) => times(isLess(a, b), isLess(b, a));
    case "and":
      return ([a, b]) => times(a, b);
    case "or":
      return ([a, b]) => minus(plus(a, b), times(a, b));
    case "not":
      return ([a]) => minus(one, a);
    default:
      return undefined;
  }
}
