/** How blocks, their entries and products such as `alpha (A e)^2` are written in a condition. */
import { variable, type Expr, type Variable } from "../../../algebra/graph/expression.js";
import { escapeLatex, typesetName } from "../../../algebra/print/latex.js";

/** A formula, as plain text and as LaTeX. */
export interface Notation {
  readonly text: string;
  readonly latex: string;
}

/** The vector e = (1, …, 1). */
export const ONES: Notation = { text: "e", latex: "e" };

/** The name of a term of a block, such as `q.B[dZ/h]`: its half, its block and its multiplier. */
const TERM_NAME = /^(?:([qp])\.)?(\w+)(?:\[(.*)\])?$/s;

/** A matrix or a vector of a tableau. LaTeX puts its half below the name, and its multiplier above. */
export function blockNotation(name: string): Notation {
  const [, half, block, multiplier] = TERM_NAME.exec(name) ?? [];
  const subscript = half ? `_${half}` : "";
  const superscript = multiplier ? `^{${typewriter(multiplier)}}` : "";
  return { text: name, latex: `{${typesetName(block)}${subscript}${superscript}}` };
}

function typewriter(text: string): string {
  return `\\texttt{${escapeLatex(text).replaceAll("^", "\\^{}")}}`;
}

/** An entry such as `A_ij`. */
export function entryNotation(name: string, indices: string): Notation {
  const { text, latex } = blockNotation(name);
  return { text: `${text}_${indices}`, latex: `${latex}_{${indices}}` };
}

/** A matrix times a vector, such as `A e`. */
export function matrixProductNotation(name: string, vector: Notation): Notation {
  const matrix = blockNotation(name);
  return { text: `${matrix.text} ${vector.text}`, latex: `${matrix.latex}\\,${vector.latex}` };
}

function shorterFirst(a: Notation, b: Notation): number {
  return a.text.length - b.text.length || (a.text < b.text ? -1 : 1);
}

function powerNotation(base: Notation, exponent: number): Notation {
  if (exponent === 1) return base;
  return { text: `(${base.text})^${exponent}`, latex: `(${base.latex})^{${exponent}}` };
}

/** An entrywise product of vectors. The factors are sorted, so equal products have equal texts. */
export function entrywiseProductNotation(factors: readonly Notation[]): Notation {
  const distinct = new Map(factors.map((factor) => [factor.text, factor]));
  const powers = [...distinct.values()].sort(shorterFirst).map((base) => {
    const exponent = factors.filter(({ text }) => text === base.text).length;
    return powerNotation(base, exponent);
  });
  if (powers.length === 0) return ONES;
  if (powers.length === 1) return powers[0];
  return {
    text: `(${powers.map(({ text }) => text).join(" * ")})`,
    latex: `(${powers.map(({ latex }) => latex).join(" \\odot ")})`,
  };
}

/** Gives each notation a variable of the expression graph, so that equations can be written in it. */
export class SymbolTable {
  private readonly symbolsByText = new Map<string, Variable>();
  private readonly details = new Map<Expr, { notation: Notation; position: number }>();

  /** The variable that stands for a notation. Its name is the notation's text. */
  symbolFor(notation: Notation): Variable {
    const known = this.symbolsByText.get(notation.text);
    if (known) return known;
    const symbol = variable(notation.text);
    this.symbolsByText.set(notation.text, symbol);
    this.details.set(symbol, { notation, position: this.details.size });
    return symbol;
  }

  notationOf(symbol: Expr): Notation {
    return this.detailsOf(symbol).notation;
  }

  /** How many symbols were made before this one. */
  positionOf(symbol: Expr): number {
    return this.detailsOf(symbol).position;
  }

  private detailsOf(symbol: Expr) {
    const details = this.details.get(symbol);
    if (!details) throw new Error("A condition holds a symbol that has no notation.");
    return details;
  }
}
