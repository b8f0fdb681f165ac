/** Fills the templates derivation.txt and derivation.tex with the formulas of a scheme. */
import { stringify } from "yaml";
import type { Formula } from "../../algebra/print/formulas.js";
import { escapeLatex, typeset } from "../../algebra/print/latex.js";
import { chartFormulas, type ChartReport } from "../../analysis/derive/chart-report.js";
import type { DerivationReport } from "../../analysis/derive/derivation.js";
import { render } from "../../emit/templates.js";
import { describeOptions, describeOrder } from "../../emit/wording.js";

/** How a format writes mathematics, and how it writes the names and words of a user. */
interface Notation {
  formula(text: string): string;
  prose(text: string): string;
}

/** What both templates show, in the notation of one of them. */
function templateValues(report: DerivationReport, { formula, prose }: Notation) {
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
    model: prose(report.model),
    scheme: prose(report.scheme),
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
    functions: report.functions?.map(({ target, value }) => prose(`${target} = ${value}`)),
    equations: report.equations?.map(line),
    step: report.step.map(line),
    result: report.result.map(line),
    modifiedHamiltonian: report.modifiedHamiltonian?.map(line),
    modifiedField: report.modifiedField?.map(line),
  };
}

/** The keys that declare this chart, ready to paste into the model. */
function chartAsYaml({ casimirs, coordinates, momenta, inverse }: ChartReport): string {
  const chart = { coordinates, momenta, inverse };
  const keys = Object.keys(casimirs).length > 0 ? { casimirs, chart } : { chart };
  return stringify(keys, { lineWidth: 0, schema: "failsafe" });
}

export function derivationAsText(report: DerivationReport): string {
  return render("derivation.txt", {
    ...templateValues(report, { formula: String, prose: String }),
    chartYaml: report.chart && chartAsYaml(report.chart),
  });
}

export function derivationAsLatex(report: DerivationReport): string {
  return render("derivation.tex", {
    ...templateValues(report, { formula: typeset, prose: escapeLatex }),
    lineBreak: "\\\\",
    sampling: report.sampling.replace("Δ", "$\\Delta$"),
  });
}
