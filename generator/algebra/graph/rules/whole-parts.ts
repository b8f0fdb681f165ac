/** Rounding to whole numbers, and remainders. Of loop indices, these stay integer arithmetic. */
import { Precise } from "../../numbers/mathjs.js";
import { ratio, RATIONAL_ONE, type Rational } from "../../numbers/rational.js";
import {
  absolute,
  add,
  divide,
  HALF,
  linearCombination,
  multiply,
  negate,
  rawCall,
  subtract,
  type Term,
} from "../arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../expression.js";
import type { FunctionName } from "../function-names.js";
import type { CallBuilder, FunctionRule, FunctionRules } from "../function-rule.js";
import { floorOfQuotient, isIndexArithmetic, isSubscript, rangeOf, remainder } from "../indices.js";
import { less, select } from "../predicates.js";

/** A half goes to the even side, as in IEEE 754. `Math.round` takes it upward. */
function roundToEven(x: number): number {
  const nearest = Math.round(x);
  return nearest - x === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

function roundFraction(x: Rational): Rational {
  const raised = x.add(HALF);
  const nearest = raised.floor();
  return nearest.equals(raised) && nearest.n % 2n === 1n ? nearest.sub(1) : nearest;
}

/** The terms of factor · x, with its nested sums multiplied out. */
function flatTermsOf(x: Expr, factor = RATIONAL_ONE): Term[] {
  if (x.kind !== "sum") return [[factor, x]];
  const terms = x.args.flatMap((arg, k) => flatTermsOf(arg, x.weights[k].mul(factor)));
  return [...terms, [x.offset.mul(factor), ONE]];
}

/** x as n/d, for a subscript n and a whole number d, if it is such a fraction. */
function asIndexFraction(x: Expr): [n: Expr, d: Expr] | undefined {
  if (x.indices.length === 0) return undefined;
  const d = flatTermsOf(x).reduce(
    (common, [weight]) => common.mul(ratio(weight.mul(common).d)),
    RATIONAL_ONE,
  );
  const n = linearCombination(flatTermsOf(x, d));
  return isSubscript(n) ? [n, constant(d)] : undefined;
}

/**
 * For subscripts a and b > 0, how many times b must be added to a so that it is never negative, as
 * machine integers need. Undefined for any other arguments.
 */
function periodsToAdd(a: Expr, b: Expr): Expr | undefined {
  if (!isSubscript(a) || !isSubscript(b) || rangeOf(b)[0] < 1) return undefined;
  return constant(Math.max(0, Math.ceil(-rangeOf(a)[0] / rangeOf(b)[0])));
}

export function wholePartRules(call: CallBuilder) {
  function roundingRule(
    value: (x: number) => number,
    precise: (x: Precise) => Precise,
    ofConstant: (x: Rational) => Rational,
    ofIndexFraction: (n: Expr, d: Expr) => Expr,
  ): FunctionRule {
    return {
      arity: 1,
      value,
      precise,
      derivative: () => ZERO,
      piecewise: "jumps",
      fold(x) {
        if (x.kind === "constant") return constant(ofConstant(x.value));
        if (isIndexArithmetic(x)) return x;
        const fraction = asIndexFraction(x);
        return fraction && ofIndexFraction(...fraction);
      },
    };
  }

  /** ⌊n/d + ½⌋, less 1 at a tie that this takes to an odd number. */
  function roundIndexFraction(n: Expr, d: Expr): Expr {
    const raised = add(n, n, d);
    const unit = add(d, d);
    const fromOddTie = absolute(subtract(call("mod", raised, add(unit, unit)), unit));
    return add(call("quotient", raised, unit), call("min", fromOddTie, ONE), negate(ONE));
  }

  const periodsIn = (a: Expr, b: Expr) => call("floor", divide(a, b));
  const modFormula = (a: Expr, b: Expr) => subtract(a, multiply(b, periodsIn(a, b)));

  return {
    floor: roundingRule(
      Math.floor,
      (x) => x.floor(),
      (x) => x.floor(),
      (n, d) => call("quotient", n, d),
    ),
    ceil: roundingRule(
      Math.ceil,
      (x) => x.ceil(),
      (x) => x.ceil(),
      (n, d) => call("quotient", add(n, d, negate(ONE)), d),
    ),
    round: {
      ...roundingRule(
        roundToEven,
        (x) => x.toDecimalPlaces(0, Precise.ROUND_HALF_EVEN),
        roundFraction,
        roundIndexFraction,
      ),
      symmetry: "odd",
    },
    /** The remainder that has the sign of b. */
    mod: {
      arity: 2,
      value: remainder,
      precise: (a, b) => a.minus(b.times(a.div(b).floor())),
      chain: ([a, b], position, slope) =>
        position === 0 ? slope : negate(multiply(periodsIn(a, b), slope)),
      formula: modFormula,
      definition(a, b) {
        // Where a/b is rounded up to a whole number, the difference is an error of the wrong sign.
        const rest = modFormula(a, b);
        return select(less(multiply(rest, call("sign", b)), ZERO), ZERO, rest);
      },
      piecewise: "jumps",
      fold(a, b) {
        if (b === ZERO || (a.kind === "constant" && b.kind === "constant")) return modFormula(a, b);
        const periods = periodsToAdd(a, b);
        return periods && rawCall("mod", add(a, multiply(periods, b)), b);
      },
    },
    /** ⌊a/b⌋ in integer arithmetic, for subscripts a ≥ 0 and b > 0. */
    quotient: {
      value: floorOfQuotient,
      precise: (a, b) => a.div(b).floor(),
      chain: () => ZERO,
      definition: (a, b) => rawCall("floor", divide(a, b)),
      piecewise: "jumps",
      fold(a, b) {
        if (a.kind === "constant" && b.kind === "constant") return periodsIn(a, b);
        const periods = periodsToAdd(a, b);
        if (!periods) return rawCall("floor", divide(a, b));
        return subtract(rawCall("quotient", add(a, multiply(periods, b)), b), periods);
      },
    },
  } satisfies Partial<FunctionRules<FunctionName>>;
}
