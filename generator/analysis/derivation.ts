/** What was derived for a scheme, as data that can be printed. */
import { entry } from "../algebra/arrays.js";
import type { Expr, Variable } from "../algebra/expression.js";
import { nameOf, type Word } from "../algebra/words.js";
import type { Statement } from "../kernel/language.js";
import type { DerivedScheme } from "../methods/selection.js";
import { describeSystem } from "../systems/facts.js";
import type { System } from "../systems/system.js";
import { FormulaWriter, type Formula } from "./formulas.js";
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
  if (statement.kind === "assign") return statement.targets.map((x, k) => [x, statement.values[k]]);
  return statement.kind === "solve"
    ? statement.unknowns.map((x, k) => [x, statement.images[k]])
    : [];
}

/** `spell` writes each name that appears in a formula. */
export function reportDerivation(
  system: System,
  derived: DerivedScheme,
  spell = (name: string) => name,
): DerivationReport {
  const { step, name, method, options, order, preserves, sampling } = derived;
  const taken = new Set([...step.state, ...step.parameters].map((variable) => variable.name));

  const writer = new FormulaWriter(spell, taken);
  const coefficients = (derived.coefficients?.() ?? []).map(({ word, value }) => ({
    word,
    name: spell(`G_${nameOf(word)}`),
    value: writer.write(shortestForm(value)),
  }));
  const definitions = writer.definitions.splice(0);

  const formulas = step.update.statements.flatMap((statement) =>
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
    integrals: step.integrals.map(({ word, variable }) => ({ word, name: spell(variable.name) })),
    sampling,
    step: formulas,
    result: step.state.map((variable, k) => ({
      target: writer.write(entry(variable)),
      relation: "=",
      value: writer.write(step.update.results[k]),
    })),
  };
}
