/** The model and the derivation, typeset by KaTeX. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import katex from "katex";
import { Typesetter } from "../../algebra/print/latex.js";
import type { DerivedScheme } from "../../methods/selection.js";
import type { System } from "../../systems/system.js";
import { chartFormulas } from "../derive/chart-report.js";
import { reportDerivation } from "../derive/derivation.js";
import type { Line } from "../derive/statements.js";
import { modelFormulas } from "./model-latex.js";

export interface Formulas {
  readonly html: readonly string[];
  /** How many were too long, or too many, to show. */
  readonly omitted: number;
}

const [MOST_FORMULAS, MOST_UNFOLDED, LONGEST_FORMULA] = [60, 12, 4000];

function rendered<T>(items: readonly T[], latexOf: (item: T) => string): Formulas {
  const html = items
    .slice(0, MOST_FORMULAS)
    .map(latexOf)
    .filter(({ length }) => length <= LONGEST_FORMULA)
    .map((latex) =>
      katex.renderToString(latex, { displayMode: true, fleqn: true, strict: "ignore" }),
    );
  return { html, omitted: items.length - html.length };
}

export const typesetModel = (system: System): Formulas => rendered(modelFormulas(system), String);

export function typesetDerivation(system: System, derived: DerivedScheme) {
  const typesetter = new Typesetter();
  const report = reportDerivation(system, derived, { spell: typesetter.spell });
  const tex = (text: string) => typesetter.typeset(text);
  const latexOf = ({ target, relation, value, loops = [], isImplicit }: Line) =>
    `${isImplicit ? "\\text{solve}\\quad " : ""}${tex(target)} \\mathrel{${relation === "=" ? "=" : "{+}{=}"}} ${tex(value)}` +
    loops
      .map(({ index, from, to }) => `, \\quad ${tex(index)} = ${tex(from)}, \\dots, ${tex(to)}`)
      .join("");
  const coefficients = report.coefficients.map(({ name, value }): Line => ({
    target: name,
    relation: "=",
    value,
  }));
  const parts: [string, readonly Line[] | undefined][] = [
    ["The chart", chartFormulas(report.chart)],
    ["The coefficients of the generating function", [...report.definitions, ...coefficients]],
    ["One step", report.step],
    ["The modified Hamiltonian", report.modifiedHamiltonian],
    ["The modified vector field", report.modifiedField],
  ];
  return parts.flatMap(([title, lines = []]) =>
    lines.length === 0
      ? []
      : [{ title, isShort: lines.length <= MOST_UNFOLDED, ...rendered(lines, latexOf) }],
  );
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
