/**
 * A canonical method on a Poisson model, through a Darboux chart θ(y) = (Q, P, C). The method steps
 * (Q, P), with the Casimirs C as parameters. A path carries (Q, P, C) from step to step, so that the
 * Casimirs cannot drift and angles can unwind. The state y is computed from them after each step.
 */
import { generalEntry } from "../../algebra/graph/arrays.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { replacement, substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { POISSON_STRUCTURE, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { ENERGY, EVERY_CASIMIR } from "../../guarantees/invariants.js";
import { staged } from "../../kernel/language/builder.js";
import { copyProcedure } from "../../kernel/language/inline.js";
import type { Memory, Procedure, Statement, Step } from "../../kernel/language/statements.js";
import type { Chart } from "../../model/core.js";
import { variablesOfChart } from "../../model/sections/mechanics/chart.js";
import { canonicalForm, stateInChart } from "../../systems/charts/canonical-form.js";
import { System } from "../../systems/system.js";
import type { Derivation } from "../framework/method.js";
import { checksAfterStep, checksAtStart, describeChart } from "./domain-checks.js";
import { inlineInverse } from "./inline-inverse.js";
import { NewtonInverse } from "./newton-inverse.js";

/** The statement, with this text added to each message with which it can fail. */
function appendToFailures(statement: Statement, text: string): Statement {
  if ("body" in statement) {
    return { ...statement, body: statement.body.map((inner) => appendToFailures(inner, text)) };
  }
  if ("failure" in statement && statement.failure) {
    return { ...statement, failure: statement.failure + text };
  }
  return statement;
}

/** What the guarantees of the canonical method amount to in the model's own variables. */
function poissonGuarantees(canonical: readonly Guarantee[]): Guarantee[] {
  const guarantees: Guarantee[] = [];
  if (canonical.includes(SYMPLECTIC_FORM)) guarantees.push(POISSON_STRUCTURE);
  guarantees.push(EVERY_CASIMIR);
  if (canonical.includes(ENERGY)) guarantees.push(ENERGY);
  return guarantees;
}

/** A Poisson system together with a Darboux chart. */
export class ChartedSystem {
  /** The model in the chart's variables, for which a method derives its step. */
  readonly canonical: System;
  /** θ⁻¹ at a point (Q, P). Without a formula, its entries are calls of implicit functions. */
  private readonly stateAt: (z: Vector) => Vector;

  constructor(
    private readonly system: System,
    private readonly chart: Chart,
  ) {
    this.stateAt = stateInChart(system.model, chart);
    const z = [...chart.coordinates, ...chart.momenta].map(({ variable }) =>
      generalEntry(variable),
    );
    this.canonical = new System(canonicalForm(system.model, chart, this.stateAt(z)));
  }

  /** Turns a derivation for the `canonical` system into one for the Poisson system. */
  wrap(inner: Derivation): Derivation {
    const { chart } = this;
    return {
      ...inner,
      chart,
      coefficients: chart.inverse ? inner.coefficients : undefined,
      modifiedTerms: undefined,
      preserves: poissonGuarantees(inner.preserves),
      step: this.wrapStep(inner.step),
    };
  }

  private wrapStep(inner: Step): Step {
    const { system, chart } = this;
    const { state, parameters } = system.model;
    const newton = chart.inverse ? undefined : new NewtonInverse(system, chart);
    const update = this.updateOfState(inner, newton);
    const next = staged(state, "next");
    const otherCause = `. Or else the path left ${describeChart(chart)}`;
    const statements: Statement[] = [
      ...update.statements.map((statement) => appendToFailures(statement, otherCause)),
      { kind: "assign", targets: next, values: update.results },
      ...checksAfterStep(system, chart, inner.update.results, next),
    ];

    // What the inner step computes from its initial (Q, P, C), this step computes from θ(y).
    const theta = variablesOfChart(chart).map(({ variable, value }) => [variable, value] as const);
    const atTheta = substitution(theta);
    const innerChecks = copyProcedure(
      { statements: inner.checks, results: [] },
      theta,
      "",
    ).statements;
    const atOldState = newton ? replacement(this.oldState(inner)) : (x: Expr) => x;
    const innerMemory = inner.memory.map((item) => ({
      ...item,
      start: atTheta(atOldState(item.start)),
    }));
    return {
      ...inner,
      state,
      parameters,
      update: { statements, results: next.map(generalEntry) },
      memory: [...this.chartMemory(inner), ...(newton?.memory(next) ?? []), ...innerMemory],
      checks: [...checksAtStart(system, chart), ...innerChecks],
    };
  }

  /** The inner update, with the new y as its result in place of the new (Q, P). */
  private updateOfState(inner: Step, newton?: NewtonInverse): Procedure {
    const { stateAt } = this;
    const update = { ...inner.update, results: stateAt(inner.update.results) };
    if (!newton) return update;
    const inverse = { callsAt: stateAt, procedureAt: (z: Vector) => newton.procedureAt(z) };
    return inlineInverse(update, inverse, this.oldState(inner));
  }

  /** At the old (Q, P), the inverse is the old state. */
  private oldState(inner: Step): (readonly [call: Expr, value: Expr])[] {
    return this.stateAt(inner.state).map((call, k) => [call, this.system.stateVector[k]]);
  }

  /** Q and P, which the inner step updates, and then the Casimirs, which stay as they start. */
  private chartMemory(inner: Step): Memory[] {
    return variablesOfChart(this.chart).map(({ variable, value }, k) => ({
      variable,
      start: value,
      next: inner.update.results.at(k) ?? variable,
      isRedundant: true,
    }));
  }
}
