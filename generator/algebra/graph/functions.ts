/** The functions of the graph: each with its value, its derivative and what folds at once. */
import { Precise, precisePi } from "../numbers/mathjs.js";
import { factorial, isNegative, ratio, toNumber, type Rational } from "../numbers/rational.js";
import {
  absolute,
  add,
  divide,
  HALF,
  multiply,
  negate,
  power,
  rawCall,
  scale,
  splitWeight,
  subtract,
} from "./arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "./expression.js";
import type { CallName, FunctionName } from "./function-names.js";
import type { FunctionRule, FunctionRules } from "./function-rule.js";
import { equal, greater, less, PREDICATE_RULES, select } from "./predicates.js";

type Unary = (x: Expr) => Expr;

function smooth(
  value: (x: number) => number,
  precise: (x: Precise) => Precise,
  derivative: Unary,
  more: Partial<FunctionRule> = {},
): FunctionRule {
  return {
    arity: 1,
    value,
    precise,
    chain: ([x], _, slope) => multiply(derivative(x), slope),
    ...more,
  };
}

/** For a function that only the methods use. */
const INTERNAL: Partial<FunctionRule> = { arity: undefined };

const at = (point: Expr, result: Expr) => (x: Expr) => (x === point ? result : undefined);
const undoes = (name: FunctionName, x: Expr) =>
  x.kind === "call" && x.name === name ? x.args[0] : undefined;
const odd: Partial<FunctionRule> = { symmetry: "odd", fold: at(ZERO, ZERO) };
const even: Partial<FunctionRule> = { symmetry: "even", fold: at(ZERO, ONE) };
const of =
  (name: FunctionName): Unary =>
  (x) =>
    call(name, x);
const onePlusSquare: Unary = (x) => add(ONE, power(x, 2));
const oneMinusSquare: Unary = (x) => subtract(ONE, power(x, 2));
const inverseRoot: Unary = (x) => power(x, HALF.neg());
const flat = () => ZERO;

/** min and max follow the argument that they return. */
function extremum(name: "min" | "max"): FunctionRule {
  return {
    arity: 2,
    value: Math[name],
    precise: (a, b) => Precise[name](a, b),
    chain([a, b], position, slope) {
      const firstWins = name === "max" ? greater(a, b) : less(a, b);
      return position === 0 ? select(firstWins, slope, ZERO) : select(firstWins, ZERO, slope);
    },
    fold(a, b) {
      if (a.kind !== "constant" || b.kind !== "constant") return a === b ? a : undefined;
      return a.value.gt(b.value) === (name === "max") ? a : b;
    },
    piecewise: true,
  };
}

// prettier-ignore
const SMOOTH = {
  sin: smooth(Math.sin, (x) => x.sin(), of("cos"), odd),
  cos: smooth(Math.cos, (x) => x.cos(), (x) => negate(call("sin", x)), even),
  tan: smooth(Math.tan, (x) => x.tan(), (x) => onePlusSquare(call("tan", x)), odd),
  asin: smooth(Math.asin, (x) => x.asin(), (x) => inverseRoot(oneMinusSquare(x)), odd),
  acos: smooth(Math.acos, (x) => x.acos(), (x) => negate(inverseRoot(oneMinusSquare(x)))),
  atan: smooth(Math.atan, (x) => x.atan(), (x) => power(onePlusSquare(x), -1), odd),
  sinh: smooth(Math.sinh, (x) => x.sinh(), of("cosh"), odd),
  cosh: smooth(Math.cosh, (x) => x.cosh(), of("sinh"), even),
  // 1 − tanh² would cancel in the tails, and powers of cosh would overflow there.
  tanh: smooth(Math.tanh, (x) => x.tanh(), (x) => power(call("sech", x), 2), odd),
  sech: smooth((x) => 1 / Math.cosh(x), (x) => x.cosh().pow(-1),
    (x) => negate(multiply(call("sech", x), call("tanh", x))),
    { ...even, ...INTERNAL, definition: (x) => power(call("cosh", x), -1) }),
  asinh: smooth(Math.asinh, (x) => x.asinh(), (x) => inverseRoot(onePlusSquare(x)), odd),
  acosh: smooth(Math.acosh, (x) => x.acosh(), (x) => inverseRoot(negate(oneMinusSquare(x)))),
  atanh: smooth(Math.atanh, (x) => x.atanh(), (x) => power(oneMinusSquare(x), -1), odd),
  exp: smooth(Math.exp, (x) => x.exp(), of("exp"),
    { fold: (x) => at(ZERO, ONE)(x) ?? undoes("log", x) }),
  expm1: smooth(Math.expm1, (x) => x.exp().minus(1), of("exp"), { fold: at(ZERO, ZERO) }),
  log: smooth(Math.log, (x) => x.ln(), (x) => power(x, -1),
    { fold: (x) => at(ONE, ZERO)(x) ?? undoes("exp", x) }),
  log1p: smooth(Math.log1p, (x) => x.plus(1).ln(), (x) => power(add(ONE, x), -1),
    { fold: at(ZERO, ZERO) }),
  log10: smooth(Math.log10, (x) => x.log(10),
    (x) => power(multiply(x, call("log", constant(10))), -1)),
  cbrt: smooth(Math.cbrt, (x) => x.cbrt(), (x) => scale(ratio(1, 3), power(call("cbrt", x), -2)),
    odd),
} satisfies Partial<FunctionRules<FunctionName>>;

