/** What was derived for a scheme, as data that can be printed. */
import { entry } from "../algebra/arrays.js";
import type { Expr, Variable } from "../algebra/expression.js";
import { pairUp } from "../algebra/vector.js";
import { nameOf, type Word } from "../algebra/words.js";
import type { Statement } from "../kernel/language.js";
import type { DerivedScheme } from "../methods/selection.js";
import { describeSystem } from "../systems/facts.js";
import type { System } from "../systems/system.js";
import { FormulaWriter, type Formula } from "../algebra/formulas.js";
import { reportChart, type ChartReport } from "./chart-report.js";
import { shortestForm } from "./shortest-form.js";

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
  /** What the path carries beside its state: its first value, and the one after a step. */
  readonly memory: readonly { target: string; start: string; next: string }[];
  /** The names that the coefficients use for their shared parts. */
  readonly definitions: readonly Formula[];
  readonly coefficients: readonly { word: Word; name: string; value: string }[];
  /** How to read the coefficients, where time or friction has been removed. */
  readonly remark?: string;
  readonly integrals: readonly { word: Word; name: string }[];
  readonly sampling: string;
  /** In order. A formula that is implicit holds the unknowns that it is solved for. */
  readonly step: readonly (Formula & { isImplicit?: true })[];
  /** For each state variable, what holds its new value. */
  readonly result: readonly Formula[];
}

function equationsOf(statement: Statement): [Variable, Expr][] {
  switch (statement.kind) {
    case "assign":
      return pairUp(statement.targets, statement.values);
    case "solve":
      return pairUp(statement.unknowns, statement.images);
    default:
      return [];
  }
}

/** A loop is shown as its first values, one turn, and the values for the next turn. */
function unrolled(statement: Statement): Statement[] {
  if (statement.kind === "solve") return [...statement.prelude.flatMap(unrolled), statement];
  if (statement.kind !== "while" && statement.kind !== "repeat") return [statement];
  const targets = statement.carried.map(({ current }) => current);
  const assign = (when: "start" | "next"): Statement => ({
    kind: "assign",
    targets,
    values: statement.carried.map((item) => item[when]),
  });
  return [assign("start"), ...statement.body.flatMap(unrolled), assign("next")];
}

/** `spell` writes each name that appears in a formula. */
export function reportDerivation(
  system: System,
  derived: DerivedScheme,
  spell = (name: string) => name,
): DerivationReport {
  const { step, name, method, options, order, preserves, sampling } = derived;

  const writer = new FormulaWriter(spell, [...step.state, ...step.parameters]);
  const coefficients = (derived.coefficients?.() ?? []).map(({ word, value }) => ({
    word,
    name: spell(`G_${nameOf(word)}`),
    value: writer.write(shortestForm(value)),
  }));
  const definitions = writer.definitions.splice(0);

  const whole = (x: Expr) => new FormulaWriter(spell).inFull(x);
  const formulas = step.update.statements.flatMap(unrolled).flatMap((statement) =>
    equationsOf(statement).flatMap(([target, value]) => {
      const formula: Formula = {
        target: writer.write(entry(target)),
        relation: "=",
        value: writer.write(value),
      };
      const kind = statement.kind === "solve" ? ({ isImplicit: true } as const) : {};
      return [...writer.definitions.splice(0), { ...formula, ...kind }];
    }),
  );
  return {
    ...{
      model: system.model.name,
      structure: describeSystem(system),
      scheme: name,
      method: method.id,
    },
    ...{ options, order, preserves, reference: method.reference, definitions, coefficients },
    remark: derived.remark,
    chart: derived.chart && reportChart(system.model, derived.chart, spell),
    casimirs: derived.casimirs?.().map(whole),
    memory: step.memory.map(({ variable, start, next }) => ({
      target: writer.inFull(entry(variable)),
      start: writer.inFull(start),
      next: writer.inFull(next),
    })),
    integrals: step.integrals.map(({ word, variable }) => ({ word, name: writer.write(variable) })),
    sampling,
    step: formulas,
    result: step.state.map((variable, k) => ({
      target: writer.write(entry(variable)),
      relation: "=",
      value: writer.write(step.update.results[k]),
    })),
  };
}
