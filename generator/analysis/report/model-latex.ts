/** A model's equations as LaTeX, in the form in which they were written. */
import { typesetName } from "../../algebra/print/latex.js";
import { parse, type Syntax } from "../../model/expressions/syntax.js";
import type { Model, ModelFile } from "../../model/model.js";
import type { Written } from "../../model/source/schema.js";
import { hasDamping, hasFriction } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";

const bracketed = (text: string) => `\\left(${text}\\right)`;
const operand = (node: Syntax, loose: readonly string[]) =>
  loose.includes(node.kind) ? bracketed(latexOf(node)) : latexOf(node);

function productOf(factors: readonly Syntax[]): string {
  const texts = factors.map((factor, k) =>
    operand(factor, k + 1 < factors.length && isSum(factor) ? ["call"] : ["sum"]),
  );
  return texts.reduce(
    (all, text) => `${all}${/^(\d|\\frac)/.test(text) ? " \\cdot " : "\\,"}${text}`,
  );
}

const isSum = (node: Syntax) => node.kind === "call" && node.token.text === "sum";

function callOf(name: string, args: readonly Syntax[]): string {
  const [a, b, c, d] = args.map(latexOf);
  if (name === "sum") return `\\sum_{${b}=${c}}^{${d}} ${operand(args[0], ["sum"])}`;
  if (name === "sqrt") return `\\sqrt{${a}}`;
  if (name === "abs") return `\\left|${a}\\right|`;
  if (name === "dot") return `\\left\\langle ${a}, ${b}\\right\\rangle`;
  if (name === "transpose") return `{${operand(args[0], ["sum", "product", "power"])}}^{\\top}`;
  return `\\operatorname{${name}}${bracketed(args.map(latexOf).join(", "))}`;
}

function latexOf(node: Syntax): string {
  switch (node.kind) {
    case "number":
      return node.token.text.replace(/e\+?(-?\d+)$/i, " \\cdot 10^{$1}");
    case "name":
      return node.token.text === "pi" ? "\\pi " : `{${typesetName(node.token.text)}}`;
    case "subscript":
      return `{${typesetName(node.token.text)}}_{${node.args.map(latexOf).join(",")}}`;
    case "call":
      return callOf(node.token.text, node.args);
    case "power":
      return `${node.base.kind === "call" && !isSum(node.base) ? `{${latexOf(node.base)}}` : operand(node.base, ["sum", "product", "power", "call"])}^{${latexOf(node.exponent).replaceAll("\\displaystyle", "")}}`;
    case "sum":
      return node.parts
        .map(
          ({ inverted, value }, k) =>
            `${inverted ? " - " : k > 0 ? " + " : ""}${inverted || k > 0 ? operand(value, ["sum"]) : latexOf(value)}`,
        )
        .join("");
    case "product": {
      const [first, ...rest] = node.parts;
      // A leading sign binds to the first factor only in the tree.
      if (first.value.kind === "sum" && first.value.parts.length === 1) {
        const [{ inverted, value }] = first.value.parts;
        return `${inverted ? "-" : ""}${latexOf({ kind: "product", parts: [{ inverted: false, value }, ...rest] })}`;
      }
      const end = node.parts.findLastIndex(({ inverted }) => inverted) + 1;
      if (end === 0) return productOf(node.parts.map(({ value }) => value));
      const [above, below] = [false, true].map((side) =>
        node.parts
          .slice(0, end)
          .filter(({ inverted }) => inverted === side)
          .map(({ value }) => value),
      );
      const [top, bottom] = [above, below].map((factors) =>
        factors.length === 1 ? latexOf(factors[0]) : productOf(factors),
      );
      const after = node.parts.slice(end).map(({ value }) => `\\,${operand(value, ["sum"])}`);
      return `\\frac{\\displaystyle ${top}}{\\displaystyle ${bottom}}${after.join("")}`;
    }
  }
}

const RELATIONS: Readonly<Record<string, string>> = {
  "=": "=",
  "==": "=",
  "<=": "\\le",
  "≤": "\\le",
  ">=": "\\ge",
  "≥": "\\ge",
};

/** The model has been read, so its texts parse. */
function typesetIn({ scope }: Model, text: Written): string {
  const unexpected = (cause: string): never => {
    throw new Error(cause);
  };
  return `${text}`
    .split(/([=<>≤≥]+)/)
    .map((part, k) =>
      k % 2 === 1 ? ` ${RELATIONS[part]} ` : latexOf(parse(part, scope, unexpected)),
    )
    .join("");
}

type Typeset = (text: Written) => string;

const LARGEST_MATRIX = 8;

function matrixOf(
  typeset: Typeset,
  name: string,
  rows?: readonly (readonly Written[])[],
): string[] {
  if (!rows || rows.length > LARGEST_MATRIX) return [];
  return [
    `${name} = \\begin{pmatrix}${rows.map((row) => row.map(typeset).join(" & ")).join(" \\\\ ")}\\end{pmatrix}`,
  ];
}

