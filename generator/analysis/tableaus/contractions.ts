/** Tableau weights with each contraction, such as alpha (A e)², as one opaque symbol. */
import { ONE, variable, ZERO, type Variable } from "../../algebra/graph/expression.js";
import {
  certain,
  randomProduct,
  randomSum,
  type RandomPolynomial,
} from "../../algebra/series/random-polynomial.js";
import type { Piece, Tableau } from "../../tableaus/tableau.js";
import { timesOf } from "../../tableaus/tableau.js";
import { tableauWeight, type Weight } from "../../tableaus/weights.js";
import { escapeLatex, typesetName } from "../../algebra/print/latex.js";

export interface Notation {
  readonly text: string;
  readonly latex: string;
}

/** A random multiple of an entrywise product of vectors. */
interface FormalTerm {
  readonly random: RandomPolynomial;
  readonly factors: readonly Notation[];
}

const E: Notation = { text: "e", latex: "e" };

/** `q.B[dZ/h]` has its part below, and its multiplier above. */
export function notationOf(name: string): Notation {
  const [, part, block, multiplier] = /^(?:([qp])\.)?(\w+)(?:\[(.*)\])?$/s.exec(name) ?? [];
  const above = multiplier
    ? `^{\\texttt{${escapeLatex(multiplier).replaceAll("^", "\\^{}")}}}`
    : "";
  return { text: name, latex: `{${typesetName(block)}${part ? `_${part}` : ""}${above}}` };
}

function productOf(factors: readonly Notation[]): Notation {
  const distinct = [...new Map(factors.map((factor) => [factor.text, factor])).values()];
  const powers = distinct
    .sort((a, b) => a.text.length - b.text.length || (a.text < b.text ? -1 : 1))
    .map((factor) => {
      const k = factors.filter(({ text }) => text === factor.text).length;
      return k === 1
        ? factor
        : { text: `(${factor.text})^${k}`, latex: `(${factor.latex})^{${k}}` };
    });
  if (powers.length <= 1) return powers[0] ?? E;
  const joined = (key: keyof Notation, sign: string) =>
    `(${powers.map((part) => part[key]).join(sign)})`;
  return { text: joined("text", " * "), latex: joined("latex", " \\odot ") };
}

function applied(name: string, operand: Notation): Notation {
  const block = notationOf(name);
  return { text: `${block.text} ${operand.text}`, latex: `${block.latex}\\,${operand.latex}` };
}

export const isAbsent = ({ matrix }: Piece): boolean =>
  matrix.flat().every((value) => value === ZERO);

export class Symbols {
  /** In order of appearance. */
  readonly notations = new Map<Variable, Notation>();
  private readonly byText = new Map<string, Variable>();

  of(notation: Notation): Variable {
    const symbol = this.byText.get(notation.text) ?? variable(notation.text);
    this.byText.set(notation.text, symbol);
    this.notations.set(symbol, notation);
    return symbol;
  }

  /** Only the tableau's shape counts: which blocks and multipliers it has. */
  weightFor(tableau: Tableau): Weight {
    const plain = (...factors: Notation[]): FormalTerm[] => [{ random: certain(ONE), factors }];
    return tableauWeight<readonly FormalTerm[]>(tableau, {
      product: (vectors) =>
        vectors.reduce(
          (a, b) =>
            a.flatMap((x) =>
              b.map((y) => ({
                random: randomProduct(x.random, y.random),
                factors: [...x.factors, ...y.factors],
              })),
            ),
          plain(),
        ),
      times(colour) {
        const { name } = timesOf(tableau, colour);
        const block = colour === 0 ? tableau.q.A : tableau.q.noiseA;
        return name
          ? plain(notationOf(name))
          : block.flatMap((piece) => (isAbsent(piece) ? [] : plain(applied(piece.name, E))));
      },
      apply: (pieces, vector) =>
        pieces
          .filter(([piece]) => !isAbsent(piece))
          .flatMap(([{ name }, multiplier]) =>
            vector.map(({ random, factors }) => ({
              random: randomProduct(multiplier, random),
              factors: [applied(name, productOf(factors))],
            })),
          ),
      scalar: (terms) =>
        randomSum(
          terms.flatMap(({ random, factors }) =>
            randomProduct(random, certain(this.of(factors[0]))),
          ),
        ),
    });
  }
}
