/** The state at a point of a chart that has no inverse, by Newton's method from the old state. */
import { Bracket } from "../../algebra/calculus/bracket.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  scale,
  squareRoot,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, isCall, PI } from "../../algebra/graph/functions.js";
import { isPositive, select } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder, rebuild, substitution } from "../../algebra/graph/traverse.js";
import { applied, transposed, type Matrix } from "../../algebra/linear/matrix.js";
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
import type { Memory, Procedure } from "../../kernel/language/statements.js";
import type { Chart } from "../../model/model.js";
import { variablesOf } from "../../model/sections/chart.js";
import { tangentsOf } from "../../systems/charts/canonical-form.js";
import type { System } from "../../systems/system.js";

const MOST_UPDATES = 60;
/** Of the residual before the last update, which squares it. */
const TOLERANCE = constant(fromDecimal("1e-9"));
const HUGE = constant(fromDecimal("1e300"));

/** Elimination without pivots, which suits a positive definite matrix. */
function solveDefinite(A: Matrix, b: Vector): Expr[] {
  if (b.length === 0) return [];
  const [[pivot, ...row], ...others] = A;
  const ratios = others.map(([first]) => divide(first, pivot));
  const rest = solveDefinite(
    others.map((other, i) => subtractVectors(other.slice(1), scaleVector(ratios[i], row))),
    subtractVectors(b.slice(1), scaleVector(b[0], ratios)),
  );
  return [divide(subtract(b[0], dot(row, rest)), pivot), ...rest];
}

/** θ′⁻¹ r: across the leaves along the ∇C, then within the leaf along ∂y/∂Q and ∂y/∂P. */
function newtonUpdate(bracket: Bracket, chart: Chart, residual: Vector): Expr[] {
  const tangents = tangentsOf(bracket, chart);
  const slopes = variablesOf(chart).map(({ value }) => bracket.gradient(value));
  const normals = slopes.slice(tangents.length);
  const weights = solveDefinite(
    normals.map((normal) => applied(normals, normal)),
    residual.slice(tangents.length),
  );
  const across = bracket.state.map((_, k) =>
    dot(
      weights,
      normals.map((normal) => normal[k]),
    ),
  );
  const left = tangents.map((_, j) => subtract(residual[j], dot(slopes[j], across)));
  return addVectors(across, applied(transposed(tangents), left));
}

export class NewtonInverse {
  /** Each atan2 of the chart, unwound. It tells Newton's method which branch the old state is on. */
  private readonly angles: { raw: Expr; unwound: Memory["variable"] }[];
  private readonly onBranch: (x: Expr) => Expr;

  constructor(
    private readonly system: System,
    private readonly chart: Chart,
  ) {
    const values = variablesOf(chart).map(({ value }) => value);
    this.angles = postorder(values)
      .filter((node) => isCall(node, "atan2"))
      .map((raw) => ({ raw, unwound: variable("angle") }));
    this.onBranch = memoisedFold((node, args) => {
      const [raw, turn] = [rebuild(node, args), add(PI, PI)];
      const old = this.angles.find((angle) => angle.raw === node)?.unwound;
      if (!old) return raw;
      return add(
        raw,
        multiply(turn, call("ceil", subtract(divide(subtract(old, raw), turn), half(ONE)))),
      );
    });
  }

  memory(next: Vector): Memory[] {
    const atNext = substitution(pairUp(this.system.state, next));
    return this.angles.map(({ raw, unwound }) => ({
      variable: unwound,
      start: raw,
      next: atNext(this.onBranch(raw)),
      isRedundant: true,
    }));
  }

  /** From the values of Q and P to the state, which is NaN if none is found. */
  procedure(target: Vector): Procedure {
    const { system, chart } = this;
    const { state, current, model } = system;
    const bracket = new Bracket(state, model.structure ?? []);
    const all = variablesOf(chart);
    const wanted = [...target, ...chart.casimirs.map((item) => item.variable)];
    const length = (v: Vector) => sumOf(v.map(absolute));
    // The last term serves a component that is 0, and whose terms are too.
    const sizes = all.map(({ value }, j) =>
      add(
        absolute(wanted[j]),
        roundingScale(state)(value),
        scale(fromDecimal("1e-12"), multiply(length(bracket.gradient(value)), length(current))),
        divide(ONE, HUGE),
      ),
    );

    const builder = new ProcedureBuilder(system.zeroTest);
    const unpack = ([misfit, count, ...rest]: Vector) => ({
      misfit,
      count,
      y: rest.slice(0, state.length),
      update: rest.slice(state.length),
    });
    const goesOn = ([misfit, count]: Vector) =>
      select(
        isPositive(subtract(constant(MOST_UPDATES), count)),
        subtract(misfit, TOLERANCE),
        ZERO,
      );
    const slots = [variable("misfit"), variable("updates"), ...state, ...staged(state, "update")];
    const end = builder.loop(
      slots,
      [HUGE, ZERO, ...current, ...state.map(() => ZERO)],
      (values) => {
        const now = unpack(values);
        const trial = builder.assign(state, "trial", addVectors(now.y, now.update));
        const atTrial = substitution(pairUp(state, trial));
        const residual = all.map(({ value }, j) =>
          builder.define("residual", subtract(wanted[j], atTrial(this.onBranch(value)))),
        );
        const misfit = builder.define(
          "misfit",
          length(residual.map((r, j) => divide(r, sizes[j]))),
        );
        const count = add(now.count, ONE);
        const accepted = [
          misfit,
          count,
          ...trial,
          ...newtonUpdate(bracket, chart, residual).map(atTrial),
        ];
        const halved = [now.misfit, count, ...now.y, ...now.update.map(half)];
        const next = values.map((old, k) =>
          select(
            isPositive(goesOn(values)),
            select(isPositive(subtract(now.misfit, misfit)), accepted[k], halved[k]),
            old,
          ),
        );
        return { next, goesOn: goesOn(next) };
      },
    );
    const { misfit, y, update } = unpack(end);
    const poison = squareRoot(negate(call("max", ZERO, subtract(misfit, TOLERANCE))));
    return builder.finish(
      builder.assign(
        state,
        "found",
        addVectors(y, update).map((x) => add(x, poison)),
      ),
    );
  }
}