function rangesOf(typeset: Typeset, text?: string): string {
  const ranges = text?.split(/,(?=[^,()]*=)/) ?? [];
  return ranges
    .map((range) => `, \\quad ${range.split(":").map(typeset).join(", \\dots, ")}`)
    .join("");
}

function conditionsOf(
  typeset: Typeset,
  written: ModelFile["constraints"],
  relation: string,
): string[] {
  return [written ?? []].flat().map((item) => {
    const { constraint, for: range } =
      typeof item === "object" ? item : { constraint: item, for: undefined };
    return `${typeset(constraint)}${/[=<>≤≥]/.test(`${constraint}`) ? "" : ` ${relation} 0`}${rangesOf(typeset, range)}`;
  });
}

function laxOf(typeset: Typeset, lax: ModelFile["lax"]): string[] {
  if (typeof lax !== "object") return lax === undefined ? [] : [`B = ${typeset(lax)}`];
  if (!("toda" in lax))
    return Object.entries(lax).flatMap(([key, value]) =>
      typeof value === "object" ? [] : `${typeset(key)} = ${typeset(value)}`,
    );
  return [
    `B = \\operatorname{upper} G(W) - \\operatorname{lower} G(W), \\quad G(x) = ${typeset(`${lax.toda}`)}`,
  ];
}

function equationOf(system: System): string {
  const { kind, constraints } = system.model;
  if (kind === "isospectral") return "\\dot W = B(W)\\,W - W B(W)";
  if (kind === "optimisation")
    return "\\dot q = g^{-1} p / m, \\quad \\dot p = -\\dot\\eta\\,p - \\nabla f - J^{\\top}\\Lambda";
  const noise = (sign: string, field: string) =>
    system.noiseCount > 0 ? ` ${sign} \\sum_r ${field} \\circ dW_r` : "";
  const damped = (name: string) =>
    hasDamping(system) ? ` - \\mathrm{damping} \\cdot ${name}\\,dt` : "";
  if (kind === "linear-gradient")
    return `dy = (A y + B\\,\\nabla H_0)\\,dt${noise("+", "Q_r \\nabla H_r")}${damped("y")}`;
  if (!system.isCanonical)
    return `dy = B(y)\\,\\nabla H_0\\,dt${noise("+", "B(y)\\,\\nabla H_r")}${damped("y")}`;
  const slope = (H: string, by: string) => `\\frac{\\partial H_${H}}{\\partial ${by}}`;
  const more = `${hasFriction(system) ? " - \\mathrm{friction} \\cdot p\\,dt" : ""}${constraints.length > 0 ? " - G^{\\top}\\lambda\\,dt" : ""}`;
  return `dq = ${slope("0", "p")}\\,dt${noise("+", slope("r", "p"))}${damped("q")}, \\quad dp = -${slope("0", "q")}\\,dt${noise("-", slope("r", "q"))}${more}${damped("p")}`;
}

export function modelFormulas(system: System): string[] {
  const { written } = system.model;
  const typeset: Typeset = (text) => typesetIn(system.model, text);
  const namedOf = (map: ModelFile["definitions"] = {}) =>
    Object.entries(map).map(([name, text]) => `${typesetName(name)} = ${typeset(text)}`);
  const given = (name: string, text?: Written) =>
    text === undefined ? [] : [`${name} = ${typeset(text)}`];
  const noises = [written.noise ?? []]
    .flat()
    .map((item) => (typeof item === "object" ? item : { hamiltonian: item }));
  const isNumbered = noises.every((noise) => !noise.for);
  const numbers = namedOf({ ...written.sizes, ...written.parameters });
  return [
    equationOf(system),
    ...given(written.matrix ? "H" : "H_0", written.hamiltonian),
    ...given("f", written.minimize),
    ...noises.map((noise, r) => {
      const index = isNumbered ? `{${r + 1}}` : "r";
      return [
        `H_${index} = ${typeset(noise.hamiltonian)}${rangesOf(typeset, noise.for)}`,
        ...matrixOf(typeset, `Q_${index}`, noise.structure),
      ].join(", \\quad ");
    }),
    ...matrixOf(typeset, "A", written.linear),
    ...matrixOf(typeset, "B", written.structure),
    ...laxOf(typeset, written.lax),
    ...given("\\mathrm{friction}", written.friction),
    ...given("\\mathrm{damping}", written.damping),
    ...conditionsOf(typeset, written.constraints, "="),
    ...conditionsOf(typeset, written.inequalities, "\\le"),
    ...(written.group
      ? [`${typesetName(system.state[0].name)} \\in \\mathrm{SO}(${system.state[0].shape[0]})`]
      : []),
    ...[written.definitions, written.casimirs, written.invariants, written.observables].flatMap(
      (map) => namedOf(map),
    ),
    ...(numbers.length > 0 ? [numbers.join(", \\quad ")] : []),
  ];
}
