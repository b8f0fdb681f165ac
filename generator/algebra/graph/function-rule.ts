/** What the algebra must know of a function. */
import type { Precise } from "../numbers/mathjs.js";
import type { Rational } from "../numbers/rational.js";
import type { Expr } from "./expression.js";
import type { FunctionName } from "./function-names.js";

export interface FunctionRule {
  /** How many arguments it takes in a model. Without this, a model cannot call it. */
  arity?: number;
  /** The value in doubles. */
  value(...args: number[]): number;
  /** The value to a hundred digits, for the zero test. */
  precise(...args: Precise[]): Precise;
  /** The chain rule: ∂f/∂args[position], times the `slope` of that argument. */
  chain(args: readonly Expr[], position: number, slope: Expr): Expr;
  /** A simpler expression for the call, if these arguments allow one. */
  fold?(...args: Expr[]): Expr | undefined;
  symmetry?: "odd" | "even";
  /** The function has a kink or a jump, across which orders of convergence do not hold. */
  piecewise?: boolean;
  /** For a function that the back ends lack: its value, in terms of functions that they have. */
  definition?(...args: Expr[]): Expr;
  /** The Taylor coefficient of xⁿ at 0, where the derivative's formula gives 0/0 there. */
  taylor?(n: number): Rational;
}

export type FunctionRules<Name extends FunctionName> = Readonly<Record<Name, FunctionRule>>;
