/** Formulas as LaTeX. mathjs typesets them, and sees only placeholders for the names. */
import type { MathNode } from "mathjs";
import { math } from "../numbers/mathjs.js";

const GREEK = new Map(
  Object.entries({
    ...{ α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon", ζ: "zeta", η: "eta" },
    ...{ θ: "theta", ι: "iota", κ: "kappa", λ: "lambda", μ: "mu", ν: "nu", ξ: "xi", ρ: "rho" },
    ...{ σ: "sigma", τ: "tau", υ: "upsilon", φ: "phi", χ: "chi", ψ: "psi", ω: "omega" },
    ...{ Γ: "Gamma", Δ: "Delta", Θ: "Theta", Λ: "Lambda", Ξ: "Xi", Σ: "Sigma", Φ: "Phi" },
    ...{ Ψ: "Psi", Ω: "Omega" },
  }).flatMap(([letter, name]) =>
    [letter, name].map((spelling) => [spelling, `\\${name}`] as const),
  ),
);

export const escapeLatex = (text: string): string => text.replace(/[_$#%&{}]/g, "\\$&");

function word(text: string): string {
  if (text === "dW") return "\\Delta W";
  return (
    GREEK.get(text) ??
    (/^(.|\d+)$/u.test(text) ? escapeLatex(text) : `\\mathrm{${escapeLatex(text)}}`)
  );
}

/** sigma1 is σ₁, and p_half is p with the subscript "half". */
export function typesetName(name: string): string {
  const [stem, ...subscripts] = name
    .normalize("NFKC")
    .replace(/^([^_\d]+)(\d+)/, "$1_$2")
    .split("_");
  if (stem === "" || subscripts.includes("")) return word(name);
  return subscripts.length === 0
    ? word(stem)
    : `{${word(stem)}_{${subscripts.map(word).join(",")}}}`;
}

export class Typesetter {
  private readonly names: string[] = [];

  /** The placeholder to write in a formula for this name. */
  readonly spell = (name: string): string => {
    if (!this.names.includes(name)) this.names.push(name);
    return `n${this.names.indexOf(name)}`;
  };

  typeset(formula: string): string {
    const handler = (node: MathNode): string | undefined => {
      const tex = (part: MathNode) => part.toTex(options);
      if (math.isSymbolNode(node) && /^n\d+$/.test(node.name)) {
        return ` ${typesetName(this.names[Number(node.name.slice(1))])}`;
      }
      if (!math.isFunctionNode(node)) return undefined;
      const [a, b, c, d] = ["sum", "select"].includes(node.fn.name) ? node.args.map(tex) : [];
      if (node.fn.name === "sum") return `\\sum_{${b}=${c}}^{${d}}\\left(${a}\\right)`;
      if (node.fn.name !== "select") return undefined;
      return `\\begin{cases}${b} & ${a} \\\\ ${c} & \\text{otherwise}\\end{cases}`;
    };
    const options = { handler, parenthesis: "auto" };
    return math
      .parse(formula)
      .toTex(options)
      .replace(/\\cdot(?!\s*[{\s]*\d)/g, "\\,")
      .trim();
  }
}
