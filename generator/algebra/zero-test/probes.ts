/**
 * The numbers in which the zero test evaluates: doubles with a bound on their error, and
 * hundred-digit decimals.
 *
 * No sample can be sure to land on each piece of abs, sign, min or max. So both replace the sign
 * by an arbitrary smooth function σ: what vanishes for every σ vanishes on every piece.
 */
import type { Arithmetic } from "../graph/evaluate.js";
import type { Call, Variable } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { isIndexArithmetic, isIndexPredicate, selectsByIndex } from "../graph/indices.js";
import { isPredicateCall } from "../graph/predicates.js";
import { Precise } from "../numbers/mathjs.js";
import { equalsOne, ratio, toNumber, toPrecise } from "../numbers/rational.js";

export type Point = (name: Variable, entry: number) => number;

export interface Bounded {
  readonly value: number;
  readonly error: number;
}

export const isSignificant = ({ value, error }: Bounded): boolean => Math.abs(value) > 8 * error;
export const isUsable = ({ value, error }: Bounded): boolean => Number.isFinite(value + error);

const EPSILON = Number.EPSILON;
const UNUSABLE: Bounded = { value: NaN, error: NaN };

/** Past this these functions are so flat that a real term could hide below every precision. */
const SATURATION = 60;
const SATURATING = ["exp", "expm1", "sinh", "cosh", "tanh", "sech"];

function rounded(value: number, error: number): Bounded {
  return { value, error: error + EPSILON * Math.abs(value) };
}

const underflows = (value: number) => Math.abs(value) < 1e-290;

/** f(args), with the change that each argument's error could cause. */
function propagate(f: (...args: number[]) => number, args: readonly Bounded[]): Bounded {
  const values = args.map(({ value }) => value);
  const value = f(...values);
  let error = 4 * EPSILON * Math.abs(value);
  args.forEach((arg, k) => {
    const moved = (shift: number) => Math.abs(f(...values.with(k, arg.value + shift)) - value);
    if (arg.error > 0) error += Math.max(moved(2 * arg.error), moved(-2 * arg.error));
  });
  return { value, error };
}

/** A smooth stand-in for a function with kinks or jumps. A predicate takes values between 0 and 1. */
function smoothed<T>(arithmetic: Arithmetic<T>, node: Call): ((args: T[]) => T) | undefined {
  if (!ruleOf(node.name).piecewise && !isPredicateCall(node)) return undefined;
  if (isIndexArithmetic(node) || isIndexPredicate(node) || selectsByIndex(node)) return undefined;
  const { plus, times, whole } = arithmetic;
  const one = whole(1);
  const half = arithmetic.constant(ratio(1, 2));
  const width = arithmetic.constant(ratio(37, 53));
  const flatten = arithmetic.power(ratio(-4, 7));
  const minus = (a: T, b: T) => plus(a, times(whole(-1), b));
  const sigma = (x: T) => times(x, flatten(plus(width, times(x, x))));
  const isLess = (a: T, b: T) => times(half, plus(one, sigma(minus(b, a))));
  const blend = (share: T, a: T, b: T) => plus(b, times(share, minus(a, b)));

  switch (node.name) {
    case "sign":
      return ([x]) => sigma(x);
    case "abs":
      return ([x]) => times(x, sigma(x));
    case "min":
      return ([a, b]) => blend(isLess(a, b), a, b);
    case "max":
      return ([a, b]) => blend(isLess(a, b), b, a);
    case "select":
      return ([condition, a, b]) => blend(condition, a, b);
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

/** With `isLocal`, only the piece that holds the point matters, and kinks stay as they are. */
export function boundedAt(point: Point, isLocal = false): Arithmetic<Bounded> {
  const arithmetic: Arithmetic<Bounded> = {
    variable: (name, entry) => rounded(point(name, entry), 0),
    constant(exact) {
      const value = toNumber(exact);
      if (exact.d === 1n && Number.isSafeInteger(value)) return { value, error: 0 };
      return underflows(value) ? UNUSABLE : rounded(value, 0);
    },
    whole: (value) => ({ value, error: 0 }),
    plus: (a, b) => exactIfWhole(a.value + b.value, a.error + b.error),
    times(a, b) {
      const value = a.value * b.value;
      if (underflows(value) && a.value !== 0 && b.value !== 0) return UNUSABLE;
      const inherited = Math.abs(a.value) * b.error + Math.abs(b.value) * a.error;
      return exactIfWhole(value, inherited + a.error * b.error);
    },
    power(exponent) {
      const k = toNumber(exponent);
      if (k === 1) return (base) => base;
      if (k === 2) return (base) => arithmetic.times(base, base);
      return (base) => {
        const [value, size] = [base.value ** k, Math.abs(base.value)];
        if (base.error > 1e-3 * size) return propagate((x) => x ** k, [base]);
        if (size === 0) return { value, error: 0 };
        // The exponent is rounded too, which |log value| < 750 amplifies.
        const rounding = exponent.d > 2n ? 750 * EPSILON : 4 * EPSILON;
        const error = Math.abs(value) * ((2 * Math.abs(k) * base.error) / size + rounding);
        return underflows(value) ? UNUSABLE : { value, error };
      };
    },
    call(node) {
      const { value } = ruleOf(node.name);
      if (isIndexArithmetic(node) || isIndexPredicate(node))
        return (args) => arithmetic.whole(value(...args.map((arg) => arg.value)));
      if (selectsByIndex(node)) return ([c, a, b]) => (c.value > 0 ? a : b);
      const limit = SATURATING.includes(node.name) && !isLocal ? SATURATION : Infinity;
      const exactly = (args: Bounded[]) =>
        Math.abs(args.at(0)?.value ?? 0) > limit ? UNUSABLE : propagate(value, args);
      return isLocal ? exactly : (smoothed(arithmetic, node) ?? exactly);
    },
  };
  return arithmetic;
}

/** Index arithmetic stays exact, so that a test on an index takes the right branch. */
function exactIfWhole(value: number, error: number): Bounded {
  return error === 0 && Number.isSafeInteger(value) ? { value, error } : rounded(value, error);
}

export function preciseAt(point: Point): Arithmetic<Precise> {
  const arithmetic: Arithmetic<Precise> = {
    variable: (name, entry) => new Precise(point(name, entry)),
    constant: toPrecise,
    whole: (value) => new Precise(value),
    plus: (a, b) => a.plus(b),
    times: (a, b) => a.times(b),
    power(exponent) {
      if (equalsOne(exponent)) return (base) => base;
      const isRoot = exponent.d === 2n;
      const k = toPrecise(isRoot ? exponent.mul(2) : exponent);
      return (base) => (isRoot ? base.sqrt() : base).pow(k);
    },
    call: (node) => smoothed(arithmetic, node) ?? ((args) => ruleOf(node.name).precise(...args)),
  };
  return arithmetic;
}
