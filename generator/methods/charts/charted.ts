/**
 * A canonical scheme on a Poisson model. The path carries (Q, P, C) from step to step, so that the
 * Casimirs cannot drift and angles unwind. The state is read off after each step.
 */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { absolute, add, scale, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { constant, type Expr } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { asPredicate, finite, less } from "../../algebra/graph/predicates.js";
import { postorder, substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { fromDecimal } from "../../algebra/numbers/rational.js";
import { inFull, writtenSize } from "../../algebra/print/formulas.js";
import { POISSON_STRUCTURE, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { ENERGY, EVERY_CASIMIR } from "../../guarantees/invariants.js";
import { staged } from "../../kernel/language/builder.js";
import { copied } from "../../kernel/language/inline.js";
import type { Memory, Require, Statement } from "../../kernel/language/statements.js";
import type { Chart } from "../../model/model.js";
import { variablesOf } from "../../model/sections/chart.js";
import { canonicalForm, stateInChart } from "../../systems/charts/canonical-form.js";
import { System } from "../../systems/system.js";
import type { Derivation } from "../framework/method.js";
import { NewtonInverse } from "./newton-inverse.js";
import { resolved } from "./resolve.js";

const LARGEST_QUOTED = 60;

function describeChart({ coordinates, momenta }: Chart): string {
  const pairs = [...coordinates, ...momenta];
  const size = writtenSize();
  if (pairs.reduce((sum, { value }) => sum + size(value), 0) > LARGEST_QUOTED) return "the chart";
  return `the chart (${pairs.map(({ variable, value }) => `${variable.name} = ${inFull(value)}`).join(", ")})`;
}

const requireFinite = (values: Vector, failure: string): Require => ({
  kind: "require",
  condition: finite(sumOf(values.map(absolute))),
  failure,
});

/** Passes if a difference, which should vanish, is no more than the rounding of the variables could cause. */
function vanishes(difference: Expr, moving: System["state"], failure: string): Require {
  const allowed = add(
    scale(fromDecimal("1e-9"), roundingScale(moving)(difference)),
    constant(fromDecimal("1e-300")),
  );
  return {
    kind: "require",
    condition: less(absolute(difference), allowed),
    failure,
  };
}

function startChecks(system: System, chart: Chart): Require[] {
  const failure = `for these parameters, the initial state is outside ${describeChart(chart)}`;
  const all = variablesOf(chart);
  const values = all.map(({ value }) => value);
  const back =
    chart.inverse?.map(substitution(all.map(({ variable, value }) => [variable, value]))) ?? [];
  return [
    requireFinite([...values, ...values.flatMap(system.gradient)], failure),
    ...back
      .map((y, k) => subtract(y, system.current[k]))
      .filter(({ kind }) => kind !== "constant")
      .map((difference) =>
        vanishes(
          difference,
          [...system.state, ...system.model.parameters],
          `${failure}, or on another branch than its inverse`,
        ),
      ),
  ];
}

/** An inverse may go on past the chart's edge, as y = Q² does. Only an angle may fail to come back. */
function edgeChecks(system: System, chart: Chart, next: Vector, failure: string): Require[] {
  const { state, zeroTest } = system;
  const isAngle = (node: Expr) =>
    isCall(node, "atan2") ||
    (isCall(node, "atan") && state.filter((y) => variablesIn([node]).has(y)).length > 1);
  const pairs = [...chart.coordinates, ...chart.momenta];
  const moving = pairs.map(({ variable }) => variable);
  const atNext = substitution(pairUp(moving, next));
  return pairs.flatMap(({ variable, value }) => {
    if (!chart.inverse || postorder([value]).some(isAngle)) return [];
    const difference = subtract(substitution(pairUp(state, chart.inverse))(value), variable);
    if (zeroTest.isZero(difference)) return [];
    const check = vanishes(difference, moving, failure);
    return [{ ...check, condition: asPredicate(atNext(check.condition)) }];
  });
}

function withNote(statement: Statement, note: string): Statement {
  if ("body" in statement)
    return { ...statement, body: statement.body.map((inner) => withNote(inner, note)) };
  return "failure" in statement && statement.failure
    ? { ...statement, failure: statement.failure + note }
    : statement;
}

function guaranteesOf({ preserves }: Derivation): Guarantee[] {
  return [
    ...(preserves.includes(SYMPLECTIC_FORM) ? [POISSON_STRUCTURE] : []),
    EVERY_CASIMIR,
    ...preserves.filter((guarantee) => guarantee === ENERGY),
  ];
}

export class Charted {
  /** The model in the chart's variables. */
  readonly canonical: System;
  private readonly stateAt: (z: Vector) => Vector;

  constructor(
    private readonly system: System,
    private readonly chart: Chart,
  ) {
    this.stateAt = stateInChart(system.model, chart);
    const z = [...chart.coordinates, ...chart.momenta].map(({ variable }) => variable);
    this.canonical = new System(canonicalForm(system.model, chart, this.stateAt(z)));
  }

  wrap(base: Derivation): Derivation {
    const { system, chart, stateAt } = this;
    const { step } = base;
    const all = variablesOf(chart);
    const fromState = substitution(all.map(({ variable, value }) => [variable, value]));
    const newton = new NewtonInverse(system, chart);
    const update = chart.inverse
      ? { ...step.update, results: stateAt(step.update.results) }
      : resolved(
          { ...step.update, results: stateAt(step.update.results) },
          { calls: stateAt, procedure: (point) => newton.procedure(point) },
          stateAt(step.state).map((call, k) => [call, system.current[k]]),
        );

    const next = staged(system.state, "next");
    const hasLeft = `the path left ${describeChart(chart)}`;
    const failure = `${hasLeft}; try a shorter step, another chart, or a method that needs none`;
    const statements: Statement[] = [
      ...update.statements.map((statement) => withNote(statement, `. Or else ${hasLeft}`)),
      { kind: "assign", targets: next, values: update.results },
      requireFinite(next, failure),
      ...edgeChecks(system, chart, step.update.results, failure),
    ];
    const memory: Memory[] = [
      ...all.map(({ variable, value }, k) => ({
        variable,
        start: value,
        next: step.update.results.at(k) ?? variable,
        isRedundant: true,
      })),
      ...(chart.inverse ? [] : newton.memory(next)),
      ...step.memory.map((item) => ({ ...item, start: fromState(item.start) })),
    ];
    const checks = [
      ...startChecks(system, chart),
      ...copied(
        { statements: step.checks, results: [] },
        all.map(({ variable, value }) => [variable, value]),
        "",
      ).statements,
    ];
    const { state, parameters } = system.model;
    const coefficients = chart.inverse && base.coefficients;
    return {
      ...base,
      ...{ chart, coefficients, modifiedTerms: undefined, preserves: guaranteesOf(base) },
      step: { ...step, state, parameters, memory, checks, update: { statements, results: next } },
    };
  }
}
