/**
 * Equations Y = y + F(Y, λ) together with conditions 0 = g(Y), as constraints give. No sweeps
 * converge on these, so all that can be substituted is, and the rest goes to Newton's method.
 */
import { along } from "../../algebra/calculus/derivative.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, divide, subtract } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { mentions, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import type { Solve, Statement } from "../language/statements.js";
import { cramer } from "./cramer.js";

/** target = base + increment */
export interface Update {
  readonly target: Variable;
  readonly base: Expr;
  readonly increment: Expr;
}

/** The multiplier, from 0, is to make the residual vanish. The two have one shape. */
export interface Condition {
  readonly multiplier: Variable;
  readonly residual: Expr;
}

/** Times ε, the rounding of expressions when every variable is rounded. */
export const roundingsOf = (values: Vector): Expr[] =>
  values.map(roundingScale([...variablesIn(values)]));

function rootSolve(
  unknowns: readonly Variable[],
  residuals: Vector,
  roots: readonly Variable[],
  bases: Vector,
  failure?: string,
): Statement[] {
  const isLinear = residuals.map(degreeIn(unknowns)).every((degree) => degree <= 1);
  const isScalar = unknowns.every(({ shape }) => shape.length === 0);
  if (isLinear && isScalar && unknowns.length <= 2)
    return cramer(unknowns, residuals, roots, { failure });

  const zeros = unknowns.map(() => ZERO);
  const atStart = substitution(pairUp(unknowns, zeros));
  // A stage's terms may all vanish at the start, so their rounding must follow the unknowns.
  const hasStages = bases.some((base) => base !== ZERO);
  const roundings = roundingsOf(hasStages ? residuals : residuals.map(atStart));
  const solve: Solve = {
    kind: "solve",
    unknowns,
    prelude: [],
    images: residuals,
    roots,
    bases,
    roundings,
    isLinear,
    failure,
  };
  if (!isScalar || unknowns.length > 1) return [{ ...solve, form: "root" }];

  // For one unknown, the sweeps in line can be Newton's own.
  const slope = along([[unknowns[0], ONE]])(residuals[0]);
  const size = divide(roundings[0], atStart(slope));
  return [
    {
      ...solve,
      images: [subtract(unknowns[0], divide(residuals[0], slope))],
      bases: [size],
      roundings: zeros,
    },
  ];
}

/** Without a `failure`, a solve that fails gives NaN. */
export function solveWithConditions(
  updates: readonly Update[],
  conditions: readonly Condition[],
  failure?: string,
): Statement[] {
  let [kept, residuals] = [[...updates], conditions.map(({ residual }) => residual)];
  const eliminated: Update[] = [];
  for (const { target } of updates) {
    const own = kept.find((update) => update.target === target);
    if (!own || mentions([target])(own.increment)) continue;
    const inline = substitution([[target, add(own.base, own.increment)]]);
    kept = kept
      .filter((update) => update !== own)
      .map((update) => ({ ...update, increment: inline(update.increment) }));
    residuals = residuals.map(inline);
    eliminated.unshift(own);
  }

  const multipliers = conditions.map(({ multiplier }) => multiplier);
  const roots = [
    ...kept.map(({ target }) => variable(`d${target.name}`, target.shape)),
    ...multipliers,
  ];
  const unknowns = roots.map(({ name, shape }) => variable(name, shape));
  const trial = substitution([
    ...kept.map(({ target, base }, k) => [target, add(base, entry(unknowns[k]))] as const),
    ...pairUp(multipliers, unknowns.slice(kept.length).map(entry)),
  ]);
  const all = [
    ...kept.map(({ increment }, k) => subtract(entry(unknowns[k]), trial(increment))),
    ...residuals.map(trial),
  ];
  const assignments = [
    ...kept.map((update, k) => ({ ...update, increment: entry(roots[k]) })),
    ...eliminated,
  ].map(({ target, base, increment }): Statement => ({
    kind: "assign",
    targets: [target],
    values: [add(base, increment)],
  }));
  const bases = [...kept.map(({ base }) => base), ...multipliers.map(() => ZERO)];
  return [...rootSolve(unknowns, all, roots, bases, failure), ...assignments];
}
