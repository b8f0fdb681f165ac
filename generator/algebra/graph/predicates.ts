/**
 * Conditions in the graph, and the choice between two values by one. Comparisons follow IEEE 754:
 * each is false of a NaN, so `not(less(a, b))` and `atMost(b, a)` differ.
 */
import { Precise } from "../numbers/mathjs.js";
import { RATIONAL_ZERO, type Rational } from "../numbers/rational.js";
import { absolute, multiply, rawCall, scale, splitWeight, subtract } from "./arithmetic.js";
import { constant, ONE, ZERO, type Call, type Constant, type Expr } from "./expression.js";
import {
  COMPARISONS,
  isOneOf,
  PREDICATES,
  type Comparison,
  type PredicateName,
} from "./function-names.js";
import type { FunctionRule, FunctionRules } from "./function-rule.js";

declare const truthValued: unique symbol;

/** An expression that is true or false. Evaluators give it the value 1 or 0. */
export type Predicate = Expr & { readonly [truthValued]: true };

/**
 * For an expression that is known to be a predicate, such as the image of one under a substitution.
 */
export const asPredicate = (x: Expr): Predicate => x as Predicate;

const predicate = (name: PredicateName, ...args: Expr[]) => asPredicate(rawCall(name, ...args));

export const TRUE = predicate("true");
export const FALSE = predicate("false");

/** Whether x is a call that gives a truth value. A variable that holds one does not count. */
export const isPredicateCall = (x: Expr): boolean =>
  x.kind === "call" && isOneOf(PREDICATES, x.name);

export const isComparison = (x: Expr): x is Call & { readonly name: Comparison } =>
  x.kind === "call" && isOneOf(COMPARISONS, x.name);

const COMPARE: Readonly<Record<Comparison, (a: number, b: number) => boolean>> = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "==": (a, b) => a === b,
};

/** Folds to true or false where the two sides differ by a constant. */
function comparison(name: Comparison, a: Expr, b: Expr): Predicate {
  const difference = subtract(a, b);
  if (difference.kind !== "constant") return predicate(name, a, b);
  return COMPARE[name](difference.value.compare(0), 0) ? TRUE : FALSE;
}

export const less = (a: Expr, b: Expr): Predicate => comparison("<", a, b);
export const greater = (a: Expr, b: Expr): Predicate => less(b, a);
export const atMost = (a: Expr, b: Expr): Predicate => comparison("<=", a, b);
export const atLeast = (a: Expr, b: Expr): Predicate => atMost(b, a);
export const equal = (a: Expr, b: Expr): Predicate => comparison("==", a, b);
export const isPositive = (x: Expr): Predicate => less(ZERO, x);

/** a > b, as the derivative of min or max tests it. stability/ties.ts decides the case a = b. */
export function exceeds(a: Expr, b: Expr): Predicate {
  const difference = subtract(a, b);
  const isDecided = difference.kind === "constant" && difference !== ZERO;
  return isDecided ? greater(a, b) : predicate("exceeds", a, b);
}

/**
 * |x| > radius, or x is NaN. It keeps a formula away from the one point where that is 0/0 or 0·∞.
 * The function that results is the formula's own, so proofs and readers take the test as true.
 */
export function awayFromZero(x: Expr, radius: Rational = RATIONAL_ZERO): Predicate {
  if (x.kind === "constant") return x.value.abs().gt(radius) ? TRUE : FALSE;
  return predicate("awayFromZero", x, constant(radius));
}

/** Whether x selects by `awayFromZero`. */
export function guardsZero(x: Expr): boolean {
  const [condition] = x.args;
  const isSelection = x.kind === "call" && x.name === "select";
  return isSelection && condition.kind === "call" && condition.name === "awayFromZero";
}

/** x is neither infinite nor NaN. */
export const finite = (x: Expr): Predicate =>
  x.kind === "constant" ? TRUE : predicate("finite", x);

export function not(condition: Predicate): Predicate {
  if (condition === TRUE) return FALSE;
  if (condition === FALSE) return TRUE;
  if (condition.kind === "call" && condition.name === "not") return asPredicate(condition.args[0]);
  return predicate("not", condition);
}

/** One `decisive` operand fixes the value: false does so for "and", and true for "or". */
function connective(name: "and" | "or", decisive: Predicate, conditions: Predicate[]): Predicate {
  if (conditions.includes(decisive)) return decisive;
  const neutral = not(decisive);
  const undecided = [...new Set(conditions)].filter((condition) => condition !== neutral);
  return undecided.length === 0 ? neutral : undecided.reduce((a, b) => predicate(name, a, b));
}

export const and = (...conditions: Predicate[]): Predicate => connective("and", FALSE, conditions);
export const or = (...conditions: Predicate[]): Predicate => connective("or", TRUE, conditions);

