/**
 * The functions of the graph. To add one, write its rule in the table here (function-rule.ts
 * explains the fields), and list its name in function-names.ts.
 */
import { Precise } from "../numbers/mathjs.js";
import { isNegative, ratio } from "../numbers/rational.js";
import {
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
import { constant, ONE, ZERO, type Expr } from "./expression.js";
import type { CallName, FunctionName } from "./function-names.js";
import { oneAtZero, zeroAtZero, type FunctionRule, type FunctionRules } from "./function-rule.js";
import { PREDICATE_RULES } from "./predicates.js";
import { besselRule } from "./rules/bessel.js";
import { errorFunctionRules } from "./rules/error-function.js";
import { INTERNAL_RULES } from "./rules/internal.js";
import { piecewiseRules } from "./rules/piecewise.js";
import { POLYNOMIAL_RULE } from "./rules/polynomial.js";
import { quotientRules } from "./rules/quotients.js";
import { reciprocalRules } from "./rules/reciprocals.js";
import { wholePartRules } from "./rules/whole-parts.js";

const onePlusSquare = (x: Expr) => add(ONE, power(x, 2));
const oneMinusSquare = (x: Expr) => subtract(ONE, power(x, 2));
const reciprocalRoot = (x: Expr) => power(x, HALF.neg());
const argumentOf = (name: FunctionName, x: Expr) => (isCall(x, name) ? x.args[0] : undefined);

const SMOOTH_RULES = {
  sin: {
    arity: 1,
    value: Math.sin,
    precise: (x) => x.sin(),
    derivative: (x) => call("cos", x),
    antiderivative: (x) => negate(call("cos", x)),
    symmetry: "odd",
    fold: zeroAtZero,
  },
  cos: {
    arity: 1,
    value: Math.cos,
    precise: (x) => x.cos(),
    derivative: (x) => negate(call("sin", x)),
    antiderivative: (x) => call("sin", x),
    symmetry: "even",
    fold: oneAtZero,
  },
  tan: {
    arity: 1,
    value: Math.tan,
    precise: (x) => x.tan(),
    derivative: (x) => onePlusSquare(call("tan", x)),
    symmetry: "odd",
    fold: zeroAtZero,
  },
  asin: {
    arity: 1,
    value: Math.asin,
    precise: (x) => x.asin(),
    derivative: (x) => reciprocalRoot(oneMinusSquare(x)),
    inverse: "sin",
    symmetry: "odd",
    fold: zeroAtZero,
  },
  acos: {
    arity: 1,
    value: Math.acos,
    precise: (x) => x.acos(),
    derivative: (x) => negate(reciprocalRoot(oneMinusSquare(x))),
  },
  atan: {
    arity: 1,
    value: Math.atan,
    precise: (x) => x.atan(),
    derivative: (x) => power(onePlusSquare(x), -1),
    inverse: "tan",
    symmetry: "odd",
    fold: zeroAtZero,
  },
  sinh: {
    arity: 1,
    value: Math.sinh,
    precise: (x) => x.sinh(),
    derivative: (x) => call("cosh", x),
    antiderivative: (x) => call("cosh", x),
    inverse: "asinh",
    symmetry: "odd",
    saturates: true,
    fold: zeroAtZero,
  },
  cosh: {
    arity: 1,
    value: Math.cosh,
    precise: (x) => x.cosh(),
    derivative: (x) => call("sinh", x),
    antiderivative: (x) => call("sinh", x),
    symmetry: "even",
    saturates: true,
    fold: oneAtZero,
  },
  tanh: {
    arity: 1,
    value: Math.tanh,
    precise: (x) => x.tanh(),
    // 1 − tanh² would cancel in the tails, and powers of cosh would overflow there.
    derivative: (x) => power(call("sech", x), 2),
    symmetry: "odd",
    saturates: true,
    fold: zeroAtZero,
  },
  sech: {
    arity: 1,
    value: (x) => 1 / Math.cosh(x),
    precise: (x) => x.cosh().pow(-1),
    derivative: (x) => negate(multiply(call("sech", x), call("tanh", x))),
    definition: (x) => power(call("cosh", x), -1),
    symmetry: "even",
    saturates: true,
    fold: oneAtZero,
  },
  asinh: {
    arity: 1,
    value: Math.asinh,
    precise: (x) => x.asinh(),
    derivative: (x) => reciprocalRoot(onePlusSquare(x)),
    symmetry: "odd",
    fold: zeroAtZero,
  },
  acosh: {
    arity: 1,
    value: Math.acosh,
    precise: (x) => x.acosh(),
    derivative: (x) => reciprocalRoot(negate(oneMinusSquare(x))),
  },
  atanh: {
    arity: 1,
    value: Math.atanh,
    precise: (x) => x.atanh(),
    derivative: (x) => power(oneMinusSquare(x), -1),
    symmetry: "odd",
    fold: zeroAtZero,
  },
  exp: {
    arity: 1,
    value: Math.exp,
    precise: (x) => x.exp(),
    derivative: (x) => call("exp", x),
    inverse: "log",
    saturates: true,
    fold: (x) => (x === ZERO ? ONE : argumentOf("log", x)),
  },
  expm1: {
    arity: 1,
    value: Math.expm1,
    precise: (x) => x.exp().minus(1),
    derivative: (x) => call("exp", x),
    saturates: true,
    fold: zeroAtZero,
  },
  log: {
    arity: 1,
    value: Math.log,
    precise: (x) => x.ln(),
    derivative: (x) => power(x, -1),
    inverse: "exp",
    fold: (x) => (x === ONE ? ZERO : argumentOf("exp", x)),
  },
  log1p: {
    arity: 1,
    value: Math.log1p,
    precise: (x) => x.plus(1).ln(),
    derivative: (x) => power(add(ONE, x), -1),
    fold: zeroAtZero,
  },
  log10: {
    arity: 1,
    value: Math.log10,
    precise: (x) => x.log(10),
    derivative: (x) => power(multiply(x, call("log", constant(10))), -1),
  },
  cbrt: {
    arity: 1,
    value: Math.cbrt,
    precise: (x) => x.cbrt(),
    derivative: (x) => scale(ratio(1, 3), power(call("cbrt", x), -2)),
    symmetry: "odd",
    fold: zeroAtZero,
  },
  atan2: {
    arity: 2,
    value: Math.atan2,
    precise: (y, x) => Precise.atan2(y, x),
    chain: ([y, x], position, slope) =>
      divide(multiply(position === 0 ? x : negate(y), slope), add(power(x, 2), power(y, 2))),
  },
  ...errorFunctionRules(call),
  besselj: besselRule(call),
  /** It always folds to a root, so that its square is a polynomial. */
  /** xᵃ, for an exponent that is not a rational constant. A model writes it as x^a. */
  pow: {
    value: Math.pow,
    precise: (x, a) => x.pow(a),
    chain([x, a], position, slope) {
      if (position === 0) return multiply(a, call("pow", x, call("lowered", a)), slope);
      return multiply(call("pow", x, a), call("log", x), slope);
    },
    fold(x, a) {
      if (a.kind === "constant") return power(x, a.value);
      return x === ONE ? ONE : undefined;
    },
  },
} satisfies Partial<FunctionRules<FunctionName>>;

/** The rule of every function. The compiler checks that the rules and the listed names agree. */
export const FUNCTIONS: FunctionRules<FunctionName> = {
  ...SMOOTH_RULES,
  ...piecewiseRules(call),
  ...wholePartRules(call),
  ...quotientRules(call, SMOOTH_RULES),
  ...reciprocalRules(call, SMOOTH_RULES),
  polynomial: POLYNOMIAL_RULE,
  ...PREDICATE_RULES,
  ...INTERNAL_RULES,
};

/** Throws for a machine operation, which only a lowered graph holds. */
export function ruleOf(name: CallName): FunctionRule {
  if (!Object.hasOwn(FUNCTIONS, name)) throw new Error(`The operation ${name} has no rule.`);
  return FUNCTIONS[name as FunctionName];
}

/** A call in normal form: folded if it can be, and with the sign of its argument taken out. */
export function call(name: CallName, ...args: Expr[]): Expr {
  const rule = ruleOf(name);
  const folded = rule.fold?.(...args);
  if (folded) return folded;
  if (!rule.symmetry) return rawCall(name, ...args);
  const [weight] = splitWeight(args[0]);
  if (!isNegative(weight)) return rawCall(name, ...args);
  const mirrored = rawCall(name, negate(args[0]));
  return rule.symmetry === "odd" ? negate(mirrored) : mirrored;
}

export const isCall = (x: Expr, name: CallName): boolean => x.kind === "call" && x.name === name;

/** sin(x)/x */
export const sinc = (x: Expr): Expr => call("sinc", x);
/** sinh(x)/x */
export const sinhc = (x: Expr): Expr => call("sinhc", x);
/** atan(x)/x */
export const atanc = (x: Expr): Expr => call("atanc", x);
/** atanh(x)/x */
export const atanhc = (x: Expr): Expr => call("atanhc", x);
/** (eˣ − 1)/x */
export const expc = (x: Expr): Expr => call("expc", x);
/** log(1 + x)/x */
export const logc = (x: Expr): Expr => call("logc", x);

export const PI = call("pi");