type Partials = (args: readonly Expr[], position: number) => Expr;
const PARTIALS = new WeakMap<Expr, Partials>();

/** Its square is below a rounding. */
const NEAR = ratio(1, 2 ** 27);

/** f(x)/x, where f(x) = x + O(x²). Near 0 two terms of its series serve, for the derivative too. */
function over(name: keyof typeof SMOOTH, taylor: (n: number) => Rational): FunctionRule {
  const f = SMOOTH[name];
  const byDistance = (x: Expr, far: Expr, near: Expr) =>
    select(greater(absolute(x), constant(NEAR)), far, near);
  const quotient = (x: Expr) => divide(call(name, x), x);
  const derivative = (x: Expr) =>
    byDistance(
      x,
      divide(subtract(f.chain([x], 0, ONE), quotient(x)), x),
      add(constant(taylor(1)), scale(taylor(2).mul(2), x)),
    );
  return {
    ...smooth(
      (x) => (x === 0 ? 1 : f.value(x) / x),
      (x) => (x.isZero() ? new Precise(1) : f.precise(x).div(x)),
      derivative,
      INTERNAL,
    ),
    ...(f.symmetry ? even : { fold: at(ZERO, ONE) }),
    definition: (x) => byDistance(x, quotient(x), add(ONE, scale(taylor(1), x))),
    taylor,
  };
}

const evenSeries = (sign: number, divisor: (n: number) => Rational) => (n: number) =>
  n % 2 === 1 ? ratio(0) : ratio(sign ** (n / 2)).div(divisor(n + 1));

