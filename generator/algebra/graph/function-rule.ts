/** A rule is what the algebra knows of one function. */
import type { Precise } from "../numbers/mathjs.js";
import type { Rational } from "../numbers/rational.js";
import { multiply } from "./arithmetic.js";
import { ONE, ZERO, type Expr } from "./expression.js";
import type { FunctionName } from "./function-names.js";

/** Every function has its two values and its derivative. The other fields are optional. */
export type FunctionRule = Properties & (Derivative | ChainRule);

interface Properties {
  /** How many arguments the function takes in a model. Without this, a model cannot call it. */
  arity?: number;
  /** What is wrong with these arguments in a model, and what to write instead. Undefined if nothing is. */
  argumentFault?(...args: Expr[]): string | undefined;
  /** The value in doubles. */
  value(...args: number[]): number;
  /** The value to a hundred digits, for the zero test. */
  precise(...args: Precise[]): Precise;
  /** For a function that the back ends lack: its value, in terms of functions that they have. */
  definition?(...args: Expr[]): Expr;
  /**
   * For a function that only mends a formula at some points: that formula. Divided differences use
   * it, and readers are shown it unless a model can call the function.
   */
  formula?(...args: Expr[]): Expr;
  /** A simpler expression for the call, if these arguments allow one. */
  fold?(...args: Expr[]): Expr | undefined;
  /** For a function of one argument. It lets f(x) and f(−x) share a node. */
  symmetry?: "odd" | "even";
  /**
   * A function that is not smooth must say whether it has kinks only, or jumps too. Orders of
   * convergence do not hold across either.
   */
  piecewise?: "kinks" | "jumps";
  /**
   * A function that grows, decays or levels off exponentially must say so. The zero test then
   * distrusts samples far out, where a true term could hide below every precision. One that
   * levels off as exp(−x²) does is "gaussian".
   */
  saturates?: true | "gaussian";
  /** The function g with g(f(x)) = x. Without it, an equation f(x) = y is not solved for x. */
  inverse?: FunctionName;
  /** ∫f(x) dx. Without it, an integral that holds the function is not found in closed form. */
  antiderivative?(x: Expr): Expr;
  /** The Taylor coefficient of xⁿ at 0, for a function whose derivative's formula is 0/0 there. */
  taylor?(n: number): Rational;
}

interface Derivative {
  /** f′(x), for a function of one argument. */
  derivative(x: Expr): Expr;
}

interface ChainRule {
  /** For any number of arguments: ∂f/∂args[position], times the `slope` of that argument. */
  chain(args: readonly Expr[], position: number, slope: Expr): Expr;
}

export type FunctionRules<Name extends FunctionName> = Readonly<Record<Name, FunctionRule>>;

/** Builds a call. The files in rules/ are given `call`, as functions.ts imports them. */
export type CallBuilder = (name: FunctionName, ...args: Expr[]) => Expr;

/** ∂f/∂args[position] times `slope`, in whichever form the rule gives its derivative. */
export function differentiateCall(
  rule: FunctionRule,
  args: readonly Expr[],
  position: number,
  slope: Expr,
): Expr {
  if ("chain" in rule) return rule.chain(args, position, slope);
  return multiply(rule.derivative(args[0]), slope);
}

/** The `fold` of a function with f(0) = 0. */
export const zeroAtZero = (x: Expr): Expr | undefined => (x === ZERO ? ZERO : undefined);

/** The `fold` of a function with f(0) = 1. */
export const oneAtZero = (x: Expr): Expr | undefined => (x === ZERO ? ONE : undefined);
