/**
 * (f(b) − f(a))/(b − a), derived like a derivative so that nothing cancels as b nears a. At b = a
 * it is the derivative.
 */
import {
  absolute,
  add,
  divide,
  half,
  linearCombination,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
} from "../graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import type { CallName, FunctionName } from "../graph/function-names.js";
import { atanc, atanhc, call, expc, logc, PI, sinc, sinhc } from "../graph/functions.js";
import { equal, greater, isPositive, less, select, type Predicate } from "../graph/predicates.js";
import { mentions, postorder } from "../graph/traverse.js";
import { isNegative, ratio, toNumber, type Rational } from "../numbers/rational.js";

/** An argument at both ends, with its gap d = b − a found without subtracting them. */
interface Span {
  readonly a: Expr;
  readonly b: Expr;
  readonly d: Expr;
}

const mean = ({ a, b }: Omit<Span, "d">) => half(add(a, b));
const atBoth = ({ a, b }: Span, f: (x: Expr) => Expr) => [f(a), f(b)];
const shifted = ({ a, b, d }: Span): Span => ({ a: add(ONE, a), b: add(ONE, b), d });
const mirrored = ({ a, b, d }: Span): Span => ({ a: negate(a), b: negate(b), d: negate(d) });

/** For a long step the plain quotient is more accurate than the formula for `near` ends. */
function unlessLong(name: FunctionName, u: Span, isLong: Predicate, near: Expr): Expr {
  return select(isLong, divide(subtract(call(name, u.b), call(name, u.a)), u.d), near);
}

/** With c = 1/f′, the tangent of half the change in f is d/(c_a + c_b). */
const byHalfAngle =
  (name: FunctionName, over: (x: Expr) => Expr, square: (u2: Expr) => Expr) => (u: Span) => {
    const sum = add(...atBoth(u, (x) => squareRoot(square(power(x, 2)))));
    const tangent = divide(u.d, sum);
    return unlessLong(
      name,
      u,
      greater(absolute(tangent), half(ONE)),
      divide(scale(ratio(2), over(tangent)), sum),
    );
  };

function ofLog(u: Span): Expr {
  const tangent = half(divide(u.d, mean(u)));
  return unlessLong(
    "log",
    u,
    greater(absolute(tangent), half(ONE)),
    divide(atanhc(tangent), mean(u)),
  );
}

const beyondOne = ({ d }: Span) => greater(absolute(d), ONE);
const ofExp = (u: Span) =>
  unlessLong("exp", u, beyondOne(u), multiply(call("exp", mean(u)), sinhc(half(u.d))));
const ofAsin = byHalfAngle("asin", atanc, (u2) => subtract(ONE, u2));

/** The angle between two directions, over their cross product. */
function angleOver(cross: Expr, dot: Expr): Expr {
  return select(
    isPositive(dot),
    divide(atanc(divide(cross, dot)), dot),
    divide(call("atan2", cross, dot), cross),
  );
}

function ofAbs(u: Span): Expr {
  const sizes = add(...atBoth(u, absolute));
  return select(isPositive(sizes), divide(add(u.a, u.b), sizes), ZERO);
}

// prettier-ignore
const RULES: Readonly<Record<string, (u: Span) => Expr>> = {
  sin: (u) => multiply(call("cos", mean(u)), sinc(half(u.d))),
  cos: (u) => negate(multiply(call("sin", mean(u)), sinc(half(u.d)))),
  tan: (u) => divide(sinc(u.d), multiply(...atBoth(u, (x) => call("cos", x)))),
  sinh: (u) => multiply(call("cosh", mean(u)), sinhc(half(u.d))),
  cosh: (u) => multiply(call("sinh", mean(u)), sinhc(half(u.d))),
  tanh: (u) => unlessLong("tanh", u, beyondOne(u), multiply(sinhc(u.d), ...atBoth(u, (x) => call("sech", x)))),
  exp: ofExp,
  expm1: ofExp,
  log: ofLog,
  log1p: (u) => ofLog(shifted(u)),
  log10: (u) => divide(ofLog(u), call("log", constant(10))),
  asin: ofAsin,
  acos: (u) => negate(ofAsin(u)),
  atan: ({ a, b, d }) => angleOver(d, add(ONE, multiply(a, b))),
  asinh: byHalfAngle("asinh", atanhc, (u2) => add(u2, ONE)),
  acosh: byHalfAngle("acosh", atanhc, (u2) => subtract(u2, ONE)),
  atanh: (u) => half(add(ofLog(shifted(u)), ofLog(shifted(mirrored(u))))),
  cbrt: (u) => power(ofNatural(3, ...(atBoth(u, (x) => call("cbrt", x)) as [Expr, Expr])), -1),
  abs: ofAbs,
  sign({ a, b }) {
    const jump = subtract(call("sign", b), call("sign", a));
    return select(equal(jump, ZERO), ZERO, divide(jump, subtract(b, a)));
  },
};

