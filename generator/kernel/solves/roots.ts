/**
 * Equations Y = y + F(Y, λ) together with conditions 0 = g(Y), as constraints give. Fixed-point
 * sweeps do not converge on these. So every Y that is explicit is eliminated, and what remains goes
 * to Newton's method.
 */
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, divide, subtract } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { mentions, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import type { Assign, Solve, Statement } from "../language/statements.js";
import { cramer } from "./cramer.js";

/** target = base + increment */
export interface Update {
  readonly target: Variable;
  readonly base: Expr;
  readonly increment: Expr;
}

/** residual = 0, with the multiplier that is solved for to make it so. The two have one shape. */
export interface Condition {
  readonly multiplier: Variable;
  readonly residual: Expr;
}

/** The statement that evaluates updates. None of them may use the target of another. */
export function assignmentOf(updates: readonly Update[]): Assign {
  return {
    kind: "assign",
    targets: updates.map(({ target }) => target),
    values: updates.map(({ base, increment }) => add(base, increment)),
  };
}

/** Whether linear equations in these unknowns are few enough for a closed form. */
export function suitsCramersRule(unknowns: readonly Variable[]): boolean {
  return unknowns.length <= 2 && unknowns.every(({ shape }) => shape.length === 0);
}

/** The rounding errors of expressions, in units of ε, when every variable in them is rounded. */
export function roundingErrorsOf(values: Vector): Expr[] {
  return values.map(roundingScale([...variablesIn(values)]));
}

/**
 * The statements that give the targets and the multipliers their values. The search for the
 * multipliers starts from 0. Without a `failure`, a solve that fails gives NaN.
 */
export function solveWithConditions(
  updates: readonly Update[],
  conditions: readonly Condition[],
  failure?: string,
): Statement[] {
  const { implicit, eliminated, residuals } = eliminateExplicit(updates, conditions);

  // The unknowns are the increments of the implicit updates, and then the multipliers.
  const multipliers = conditions.map(({ multiplier }) => multiplier);
  const increments = implicit.map(({ target }) => variable(`d${target.name}`, target.shape));
  const roots = [...increments, ...multipliers];
  const unknowns = roots.map(({ name, shape }) => variable(name, shape));
  const inUnknowns = substitution([
    ...implicit.map(
      ({ target, base }, k) => [target, add(base, generalEntry(unknowns[k]))] as const,
    ),
    ...pairUp(multipliers, unknowns.slice(implicit.length).map(generalEntry)),
  ]);
  const allResiduals = [
    ...implicit.map(({ increment }, k) =>
      subtract(generalEntry(unknowns[k]), inUnknowns(increment)),
    ),
    ...residuals.map(inUnknowns),
  ];

  const solved = implicit.map((update, k) => ({
    ...update,
    increment: generalEntry(increments[k]),
  }));
  const assignments = [...solved, ...eliminated].map((update) => assignmentOf([update]));
  const bases = [...implicit.map(({ base }) => base), ...multipliers.map(() => ZERO)];
  return [...findRoots(unknowns, allResiduals, roots, bases, failure), ...assignments];
}

/** A system of updates and conditions, after elimination. */
interface ReducedSystem {
  /** The updates whose increments depend on their own targets. */
  readonly implicit: readonly Update[];
  /** The other updates, in an order in which they can be evaluated once the rest is solved. */
  readonly eliminated: readonly Update[];
  /** The residuals of the conditions, with no eliminated target in them. */
  readonly residuals: Vector;
}

/** Substitutes, in turn, each update that does not depend on its own target into all the rest. */
function eliminateExplicit(
  updates: readonly Update[],
  conditions: readonly Condition[],
): ReducedSystem {
  let remaining = updates;
  let residuals = conditions.map(({ residual }) => residual);
  const eliminated: Update[] = [];
  for (const { target } of updates) {
    const update = remaining.find((other) => other.target === target);
    if (!update || mentions([target])(update.increment)) continue;
    const eliminate = substitution([[target, add(update.base, update.increment)]]);
    remaining = remaining
      .filter((other) => other !== update)
      .map((other) => ({ ...other, increment: eliminate(other.increment) }));
    residuals = residuals.map(eliminate);
    eliminated.unshift(update);
  }
  return { implicit: remaining, eliminated, residuals };
}

/** The statements that solve residuals = 0, and put the solution in `roots`. */
function findRoots(
  unknowns: readonly Variable[],
  residuals: Vector,
  roots: readonly Variable[],
  bases: Vector,
  failure?: string,
): Statement[] {
  const isLinear = residuals.map(degreeIn(unknowns)).every((degree) => degree <= 1);
  if (isLinear && suitsCramersRule(unknowns))
    return cramer(unknowns, residuals, roots, { failure });

  const atZero = substitution(unknowns.map((unknown) => [unknown, ZERO]));
  // The terms of a stage's equation may all vanish at 0, so their rounding must follow the unknowns.
  const hasStages = bases.some((base) => base !== ZERO);
  const solve: Solve = {
    kind: "solve",
    unknowns,
    prelude: [],
    images: residuals,
    roots,
    bases,
    roundings: roundingErrorsOf(hasStages ? residuals : residuals.map(atZero)),
    isLinear,
    failure,
  };
  const isOneScalar = unknowns.length === 1 && unknowns[0].shape.length === 0;
  return [isOneScalar ? asNewtonIteration(solve, atZero) : { ...solve, form: "root" }];
}

/**
 * g(x) = 0 for one scalar, as the fixed point of x − g(x)/g′(x). The inlined sweeps are then
 * Newton's method, with no call of the runtime. The scale of x is the rounding error of g over g′.
 */
function asNewtonIteration(solve: Solve, atZero: (x: Expr) => Expr): Solve {
  const [x] = solve.unknowns;
  const [residual] = solve.images;
  const derivative = derivativeAlong([[x, ONE]])(residual);
  const scale = divide(solve.roundings[0], atZero(derivative));
  return {
    ...solve,
    images: [subtract(x, divide(residual, derivative))],
    bases: [scale],
    roundings: [ZERO],
  };
}
