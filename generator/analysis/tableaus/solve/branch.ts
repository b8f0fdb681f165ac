/** One case in the solution of a system of equations, and the changes that lead to further cases. */
import type { Expr, Variable } from "../../../algebra/graph/expression.js";
import { substitution } from "../../../algebra/graph/traverse.js";

/** A partial solution, with the assumptions under which it holds. */
export interface Branch {
  /** The unknowns that are solved for, in terms of those that are not. */
  readonly values: ReadonlyMap<Variable, Expr>;
  /** What is left to solve. Each expression is to equal 0. */
  readonly equations: readonly Expr[];
  /** The expressions that have been divided by. */
  readonly nonZero: readonly Expr[];
  /** The expressions whose square roots have been taken. */
  readonly nonNegative: readonly Expr[];
}

/** Whether no equation is left, so that the branch is a family of solutions. */
export function isSolved(branch: Branch): boolean {
  return branch.equations.length === 0;
}

/** The branch without one equation, and with any replacements ahead of the rest. */
export function replaceEquation(branch: Branch, equation: Expr, ...replacements: Expr[]): Branch {
  const others = branch.equations.filter((other) => other !== equation);
  return { ...branch, equations: [...replacements, ...others] };
}

/** The branch with the assumption x ≠ 0. */
export function assumeNonZero(branch: Branch, x: Expr): Branch {
  return { ...branch, nonZero: [...branch.nonZero, x] };
}

/** The branch with the assumption x ≥ 0. */
export function assumeNonNegative(branch: Branch, x: Expr): Branch {
  return { ...branch, nonNegative: [...branch.nonNegative, x] };
}

/** The branch with a value put in for an unknown, everywhere. */
export function assignUnknown(branch: Branch, unknown: Variable, value: Expr): Branch {
  const substitute = substitution([[unknown, value]]);
  const values = new Map<Variable, Expr>();
  for (const [solved, oldValue] of branch.values) values.set(solved, substitute(oldValue));
  values.set(unknown, value);
  return {
    values,
    equations: branch.equations.map(substitute),
    nonZero: branch.nonZero.map(substitute),
    nonNegative: branch.nonNegative.map(substitute),
  };
}