/** Σ aʲ bⁿ⁻¹⁻ʲ */
function ofNatural(n: number, a: Expr, b: Expr): Expr {
  if (n === 1) return ONE;
  if (n % 2 === 1) return add(power(a, n - 1), multiply(b, ofNatural(n - 1, a, b)));
  return multiply(add(power(a, n / 2), power(b, n / 2)), ofNatural(n / 2, a, b));
}

/** Of uᶜ. A long step may cross 0, where the plain quotient is accurate. */
function ofAnyPower({ a, b, d }: Span, c: Expr): Expr {
  const growth = divide(d, a);
  const slope = multiply(c, call("pow", a, call("lowered", c)));
  const near = multiply(slope, expc(multiply(c, call("log1p", growth))), logc(growth));
  const far = divide(subtract(call("pow", b, c), call("pow", a, c)), d);
  return select(equal(d, ZERO), slope, select(less(absolute(d), half(absolute(a))), near, far));
}

function ofPower(u: Span, exponent: Rational): Expr {
  const { a, b } = u;
  if (isNegative(exponent)) {
    return negate(multiply(ofPower(u, exponent.neg()), power(a, exponent), power(b, exponent)));
  }
  if (exponent.d === 1n) return ofNatural(toNumber(exponent), a, b);
  if (exponent.d > 2n) return ofAnyPower(u, constant(exponent));
  const [r, s] = atBoth(u, squareRoot);
  const quotient = divide(ofNatural(Number(exponent.n), r, s), add(r, s));
  // With both ends at 0 the sum of the roots is the right answer, and it is NaN where they are.
  return exponent.n === 1n ? quotient : select(isPositive(add(r, s)), quotient, add(r, s));
}

/** Gives expressions their values at the two ends, between which only one variable moves. */
export interface Ends {
  before(x: Expr): Expr;
  after(x: Expr): Expr;
  readonly gap: Expr;
}

/** Undefined if f holds a function that has no rule. */
export function dividedDifference(
  f: Expr,
  x: Variable,
  { before, after, gap }: Ends,
): Expr | undefined {
  const slopes = new Map<Expr, Expr>([[x, ONE]]);
  const slopeOf = (node: Expr) => slopes.get(node) ?? ZERO;
  const spanOf = (node: Expr, slope = slopeOf(node)): Span => ({
    a: before(node),
    b: after(node),
    d: multiply(slope, gap),
  });
  const chained = (rule: (u: Span) => Expr, u: Expr, slope = slopeOf(u)) =>
    slope === ZERO ? ZERO : multiply(rule(spanOf(u, slope)), slope);
  const productRule = (u: Expr, du: Expr, v: Expr, dv: Expr) =>
    add(
      du === ZERO ? ZERO : multiply(du, mean(spanOf(v))),
      dv === ZERO ? ZERO : multiply(mean(spanOf(u)), dv),
    );

  function ofCall(name: CallName, [u, v]: readonly Expr[]): Expr | undefined {
    if (Object.hasOwn(RULES, name)) return chained(RULES[name], u);
    if (name === "min" || name === "max") {
      const apart = chained(ofAbs, subtract(u, v), subtract(slopeOf(u), slopeOf(v)));
      return half(add(slopeOf(u), slopeOf(v), name === "max" ? apart : negate(apart)));
    }
    if (name === "atan2") {
      const cross = productRule(u, slopeOf(u), v, negate(slopeOf(v)));
      const dot = add(...[u, v].map((side) => multiply(before(side), after(side))));
      // Across the branch cut the value jumps, and what is built on it needs the true change.
      const change = subtract(after(call(name, u, v)), before(call(name, u, v)));
      return select(
        greater(absolute(change), PI),
        divide(change, gap),
        multiply(angleOver(multiply(cross, gap), dot), cross),
      );
    }
    if (name !== "pow") return undefined;
    if (slopeOf(v) === ZERO) return chained((span) => ofAnyPower(span, before(v)), u);
    const log = call("log", u);
    return chained(ofExp, multiply(v, log), productRule(v, slopeOf(v), log, chained(ofLog, u)));
  }

  function ofNode(node: Expr): Expr | undefined {
    if (node.kind === "sum")
      return linearCombination(node.args.map((arg, k) => [node.weights[k], slopeOf(arg)]));
    if (node.kind === "call") return ofCall(node.name, node.args);
    if (node.kind !== "product") return undefined;
    const factors = node.args.map((base, k) => ({
      value: power(base, node.exponents[k]),
      slope: chained((span) => ofPower(span, node.exponents[k]), base),
    }));
    const fixed = multiply(
      ...factors.flatMap(({ value, slope }) => (slope === ZERO ? before(value) : [])),
    );
    const moving = factors
      .filter(({ slope }) => slope !== ZERO)
      .reduce(
        (u, v) => ({
          value: multiply(u.value, v.value),
          slope: productRule(u.value, u.slope, v.value, v.slope),
        }),
        { value: ONE, slope: ZERO },
      );
    return multiply(fixed, moving.slope);
  }

  const moves = mentions([x]);
  for (const node of postorder([f], (met) => met === x || !moves(met))) {
    const slope = ofNode(node);
    if (!slope) return undefined;
    slopes.set(node, slope);
  }
  return slopeOf(f);
}
