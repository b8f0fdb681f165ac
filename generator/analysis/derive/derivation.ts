/** What was derived for a scheme, as data that can be printed. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, ZERO } from "../../algebra/graph/expression.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { FormulaWriter, type Formula } from "../../algebra/print/formulas.js";
import { wordName, type Word } from "../../algebra/series/words.js";
import { wordingsOf } from "../../guarantees/guarantee.js";
import type { Procedure, Step } from "../../kernel/language/statements.js";
import type { DerivedScheme } from "../../methods/selection.js";
import { describeSystem } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { reportChart, type ChartReport } from "./chart-report.js";
import { isRewritten, reportEquations, writtenFunctions } from "./equations.js";
import { registerTemplateHelpers } from "./layout.js";
import type { Line } from "./line.js";
import { Listing } from "./listing.js";
import { modifiedField } from "./modified-field.js";
import { Names } from "./names.js";
import { outlineOf } from "./outline.js";
import { holdsArray, linesOfTable, tableOf } from "./table.js";

// Whoever has a report can then render it.
registerTemplateHelpers();

export interface DerivationReport {
  readonly model: string;
  readonly structure: readonly string[];
  readonly scheme: string;
  readonly method: string;
  readonly options: DerivedScheme["options"];
  readonly order: DerivedScheme["order"];
  readonly preserves: readonly string[];
  readonly reference: string;
  /** The model's own functions, and the formulas that call them, as they are written. */
  readonly functions?: readonly { target: string; value: string }[];
  /** For a model that is written in other terms: f_y and g_y in dy = f_y dt + g_y. */
  readonly equations?: readonly Line[];
  /** The chart in which the step works, as a model would declare it. */
  readonly chart?: ChartReport;
  /** Casimirs that the method found, where the model declares none. */
  readonly casimirs?: readonly string[];
  /** What the path carries beside its state: its first value, if one formula gives it, and the one after a step. */
  readonly memory: readonly { target: string; start?: string; next: string }[];
  /** The names that the coefficients use for their shared parts. */
  readonly definitions: readonly Formula[];
  /** The non-zero G_w of a generating function. */
  readonly coefficients: readonly { word: Word; name: string; value: string }[];
  /** How to read the coefficients, where time or friction has been removed. */
  readonly remark?: string;
  /** The J_w that a step reads. */
  readonly integrals: readonly { word: Word; name: string }[];
  /** How a run draws the integrals, in words. */
  readonly sampling: string;
  /** The lines of one step, in the order in which they are carried out. */
  readonly step: readonly Line[];
  /** The terms of H_1 + h H_2 + …, each after the definitions that it needs. */
  readonly modifiedHamiltonian?: readonly Line[];
  /** The non-zero terms of f0 + h f1 + …, for each variable. */
  readonly modifiedField?: readonly Line[];
  /** For each state variable, what holds its new value. */
  readonly result: readonly Formula[];
}

export interface DerivationOptions {
  /** The degree in h of the modified field. By default, a short leading term is given. */
  readonly field?: number;
}

/** Beyond this order, or this size of the drift times the order, the leading term is too long to print unasked. */
const HIGHEST_UNASKED_ORDER = 4;
const LARGEST_UNASKED_FIELD = 150;

/** The degree of the first correction to the field, or 0 if that is not worth printing. */
function defaultFieldDegree(system: System, { order, preserves }: DerivedScheme): number {
  const { ode = Infinity } = order;
  const { lax, problem } = system.model;
  const keepsForm = preserves.some(({ kind }) => kind === "form");
  if (keepsForm || ode > HIGHEST_UNASKED_ORDER || lax || problem) return 0;
  return postorder(system.drift).length * ode <= LARGEST_UNASKED_FIELD ? ode : 0;
}

function reportCoefficients(derived: DerivedScheme, names: Names) {
  const coefficients = derived.coefficients?.() ?? [];
  const rows = tableOf(
    names,
    coefficients.map(({ word, value }) => ({ target: variable(`G_${wordName(word)}`), value })),
  );
  return {
    definitions: rows.flatMap(({ definitions }) => definitions),
    coefficients: rows.map(({ formula: { target, value } }, k) => ({
      word: coefficients[k].word,
      name: target,
      value,
    })),
  };
}

function reportStep({ time, size, state, integrals, memory, update }: Step, names: Names) {
  // What a step is given takes its name before anything that it computes.
  const given = [time, size, ...[...integrals, ...memory].map((item) => item.variable)];
  for (const input of given) names.of(input);

  const { items, aliases } = outlineOf(update.statements);
  names.addAliases(aliases);
  const listing = new Listing(names, items, [...update.results, ...memory.map(({ next }) => next)]);
  const writer = new FormulaWriter((_, named) => names.of(named));
  return {
    result: state.map((target, k) => listing.formulaFor(target, update.results[k])),
    memory: memory.map(({ variable: target, start, next }) => ({
      target: writer.inFull(generalEntry(target)),
      start: holdsArray(start) ? undefined : writer.inFull(start),
      next: listing.formulaFor(target, next).value,
    })),
    integrals: integrals.map((item) => ({ word: item.word, name: names.of(item.variable) })),
    lines: listing.takeLines(),
  };
}

function reportHamiltonian({ statements, results }: Procedure, names: Names): Line[] {
  const terms = results.map((value, k) => ({ target: variable(`H_${k + 1}`), value }));
  return linesOfTable(tableOf(names, terms, statements));
}

function reportField(system: System, step: Step, degree: number, names: Names) {
  const terms = modifiedField(system, step, degree)?.flatMap((field, j) =>
    system.state
      .map(({ name, shape }, k) => ({ target: variable(`f${j}_${name}`, shape), value: field[k] }))
      .filter(({ value }) => value !== ZERO),
  );
  return terms && linesOfTable(tableOf(names, terms));
}

/** Each part of the report can be read alone: it defines the names u1, u2, … that it uses. */
export function reportDerivation(
  system: System,
  derived: DerivedScheme,
  { field = defaultFieldDegree(system, derived) }: DerivationOptions = {},
): DerivationReport {
  const { step, method, chart, modified } = derived;
  const names = new Names([...step.state, ...step.parameters]);
  const { definitions, coefficients } = reportCoefficients(derived, names);
  const { lines, result, memory, integrals } = reportStep(step, names.forNextPart());
  const functions = writtenFunctions(system.model);
  return {
    model: system.model.name,
    structure: describeSystem(system),
    scheme: derived.name,
    method: method.id,
    options: derived.options,
    order: derived.order,
    preserves: wordingsOf(derived.preserves),
    reference: method.reference,
    ...(functions.length > 0 && { functions }),
    ...(isRewritten(system.model) && { equations: reportEquations(system, names.forNextPart()) }),
    definitions,
    coefficients,
    remark: derived.remark,
    chart: chart && reportChart(system.model, chart),
    casimirs: derived.casimirs?.().map((casimir) => new FormulaWriter().inFull(casimir)),
    memory,
    integrals,
    sampling: derived.sampling,
    step: lines,
    modifiedHamiltonian: modified && reportHamiltonian(modified, names.forNextPart()),
    modifiedField: field > 0 ? reportField(system, step, field, names.forNextPart()) : undefined,
    result,
  };
}
