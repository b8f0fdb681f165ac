/** Prints a formula as LaTeX: one that darboux has derived, or one of a model as it was written. */
import { readFormula } from "./read.js";
import {
  isConnective,
  isIndexedSum,
  isLooseOperand,
  partsOf,
  type Chain,
  type Tree,
} from "./tree.js";

// prettier-ignore
const GREEK_NAMES = {
  α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon", ζ: "zeta", η: "eta", θ: "theta",
  ι: "iota", κ: "kappa", λ: "lambda", μ: "mu", ν: "nu", ξ: "xi", π: "pi", ρ: "rho", σ: "sigma",
  τ: "tau", υ: "upsilon", φ: "phi", χ: "chi", ψ: "psi", ω: "omega", Γ: "Gamma", Δ: "Delta",
  Θ: "Theta", Λ: "Lambda", Ξ: "Xi", Σ: "Sigma", Φ: "Phi", Ψ: "Psi", Ω: "Omega",
};

/** The words that have a symbol. A Greek letter may be typed, or spelt out. */
const SYMBOLS = new Map<string, string>([
  ["dW", "\\Delta W"],
  ...Object.entries(GREEK_NAMES).flatMap(([letter, name]) =>
    [letter, name].map((spelling) => [spelling, `\\${name}`] as const),
  ),
]);

const OPERATORS = new Map([
  ["<=", "\\le"],
  [">=", "\\ge"],
  ["==", "="],
  ["!=", "\\ne"],
  ["and", "\\text{ and }"],
  ["or", "\\text{ or }"],
]);

/** The functions that LaTeX has a command for, under the same name. */
const LATEX_FUNCTIONS = [
  "sin",
  "cos",
  "tan",
  "sec",
  "csc",
  "cot",
  "sinh",
  "cosh",
  "tanh",
  "coth",
  "exp",
  "log",
  "min",
  "max",
];

