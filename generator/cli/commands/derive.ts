import { stringify } from "yaml";
import type { Formula } from "../../algebra/print/formulas.js";
import { escapeLatex, Typesetter } from "../../algebra/print/latex.js";
import { chartFormulas, type ChartReport } from "../../analysis/derive/chart-report.js";
import { reportDerivation, type DerivationReport } from "../../analysis/derive/derivation.js";
import { render } from "../../emit/templates.js";
import { describeOptions, describeOrder } from "../../emit/wording.js";
import { deriveScheme, schemeNamed, warningsOf } from "../../methods/selection.js";
import { readModel } from "../../model/read.js";
import { InputError } from "../../support/errors.js";
import { System } from "../../systems/system.js";
import { note } from "../terminal/messages.js";

export interface DeriveFlags {
  scheme?: string;
  modifiedField?: number;
  format: "text" | "latex" | "json";
}

/** The keys to paste into the model. */
function chartAsYaml({ casimirs, coordinates, momenta, inverse }: ChartReport): string {
  const keys = {
    ...(Object.keys(casimirs).length > 0 && { casimirs }),
    chart: { coordinates, momenta, inverse },
  };
  return stringify(keys, { lineWidth: 0, schema: "failsafe" });
}

/** The holes of a template, with `formula` applied to the mathematics and `prose` to the names. */
function holesOf(
  report: DerivationReport,
  formula: (text: string) => string,
  prose: (text: string) => string,
) {
  const line = <F extends Formula>({ target, value, loops, ...rest }: F) => ({
    ...rest,
    target: formula(target),
    value: formula(value),
    loops: loops?.map(({ index, from, to }) => ({
      index: formula(index),
      from: formula(from),
      to: formula(to),
    })),
  });
  const coefficients = report.coefficients.map(({ name, value }): Formula => ({
    target: name,
    relation: "=",
    value,
  }));
  return {
    ...report,
    ...{ model: prose(report.model), scheme: prose(report.scheme) },
    remark: report.remark && prose(report.remark),
    options: prose(describeOptions(report.options)),
    structure: report.structure.join(", "),
    order: describeOrder(report.order),
    preserves: report.preserves.join(", ") || "nothing",
    coefficients: [...report.definitions, ...coefficients].map(line),
    integrals: report.integrals.map(({ name }) => formula(name)).join(", "),
    chartFormulas: chartFormulas(report.chart).map(line),
    casimirs: report.casimirs?.map(formula),
    memory: report.memory.map(({ target, start, next }) => ({
      target: formula(target),
      start: start && formula(start),
      next: formula(next),
    })),
    step: report.step.map(line),
    result: report.result.map(line),
    modifiedHamiltonian: report.modifiedHamiltonian?.map(line),
    modifiedField: report.modifiedField?.map(line),
  };
}

export function deriveCommand(
  file: string,
  { scheme, format, modifiedField: field }: DeriveFlags,
): void {
  const system = new System(readModel(file));
  const { request, note: choice } = schemeNamed(system, scheme);
  note([...system.model.warnings, ...(choice ? [choice] : [])]);
  const derived = deriveScheme(system, request);
  note(warningsOf(derived));

  const typesetter = new Typesetter();
  const report = reportDerivation(system, derived, {
    field,
    spell: format === "latex" ? typesetter.spell : String,
  });
  if (field && !report.modifiedField) {
    throw new InputError(
      "--modified-field needs a model without noise or constraints, and a step with no chart, inner loop or kink.",
      { file },
    );
  }
  if (format === "json") return console.log(JSON.stringify(report, null, 2));
  if (format === "text") {
    const holes = holesOf(report, String, String);
    return void process.stdout.write(
      render("derivation.txt", { ...holes, chartYaml: holes.chart && chartAsYaml(holes.chart) }),
    );
  }
  const holes = holesOf(report, (text) => typesetter.typeset(text), escapeLatex);
  process.stdout.write(
    render("derivation.tex", {
      ...holes,
      lineBreak: "\\\\",
      sampling: report.sampling.replace("Δ", "$\\Delta$"),
    }),
  );
}