export const FUNCTIONS: FunctionRules<FunctionName> = {
  ...SMOOTH,
  ...PREDICATE_RULES,
  sinc: over("sin", evenSeries(-1, factorial)),
  sinhc: over("sinh", evenSeries(1, factorial)),
  atanc: over("atan", evenSeries(-1, ratio)),
  atanhc: over("atanh", evenSeries(1, ratio)),
  expc: over("expm1", (n) => factorial(n + 1).inverse()),
  logc: over("log1p", (n) => ratio((-1) ** n, n + 1)),
  pi: { value: () => Math.PI, precise: () => precisePi, chain: flat },
  /** A number that is known to a hundred digits, and so must not be folded as if it were exact. */
  inexact: { value: (x) => x, precise: (x) => x, chain: flat },
  atan2: {
    arity: 2,
    value: Math.atan2,
    precise: (y, x) => Precise.atan2(y, x),
    chain: ([y, x], position, slope) =>
      divide(multiply(position === 0 ? x : negate(y), slope), add(power(x, 2), power(y, 2))),
  },
  pow: {
    value: Math.pow,
    precise: (x, a) => x.pow(a),
    chain: ([x, a], position, slope) =>
      position === 0
        ? multiply(a, call("pow", x, call("lowered", a)), slope)
        : multiply(call("pow", x, a), call("log", x), slope),
    fold: (x, a) => (a.kind === "constant" ? power(x, a.value) : at(ONE, ONE)(x)),
  },
  /** a − 1, but 0 for a = 0: then the derivative a·x^(a−1) is 0 at x = 0 too. */
  lowered: {
    ...smooth(
      (a) => (a === 0 ? 0 : a - 1),
      (a) => (a.isZero() ? a : a.minus(1)),
      () => ONE,
      INTERNAL,
    ),
    fold: (a) => (a.kind !== "constant" ? undefined : a === ZERO ? a : subtract(a, ONE)),
    definition: (a) => select(equal(a, ZERO), ZERO, subtract(a, ONE)),
  },
  abs: { ...smooth(Math.abs, (x) => x.abs(), of("sign")), fold: absolute, piecewise: true },
  sign: {
    ...smooth(Math.sign, (x) => new Precise(Precise.sign(x)), flat, { symmetry: "odd" }),
    fold: (x) => (x.kind === "constant" ? constant(x.value.compare(0)) : undefined),
    piecewise: true,
  },
  min: extremum("min"),
  max: extremum("max"),
  /** The remainder of a whole number that is not negative. */
  mod: {
    value: (x, n) => x % n,
    precise: (x, n) => x.mod(n),
    chain: flat,
    fold: (x, n) =>
      x.kind === "constant" && n.kind === "constant" ? constant(x.value.mod(n.value)) : undefined,
  },
  /**
   * See `implicitFunction`. The value here is arbitrary, and serves the zero test: what vanishes
   * for an arbitrary function vanishes for the true one.
   */
  implicit: {
    value: (name, ...args) =>
      name * (1 + args.reduce((sum, x, k) => sum + Math.sin(x + k * name), 0) / 64),
    precise: (name, ...args) =>
      Precise.sum(...args.map((x, k) => x.plus(name.times(k)).sin()))
        .div(64)
        .plus(1)
        .times(name),
    chain: ([name, ...args], position, slope) =>
      multiply(PARTIALS.get(name)?.(args, position - 1) ?? ZERO, slope),
  },
  /** The largest size of an entry of an array. */
  largest: {
    value: (...entries) => entries.reduce((most, x) => Math.max(most, Math.abs(x)), 0),
    precise: (...entries) => Precise.max(...entries.map((x) => x.abs())),
    chain: flat,
    fold: at(ZERO, ZERO),
  },
  ceil: {
    ...smooth(Math.ceil, (x) => x.ceil(), flat, INTERNAL),
    fold: (x) => (x.kind === "constant" ? constant(Math.ceil(toNumber(x.value))) : undefined),
  },
};

export function ruleOf(name: CallName): FunctionRule {
  if (!Object.hasOwn(FUNCTIONS, name)) throw new Error(`The operation ${name} has no rule.`);
  return FUNCTIONS[name as FunctionName];
}

/** A call in normal form: folded if it can be, and with the sign of its argument taken out. */
export function call(name: CallName, ...args: Expr[]): Expr {
  const rule = ruleOf(name);
  const folded = rule.fold?.(...args);
  if (folded) return folded;
  if (!rule.symmetry || !isNegative(splitWeight(args[0])[0])) return rawCall(name, ...args);
  const mirrored = rawCall(name, negate(args[0]));
  return rule.symmetry === "odd" ? negate(mirrored) : mirrored;
}

/**
 * A function that is known only by its derivatives. Its calls hold `name` as their first argument,
 * and must be replaced before any code is made.
 */
export function implicitFunction(
  name: Variable,
  partials: Partials,
): (args: readonly Expr[]) => Expr {
  PARTIALS.set(name, partials);
  return (args) => rawCall("implicit", name, ...args);
}

export const isCall = (x: Expr, name: CallName): boolean => x.kind === "call" && x.name === name;

/** sin(x)/x */
export const sinc = of("sinc");
/** sinh(x)/x */
export const sinhc = of("sinhc");
/** atan(x)/x */
export const atanc = of("atanc");
/** atanh(x)/x */
export const atanhc = of("atanhc");
/** (eˣ − 1)/x */
export const expc = of("expc");
/** log(1 + x)/x */
export const logc = of("logc");

export const PI = call("pi");