/** Text in which LaTeX finds no command. */
export function escapeLatex(text: string): string {
  return text
    .replace(/[_$#%&{}\\]/g, (sign) => (sign === "\\" ? "\\textbackslash{}" : `\\${sign}`))
    .replace(/[~^]/g, "\\$&{}");
}

function typesetWord(text: string): string {
  const isItalic = /^(.|\d+)$/u.test(text);
  return SYMBOLS.get(text) ?? (isItalic ? escapeLatex(text) : `\\mathrm{${escapeLatex(text)}}`);
}

/** sigma1 is σ₁, and p_half is p with the subscript "half". No name is read as a command. */
export function typesetName(name: string): string {
  const [stem, ...subscripts] = name
    .normalize("NFKC")
    .replace(/^([^_\d]+)(\d+)/, "$1_$2")
    .split("_");
  if (stem === "" || subscripts.includes("")) return typesetWord(name);
  if (subscripts.length === 0) return typesetWord(stem);
  return `{${typesetWord(stem)}_{${subscripts.map(typesetWord).join(",")}}}`;
}

export function latexOf(tree: Tree): string {
  switch (tree.kind) {
    case "number":
      return tree.text.replace(/e\+?(-?\d+)$/i, " \\cdot 10^{$1}");
    case "name":
    case "index":
      return typesetName(tree.text);
    case "subscript":
      return `${typesetName(tree.text)}_{${tree.args.map(latexOf).join(",")}}`;
    case "call":
      return printCall(tree.text, tree.args);
    case "operator":
      return tree.args
        .map((operand) => bracketedIf(isLooseOperand(operand, tree.text), operand))
        .join(` ${OPERATORS.get(tree.text) ?? tree.text} `);
    case "power":
      return `${printBase(tree.args[0])}^{${latexOf(tree.args[1])}}`;
    case "sum":
      return printSum(tree);
    case "product":
      return printProduct(tree);
  }
}

/** The LaTeX of a formula that was printed as text. */
export const typeset = (formula: string): string => latexOf(readFormula(formula));

const bracketed = (latex: string) => `\\left(${latex}\\right)`;

const bracketedIf = (needsBrackets: boolean, tree: Tree) =>
  needsBrackets ? bracketed(latexOf(tree)) : latexOf(tree);

/** Whether the formula is a choice that is printed as cases. An indicator is printed as 1 with a subscript. */
function isCases(tree: Tree): boolean {
  return tree.kind === "call" && tree.text === "select" && !isIndicator(tree.args);
}

function isIndicator([, ifTrue, ifFalse]: readonly Tree[]): boolean {
  const is = (tree: Tree, digit: string) => tree.kind === "number" && tree.text === digit;
  return is(ifTrue, "1") && is(ifFalse, "0");
}

/** Whether a term or a factor needs brackets wherever it stands. */
const isLoose = (tree: Tree) => tree.kind === "sum" || tree.kind === "operator" || isCases(tree);

/** Whether the formula ends in a Σ, which would take in a factor that follows it. */
function endsInSum(tree: Tree): boolean {
  if (tree.kind !== "product") return isIndexedSum(tree);
  return !tree.inverted.at(-1) && endsInSum(tree.args[tree.args.length - 1]);
}

function printBase(base: Tree): string {
  const isScientific = base.kind === "number" && /e/i.test(base.text);
  const isTransposed = base.kind === "call" && base.text === "transpose";
  const isCompound = ["product", "power"].includes(base.kind) || isScientific || isTransposed;
  return bracketedIf(isCompound || isLoose(base) || isIndexedSum(base), base);
}

function printSum(sum: Chain): string {
  const terms = partsOf(sum).map(({ inverted, value }, k) => {
    if (k === 0 && !inverted) return bracketedIf(isLoose(value) && value.kind !== "sum", value);
    return `${inverted ? "-" : "+"} ${bracketedIf(isLoose(value), value)}`;
  });
  return terms.join(" ");
}

/** All up to the last division is one fraction, and the other factors follow it. */
function printProduct(product: Chain): string {
  const end = product.inverted.lastIndexOf(true) + 1;
  const others = printFactors(product.args.slice(end));
  if (end === 0) return sideBySide(others);

  function side(isDenominator: boolean): string {
    const factors = product.args.filter((_, k) => k < end && product.inverted[k] === isDenominator);
    if (factors.length === 0) return "1";
    return factors.length === 1 ? latexOf(factors[0]) : sideBySide(printFactors(factors));
  }
  return sideBySide([`\\frac{${side(false)}}{${side(true)}}`, ...others]);
}

function printFactors(factors: readonly Tree[]): string[] {
  return factors.map((factor, k) => {
    const isFollowed = k + 1 < factors.length;
    return bracketedIf(isLoose(factor) || (isFollowed && endsInSum(factor)), factor);
  });
}

/** A dot comes only before a number or a fraction, where a space could be misread. */
function sideBySide(factors: readonly string[]): string {
  return factors.reduce((product, factor) => {
    const sign = /^(\d|\\frac)/.test(factor) ? " \\cdot " : "\\,";
    return product + sign + factor;
  });
}

function printCall(name: string, args: readonly Tree[]): string {
  const [first] = args;
  if (name === "select" || (name === "if" && args.length === 3)) return printChoice(args);
  if (name === "entry" && args.length > 1)
    return `{${printBase(first)}}_{${args.slice(1).map(latexOf).join(",")}}`;
  if (name === "transpose") return `${printBase(first)}^{\\top}`;
  if (name === "not") return `\\text{not }${bracketedIf(first.kind === "operator", first)}`;
  if (name === "finite") return `${bracketedIf(isLoose(first), first)} \\text{ is finite}`;
  if (name === "sum" && args.length === 4) {
    const [index, from, to] = args.slice(1).map(latexOf);
    return `\\sum_{${index}=${from}}^{${to}} ${bracketedIf(isLoose(first), first)}`;
  }
  if (name === "besselj" && args.length === 2) {
    return `J_{${latexOf(first)}}${bracketed(latexOf(args[1]))}`;
  }
  const list = args.map(latexOf).join(", ");
  if (name === "list") return `\\left[${list}\\right]`;
  if (name === "norm") return `\\left\\|${list}\\right\\|`;
  if (name === "sqrt") return `\\sqrt{${list}}`;
  if (name === "abs") return `\\left|${list}\\right|`;
  if (name === "floor") return `\\left\\lfloor ${list}\\right\\rfloor`;
  if (name === "ceil") return `\\left\\lceil ${list}\\right\\rceil`;
  if (name === "dot") return `\\left\\langle ${list}\\right\\rangle`;
  if (LATEX_FUNCTIONS.includes(name)) return `\\${name}${bracketed(list)}`;
  return `\\operatorname{${escapeLatex(name)}}${bracketed(list)}`;
}

/** select(condition, a, b). A further choice in b adds its rows to the same brace. */
function printChoice(args: readonly Tree[]): string {
  if (isIndicator(args)) return `\\mathbf{1}_{${bracketedIf(isConnective(args[0]), args[0])}}`;
  return `\\begin{cases}${rowsOfChoice(args).join(" \\\\ ")}\\end{cases}`;
}

function rowsOfChoice([condition, ifTrue, ifFalse]: readonly Tree[]): string[] {
  const others = isCases(ifFalse)
    ? rowsOfChoice(ifFalse.args)
    : [`${latexOf(ifFalse)} & \\text{otherwise}`];
  return [`${latexOf(ifTrue)} & \\text{if } ${latexOf(condition)}`, ...others];
}
