/**
 * The inverse of a Darboux chart θ(y) = (Q, P, C) that has no formula for it: Newton's method on
 * θ(y), starting from the old state.
 */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call, isCall, PI } from "../../algebra/graph/functions.js";
import { and, atMost, greater, less } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder, rebuild, substitution } from "../../algebra/graph/traverse.js";
import { matrixTimesVector, transpose, type Matrix } from "../../algebra/linear/matrix.js";
import {
  addVectors,
  dot,
  pairUp,
  scaleVector,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { fromDecimal } from "../../algebra/numbers/rational.js";
import { ProcedureBuilder, staged } from "../../kernel/language/builder.js";
import { selectAll } from "../../kernel/language/loop-state.js";
import type { Memory, Procedure } from "../../kernel/language/statements.js";
import type { Chart } from "../../model/core.js";
import { variablesOfChart } from "../../model/sections/mechanics/chart.js";
import { tangentsOf } from "../../systems/charts/canonical-form.js";
import type { System } from "../../systems/system.js";
import { valueOrNaN } from "../shared/not-a-number.js";

const MAX_ITERATIONS = constant(60);
/** For the relative residual. One more update follows, which squares it. */
const TOLERANCE = constant(fromDecimal("1e-9"));
/** Stands for an infinite residual, so that the first trial is accepted. */
const HUGE = constant(fromDecimal("1e300"));

const oneNorm = (v: Vector) => sumOf(v.map(absolute));

/** A⁻¹b by Gaussian elimination. A must be positive definite, since there is no pivoting. */
function solvePositiveDefinite(A: Matrix, b: Vector): Expr[] {
  if (b.length === 0) return [];
  const [firstRow, ...otherRows] = A;
  const [pivot, ...restOfRow] = firstRow;
  const multipliers = otherRows.map((row) => divide(row[0], pivot));
  const rest = solvePositiveDefinite(
    otherRows.map((row, i) =>
      subtractVectors(row.slice(1), scaleVector(multipliers[i], restOfRow)),
    ),
    subtractVectors(b.slice(1), scaleVector(b[0], multipliers)),
  );
  return [divide(subtract(b[0], dot(restOfRow, rest)), pivot), ...rest];
}

/**
 * θ′⁻¹ r, in two parts. A combination of the ∇C corrects the Casimirs. The rest lies within the
 * symplectic leaf, along ∂y/∂Q and ∂y/∂P, which are known as Poisson brackets.
 */
function newtonUpdate(bracket: Bracket, chart: Chart, residual: Vector): Expr[] {
  const tangents = tangentsOf(bracket, chart);
  const jacobian = variablesOfChart(chart).map(({ value }) => bracket.gradient(value));
  const normals = jacobian.slice(tangents.length);
  const gram = normals.map((normal) => matrixTimesVector(normals, normal));
  const weights = solvePositiveDefinite(gram, residual.slice(tangents.length));
  const acrossLeaves = bracket.state.map((_, k) =>
    sumOf(normals.map((normal, j) => multiply(weights[j], normal[k]))),
  );
  const remaining = tangents.map((_, j) => subtract(residual[j], dot(jacobian[j], acrossLeaves)));
  return addVectors(acrossLeaves, matrixTimesVector(transpose(tangents), remaining));
}

/** The angle plus the multiple of 2π that brings it nearest to `reference`. */
function nearestBranch(angle: Expr, reference: Expr): Expr {
  const period = add(PI, PI);
  const turns = call("ceil", subtract(divide(subtract(reference, angle), period), half(ONE)));
  return add(angle, multiply(period, turns));
}

/** What the iteration carries: the best y so far, its residual, and the update to try from it. */
interface Iterate {
  readonly residualNorm: Expr;
  readonly y: Vector;
  readonly update: Vector;
}

export class NewtonInverse {
  /** For each atan2 in the chart, the variable that holds its unwound value at the old state. */
  private readonly oldAngles = new Map<Expr, Variable>();
  /** Takes each atan2 in an expression on the branch that is nearest to its old value. */
  private readonly unwound: (x: Expr) => Expr;
  private readonly bracket: Bracket;
  private readonly theta: Vector;

  constructor(
    private readonly system: System,
    private readonly chart: Chart,
  ) {
    this.bracket = new Bracket(system.state, system.model.structure ?? []);
    this.theta = variablesOfChart(chart).map(({ value }) => value);
    for (const node of postorder(this.theta)) {
      if (isCall(node, "atan2")) this.oldAngles.set(node, variable("angle"));
    }
    this.unwound = memoisedFold((node, args) => {
      const oldAngle = this.oldAngles.get(node);
      return oldAngle ? nearestBranch(rebuild(node, args), oldAngle) : rebuild(node, args);
    });
  }

  /** The unwound angles, which a path must carry. `next` is the new state. */
  memory(next: Vector): Memory[] {
    const atNext = substitution(pairUp(this.system.state, next));
    return [...this.oldAngles].map(([angle, oldAngle]) => ({
      variable: oldAngle,
      start: angle,
      next: atNext(this.unwound(angle)),
      isRedundant: true,
    }));
  }

  /** The state at the point z = (Q, P), with the path's Casimirs. It is NaN if none is found. */
  procedureAt(z: Vector): Procedure {
    const { state, stateVector: current, zeroTest } = this.system;
    const builder = new ProcedureBuilder(zeroTest);
    const target = [...z, ...this.chart.casimirs.map((casimir) => casimir.variable)];
    const end = builder.doWhile<Iterate & { iterations: Expr }>(
      { residualNorm: HUGE, iterations: ZERO, y: current, update: state.map(() => ZERO) },
      (now) => {
        const tried = this.tryUpdate(builder, target, now);
        // Take the update if it lowers the residual. If not, or if the residual is NaN, halve it.
        const isBetter = less(tried.residualNorm, now.residualNorm);
        const next = {
          ...selectAll<Iterate>(isBetter, tried, { ...now, update: now.update.map(half) }),
          iterations: add(now.iterations, ONE),
        };
        const isUnconverged = greater(next.residualNorm, TOLERANCE);
        return {
          next,
          again: and(isUnconverged, less(next.iterations, MAX_ITERATIONS)),
          // One of Newton's updates from the root follows a small change of the target exactly.
          atEnd: { y: ["equals", addVectors(tried.y, tried.update)] },
        };
      },
      { y: state, update: staged(state, "update") },
    );
    const isConverged = atMost(end.residualNorm, TOLERANCE);
    const root = addVectors(end.y, end.update).map((x) => valueOrNaN(isConverged, x));
    return builder.finish(builder.assign(state, "found", root));
  }

  /** The point after the update, with its residual and its own update. */
  private tryUpdate(builder: ProcedureBuilder, target: Vector, now: Iterate): Iterate {
    const { state } = this.system;
    const trial = builder.assign(state, "trial", addVectors(now.y, now.update));
    const atTrial = substitution(pairUp(state, trial));
    const residual = this.theta.map((value, j) =>
      builder.define("residual", subtract(target[j], atTrial(this.unwound(value)))),
    );
    const relative = residual.map((r, j) => divide(r, this.scaleOf(this.theta[j], target[j])));
    const residualNorm = builder.define("residualNorm", oneNorm(relative));
    const update = newtonUpdate(this.bracket, this.chart, residual).map(atTrial);
    return { residualNorm, y: trial, update };
  }

  /** The size against which the residual in one component of θ is measured. */
  private scaleOf(component: Expr, target: Expr): Expr {
    const { state, stateVector: current } = this.system;
    const sensitivity = multiply(oneNorm(this.bracket.gradient(component)), oneNorm(current));
    // The last two terms serve where the component is 0, and so are all the terms that form it.
    return add(
      absolute(target),
      roundingScale(state)(component),
      scale(fromDecimal("1e-12"), sensitivity),
      divide(ONE, HUGE),
    );
  }
}
