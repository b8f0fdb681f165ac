/** What was derived for a scheme, as data that can be printed. */
import { entry } from "../../algebra/graph/arrays.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { FormulaWriter, type Formula } from "../../algebra/print/formulas.js";
import { shortestForm } from "../shortest-form.js";
import { wordName, type Word } from "../../algebra/series/words.js";
import { wordingsOf } from "../../guarantees/guarantee.js";
import type { DerivedScheme } from "../../methods/selection.js";
import { describeSystem } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { reportChart, type ChartReport } from "./chart-report.js";
import { modifiedField } from "./modified-field.js";
import { linesOf, linesOfStatements, type Line } from "./statements.js";

export interface DerivationReport {
  readonly model: string;
  readonly structure: readonly string[];
  readonly scheme: string;
  readonly method: string;
  readonly options: DerivedScheme["options"];
  readonly order: DerivedScheme["order"];
  readonly preserves: readonly string[];
  readonly reference: string;
  /** The chart in which the step works, as a model would declare it. */
  readonly chart?: ChartReport;
  /** Casimirs that the method found, where the model declares none. */
  readonly casimirs?: readonly string[];
  /** What the path carries beside its state: its first value, if one formula gives it, and the one after a step. */
  readonly memory: readonly { target: string; start?: string; next: string }[];
  /** The names that the coefficients use for their shared parts. */
  readonly definitions: readonly Formula[];
  readonly coefficients: readonly { word: Word; name: string; value: string }[];
  /** How to read the coefficients, where time or friction has been removed. */
  readonly remark?: string;
  readonly integrals: readonly { word: Word; name: string }[];
  readonly sampling: string;
  /** In order. */
  readonly step: readonly Line[];
  /** The terms of H_1 + h H_2 + …, after what they are made of. */
  readonly modifiedHamiltonian?: readonly Line[];
  /** The non-zero terms of f0 + h f1 + …, for each variable. */
  readonly modifiedField?: readonly Line[];
  /** For each state variable, what holds its new value. */
  readonly result: readonly Formula[];
}

/** Beyond these, the leading term of the modified field is too long to print unasked. */
const [HIGHEST_UNASKED_ORDER, LARGEST_UNASKED_FIELD] = [4, 150];

function fieldDegree(system: System, { order, preserves }: DerivedScheme): number {
  const isGeometric = preserves.some(({ kind }) => kind === "form");
  const { ode = Infinity } = order;
  if (isGeometric || ode > HIGHEST_UNASKED_ORDER || system.model.lax || system.model.problem)
    return 0;
  return postorder(system.drift).length * ode <= LARGEST_UNASKED_FIELD ? ode : 0;
}

function reportField(
  system: System,
  { step }: DerivedScheme,
  degree: number,
  writer: FormulaWriter,
  spell: Spell,
): Line[] | undefined {
  return modifiedField(system, step, degree)?.flatMap((field, j) =>
    field.flatMap((value, k) => {
      const { name, shape } = system.state[k];
      const subscripts =
        shape.length === 0
          ? ""
          : `[${axesOf(shape)
              .map((axis) => spell(axis.name))
              .join(", ")}]`;
      return value === ZERO
        ? []
        : linesOf(writer, spell(`f${j}_${name}`) + subscripts, shortestForm(value));
    }),
  );
}

type Spell = (name: string) => string;

export interface Reporting {
  /** Writes each name that appears in a formula. */
  readonly spell?: Spell;
  /** The degree in h of the modified field. By default, a short leading term is given. */
  readonly field?: number;
}

export function reportDerivation(
  system: System,
  derived: DerivedScheme,
  { spell = String, field = fieldDegree(system, derived) }: Reporting = {},
): DerivationReport {
  const { step, name, method, options, order, preserves, sampling } = derived;

  const writer = new FormulaWriter(spell, [...step.state, ...step.parameters]);
  const coefficients = (derived.coefficients?.() ?? []).map(({ word, value }) => ({
    word,
    name: spell(`G_${wordName(word)}`),
    value: writer.write(shortestForm(value)),
  }));
  const definitions = writer.definitions.splice(0);

  const whole = (x: Expr) => new FormulaWriter(spell).inFull(x);
  const formulas = linesOfStatements(writer, step.update.statements);
  const { modified } = derived;
  const modifiedHamiltonian = modified && [
    ...linesOfStatements(writer, modified.statements),
    ...modified.results.flatMap((term, k) =>
      linesOf(writer, spell(`H_${k + 1}`), shortestForm(term)),
    ),
  ];
  return {
    ...{
      model: system.model.name,
      structure: describeSystem(system),
      scheme: name,
      method: method.id,
    },
    ...{
      options,
      order,
      preserves: wordingsOf(preserves),
      reference: method.reference,
      definitions,
      coefficients,
    },
    remark: derived.remark,
    chart: derived.chart && reportChart(system.model, derived.chart, spell),
    casimirs: derived.casimirs?.().map(whole),
    memory: step.memory.map(({ variable, start, next }) => ({
      target: writer.inFull(entry(variable)),
      start: postorder([start]).some((x) => x.kind === "scatter" && x.shape.length > 0)
        ? undefined
        : writer.inFull(start),
      next: writer.inFull(next),
    })),
    integrals: step.integrals.map(({ word, variable }) => ({ word, name: writer.write(variable) })),
    sampling,
    step: formulas,
    modifiedHamiltonian,
    modifiedField: field > 0 ? reportField(system, derived, field, writer, spell) : undefined,
    result: step.state.map((variable, k) => ({
      target: writer.write(entry(variable)),
      relation: "=",
      value: writer.write(step.update.results[k]),
    })),
  };
}
