/** Doubles that carry a bound on their rounding error. The zero tests evaluate in these. */
import type { Arithmetic, Evaluator, Store } from "../graph/evaluate.js";
import type { Call, Expr, Variable } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import {
  isIndexArithmetic,
  isIndexPredicate,
  selectsByIndex,
  somePoint,
} from "../graph/indices.js";
import { isInteger, toNumber, type Rational } from "../numbers/rational.js";
import { smoothStandIn } from "./smoothing.js";

/** A value for each entry of each variable. Entries are counted from 0. */
export type Point = (name: Variable, entry: number) => number;

export interface Bounded {
  readonly value: number;
  /** A bound on the absolute error of the value. */
  readonly error: number;
}

/** Whether the value is too large to be the rounding error of a true 0. */
export const isSignificant = ({ value, error }: Bounded): boolean => Math.abs(value) > 8 * error;

/** A sample is of no use outside the expression's domain, or after an overflow or an underflow. */
export const isUsable = ({ value, error }: Bounded): boolean => Number.isFinite(value + error);

/** Whether any value of x is significant, or else whether all are usable. No value is kept. */
export function verdictAt(sample: Evaluator<Bounded>, x: Expr): "not zero" | "zero" | "unusable" {
  const valueAt = sample.pointwise(x);
  let areUsable = true;
  const isNotZero = somePoint(x.indices, (point) => {
    const value = valueAt(point);
    areUsable &&= isUsable(value);
    return isSignificant(value);
  });
  if (isNotZero) return "not zero";
  return areUsable ? "zero" : "unusable";
}

const EPSILON = Number.EPSILON;
const UNUSABLE: Bounded = { value: NaN, error: NaN };

/** Past this |x|, a function that `saturates` could hide a true term below every precision. */
const SATURATION_LIMIT = 60;

/** |log x| is below this for every positive double x. */
const MAX_LOGARITHM = 750;

/** Adds the error of one rounding. */
function rounded(value: number, error: number): Bounded {
  return { value, error: error + EPSILON * Math.abs(value) };
}

/** Integer arithmetic stays exact, so that a test on an index takes the right branch. */
function roundedUnlessInteger(value: number, error: number): Bounded {
  return error === 0 && Number.isSafeInteger(value) ? { value, error } : rounded(value, error);
}

/** The error bound of so small a value would itself underflow. */
const underflows = (value: number) => Math.abs(value) < 1e-290;

const exact = (value: number): Bounded => ({ value, error: 0 });

function boundedConstant(fraction: Rational): Bounded {
  const value = toNumber(fraction);
  if (isInteger(fraction) && Number.isSafeInteger(value)) return exact(value);
  return underflows(value) ? UNUSABLE : rounded(value, 0);
}

function plus(a: Bounded, b: Bounded): Bounded {
  return roundedUnlessInteger(a.value + b.value, a.error + b.error);
}

function times(a: Bounded, b: Bounded): Bounded {
  const value = a.value * b.value;
  if (underflows(value) && a.value !== 0 && b.value !== 0) return UNUSABLE;
  const firstOrder = Math.abs(a.value) * b.error + Math.abs(b.value) * a.error;
  return roundedUnlessInteger(value, firstOrder + a.error * b.error);
}

/** f(args), with the change that each argument's error could cause. */
function applyWithError(f: (...args: number[]) => number, args: readonly Bounded[]): Bounded {
  const values = args.map(({ value }) => value);
  const value = f(...values);
  let error = 4 * EPSILON * Math.abs(value);
  args.forEach((arg, k) => {
    const change = (shift: number) => Math.abs(f(...values.with(k, arg.value + shift)) - value);
    if (arg.error > 0) error += Math.max(change(2 * arg.error), change(-2 * arg.error));
  });
  return { value, error };
}

function power(exponent: Rational): (base: Bounded) => Bounded {
  const k = toNumber(exponent);
  if (k === 1) return (base) => base;
  if (k === 2) return (base) => times(base, base);
  // An exponent such as 1/3 is rounded too, and the logarithm of the power amplifies that error.
  const ownRelativeError = exponent.d > 2n ? MAX_LOGARITHM * EPSILON : 4 * EPSILON;
  return (base) => {
    const size = Math.abs(base.value);
    // The first-order estimate below needs a small relative error.
    if (base.error > 1e-3 * size) return applyWithError((x) => x ** k, [base]);
    const value = base.value ** k;
    if (size === 0) return exact(value);
    const error = Math.abs(value) * ((2 * Math.abs(k) * base.error) / size + ownRelativeError);
    return underflows(value) ? UNUSABLE : { value, error };
  };
}

function packed(length: number): Store<Bounded> {
  const values = new Float64Array(length);
  const errors = new Float64Array(length);
  return {
    get: (entry) => ({ value: values[entry], error: errors[entry] }),
    set(entry, { value, error }) {
      values[entry] = value;
      errors[entry] = error;
    },
  };
}

type BoundedFunction = (args: Bounded[]) => Bounded;

/** For a call that the indices alone decide, and so without any error. */
function callDecidedByIndices(node: Call): BoundedFunction | undefined {
  if (isIndexArithmetic(node) || isIndexPredicate(node)) {
    const { value } = ruleOf(node.name);
    return (args) => exact(value(...args.map((arg) => arg.value)));
  }
  if (selectsByIndex(node)) {
    return ([condition, ifTrue, ifFalse]) => (condition.value > 0 ? ifTrue : ifFalse);
  }
  return undefined;
}

/** Arithmetic at a point that stands only for its neighbourhood. Every function is as it is. */
export function localArithmetic(point: Point): Arithmetic<Bounded> {
  return {
    variable: (name, entry) => rounded(point(name, entry), 0),
    constant: boundedConstant,
    whole: exact,
    plus,
    times,
    power,
    packed,
    call(node) {
      const { value } = ruleOf(node.name);
      return callDecidedByIndices(node) ?? ((args) => applyWithError(value, args));
    },
  };
}

/**
 * Arithmetic at a point that stands for all points, those on other pieces of a function included.
 */
export function globalArithmetic(point: Point): Arithmetic<Bounded> {
  const arithmetic: Arithmetic<Bounded> = {
    ...localArithmetic(point),
    call: (node) =>
      callDecidedByIndices(node) ?? smoothStandIn(arithmetic, node) ?? globalCall(node),
  };
  return arithmetic;
}

function globalCall(node: Call): BoundedFunction {
  const { value, piecewise, saturates } = ruleOf(node.name);
  // Without a smooth stand-in, a sample shows one piece only, and so cannot prove a zero.
  if (piecewise) return () => UNUSABLE;
  const limit = saturates === "gaussian" ? Math.sqrt(2 * SATURATION_LIMIT) : SATURATION_LIMIT;
  return (args) => {
    if (saturates && Math.abs(args[0].value) > limit) return UNUSABLE;
    return applyWithError(value, args);
  };
}
