/** The model and the derivation, typeset by KaTeX. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import katex from "katex";
import type { DerivedScheme } from "../../methods/selection.js";
import type { System } from "../../systems/system.js";
import { chartFormulas } from "../derive/chart-report.js";
import { reportDerivation } from "../derive/derivation.js";
import { latexRowsOf } from "../derive/layout.js";
import type { Line } from "../derive/line.js";
import { modelEquations } from "./model-equations.js";

export interface Formulas {
  readonly html: readonly string[];
  /** How many were too long, or too many, to show. */
  readonly omitted: number;
}

/** A part of the derivation. The page folds it away unless it is short. */
export interface DerivationPart extends Formulas {
  readonly title: string;
  readonly isShort: boolean;
}

const MAX_FORMULAS = 60;
const MAX_UNFOLDED = 12;
/** In characters of LaTeX. */
const LONGEST_FORMULA = 4000;

function asHtml(formulas: readonly string[]): Formulas {
  const html = formulas
    .slice(0, MAX_FORMULAS)
    .filter(({ length }) => length <= LONGEST_FORMULA)
    .map((latex) =>
      katex.renderToString(latex, { displayMode: true, fleqn: true, strict: "ignore" }),
    );
  return { html, omitted: formulas.length - html.length };
}

export const typesetModel = (system: System): Formulas => asHtml(modelEquations(system));

function partOf(title: string, lines: readonly Line[] = []): DerivationPart[] {
  if (lines.length === 0) return [];
  const rows = latexRowsOf(lines);
  return [{ title, isShort: rows.length <= MAX_UNFOLDED, ...asHtml(rows) }];
}

/** The parts that this scheme's derivation has. */
export function typesetDerivation(system: System, derived: DerivedScheme): DerivationPart[] {
  const report = reportDerivation(system, derived);
  const coefficients = report.coefficients.map(({ name, value }): Line => ({
    target: name,
    relation: "=",
    value,
  }));
  return [
    ...partOf("The equations, in Stratonovich's sense", report.equations),
    ...partOf("The chart", chartFormulas(report.chart)),
    ...partOf("The coefficients of the generating function", [
      ...report.definitions,
      ...coefficients,
    ]),
    ...partOf("One step", report.step),
    ...partOf("The modified Hamiltonian", report.modifiedHamiltonian),
    ...partOf("The modified vector field", report.modifiedField),
  ];
}

/** KaTeX's style sheet, with its fonts inside it. */
export function mathStyle(): string {
  const read = (name: string) =>
    readFileSync(createRequire(import.meta.url).resolve(`katex/dist/${name}`));
  const css = read("katex.min.css")
    .toString()
    .replace(
      /src:url\((fonts\/[\w-]+\.woff2)\)[^}]*/g,
      (_, font: string) => `src:url(data:font/woff2;base64,${read(font).toString("base64")})`,
    );
  return `/* KaTeX, © Khan Academy and other contributors, under the MIT licence. */\n${css}`;
}
