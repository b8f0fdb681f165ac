/** Prints a condition with its symbols on the left and its constant on the right. */
import {
  factorsOf,
  powerProduct,
  scale,
  sumOf,
  termsOf,
  type Term,
} from "../../../algebra/graph/arithmetic.js";
import { ONE, type Expr } from "../../../algebra/graph/expression.js";
import { isConstantExpression } from "../../../algebra/graph/traverse.js";
import { equalsOne, isNegative } from "../../../algebra/numbers/rational.js";
import { inFull } from "../../../algebra/print/formulas.js";
import { typeset } from "../../../algebra/print/latex.js";
import type { Notation, SymbolTable } from "./notation.js";
import type { Equation } from "./reduction.js";

interface Format {
  readonly key: keyof Notation;
  /** What stands between a matrix and its vector. A symbol that has one may need brackets. */
  readonly space: string;
  printNumber(x: Expr): string;
}

const TEXT: Format = { key: "text", space: " ", printNumber: inFull };

const LATEX: Format = {
  key: "latex",
  space: "\\,",
  printNumber: (x) => (x.kind === "constant" ? x.value.toLatex() : typeset(inFull(x))),
};

/** A term with its sign, such as `- 3 (alpha A e)^2`. */
function printTerm([weight, monomial]: Term, symbols: SymbolTable, format: Format): string {
  const numberFactors = factorsOf(monomial).filter(([base]) => isConstantExpression(base));
  const symbolFactors = factorsOf(monomial).filter(([base]) => !isConstantExpression(base));
  const coefficient = scale(weight.abs(), powerProduct(numberFactors));

  const words = [isNegative(weight) ? "-" : "+"];
  if (coefficient !== ONE) words.push(format.printNumber(coefficient));
  for (const [symbol, exponent] of symbolFactors) {
    const name = symbols.notationOf(symbol)[format.key];
    const standsAlone = symbolFactors.length === 1 && equalsOne(exponent);
    const base = name.includes(format.space) && !standsAlone ? `(${name})` : name;
    words.push(equalsOne(exponent) ? base : `${base}^${exponent.n}`);
  }
  return words.join(" ");
}

/** The equation as text and as LaTeX. The symbol that it is solved for comes first. */
export function printEquation({ polynomial, pivot }: Equation, symbols: SymbolTable): Notation {
  const terms = termsOf(polynomial);
  const leftTerms = [
    ...terms.filter(([, monomial]) => monomial === pivot),
    ...terms.filter(([, monomial]) => monomial !== pivot && !isConstantExpression(monomial)),
  ];
  const constantTerms = terms.filter(([, monomial]) => isConstantExpression(monomial));
  const rightSide = sumOf(constantTerms.map(([weight, number]) => scale(weight.neg(), number)));

  function print(format: Format): string {
    const leftSide = leftTerms.map((term) => printTerm(term, symbols, format)).join(" ");
    return `${leftSide.replace(/^\+ /, "")} = ${format.printNumber(rightSide)}`;
  }
  return { text: print(TEXT), latex: print(LATEX) };
}