/**
 * `ifTrue` where the condition holds, and else `ifFalse`. Both values may be computed, but a NaN in
 * the one that is not taken goes no further.
 */
export function select<T extends Expr>(condition: Predicate, ifTrue: T, ifFalse: T): T;
export function select(condition: Predicate, ifTrue: Expr, ifFalse: Expr): Expr;
export function select(condition: Predicate, ifTrue: Expr, ifFalse: Expr): Expr {
  if (condition === TRUE || ifTrue === ifFalse) return ifTrue;
  if (condition === FALSE) return ifFalse;
  if (condition.kind === "call" && condition.name === "not") {
    return select(not(condition), ifFalse, ifTrue);
  }
  return rawCall("select", condition, ifTrue, ifFalse);
}

/** 1 where the condition holds, and else 0. */
export const indicator = (condition: Predicate): Expr => select(condition, ONE, ZERO);

/** If x is a selection with a branch that is 0: the other branch, and when that is taken. */
export function nonzeroBranchOf(x: Expr): { condition: Predicate; value: Expr } | undefined {
  const [weight, core] = splitWeight(x);
  if (core.kind !== "call" || core.name !== "select") return undefined;
  const [condition, ifTrue, ifFalse] = core.args;
  if (ifFalse === ZERO) return { condition: asPredicate(condition), value: scale(weight, ifTrue) };
  if (ifTrue !== ZERO) return undefined;
  return { condition: not(asPredicate(condition)), value: scale(weight, ifFalse) };
}

/** f(x), for an f with f(0) = 0. f is kept from a branch of x that is 0, and cannot give 0 · ∞. */
export function mapNonzeroBranches(x: Expr, f: (value: Expr) => Expr): Expr {
  const branch = nonzeroBranchOf(x);
  return branch ? select(branch.condition, mapNonzeroBranches(branch.value, f), ZERO) : f(x);
}

/** a · b, which is 0 wherever a or b selects a 0, even if the other is not finite there. */
export function multiplyBranches(a: Expr, b: Expr): Expr {
  return mapNonzeroBranches(a, (x) => mapNonzeroBranches(b, (y) => multiply(x, y)));
}

const holds = (truthValue: number) => truthValue > 0;

function logicalRule(
  truth: (...args: number[]) => boolean,
  fold: (...args: Predicate[]) => Predicate,
): FunctionRule {
  return {
    value: (...args) => Number(truth(...args)),
    precise: (...args) => new Precise(Number(truth(...args.map((x) => x.toNumber())))),
    chain: () => ZERO,
    fold: (...args) => fold(...args.map(asPredicate)),
  };
}

function comparisonRule(name: Comparison): FunctionRule {
  return {
    value: (a, b) => Number(COMPARE[name](a, b)),
    precise: (a, b) => new Precise(Number(COMPARE[name](a.comparedTo(b), 0))),
    chain: () => ZERO,
    fold: (a, b) => comparison(name, a, b),
    piecewise: "jumps",
  };
}

/** The part of the table of functions that covers the predicates and `select`. */
export const PREDICATE_RULES: FunctionRules<PredicateName | "select"> = {
  "<": comparisonRule("<"),
  "<=": comparisonRule("<="),
  "==": comparisonRule("=="),
  exceeds: {
    value: (a, b) => Number(a > b),
    precise: (a, b) => new Precise(Number(a.gt(b))),
    chain: () => ZERO,
    definition: greater,
    fold: exceeds,
    piecewise: "jumps",
  },
  awayFromZero: {
    value: (x, radius) => Number(!(Math.abs(x) <= radius)),
    precise: (x, radius) => new Precise(Number(!x.abs().lte(radius))),
    chain: () => ZERO,
    definition: (x, radius) => not(atMost(absolute(x), radius)),
    fold: (x, radius) => awayFromZero(x, (radius as Constant).value),
  },
  finite: logicalRule(Number.isFinite, finite),
  and: logicalRule((a, b) => holds(a) && holds(b), and),
  or: logicalRule((a, b) => holds(a) || holds(b), or),
  not: logicalRule((a) => !holds(a), not),
  true: logicalRule(
    () => true,
    () => TRUE,
  ),
  false: logicalRule(
    () => false,
    () => FALSE,
  ),
  select: {
    value: (condition, a, b) => (holds(condition) ? a : b),
    precise: (condition, a, b) => (condition.gt(0) ? a : b),
    chain([condition], position, slope) {
      const ifTrue = position === 1 ? slope : ZERO;
      const ifFalse = position === 2 ? slope : ZERO;
      return select(asPredicate(condition), ifTrue, ifFalse);
    },
    fold: (condition, a, b) => select(asPredicate(condition), a, b),
    piecewise: "jumps",
  },
};
