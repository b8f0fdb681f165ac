/** The weight of a tree in the exact solution, I(τ), and in a tableau's step, Φ(τ). */
import {
  certain,
  integralOf,
  randomProduct,
  randomSum,
  type RandomPolynomial,
} from "../algebra/series/random-polynomial.js";
import { UNIT, type Rational } from "../algebra/numbers/rational.js";
import type { Tree } from "../algebra/series/trees.js";
import { keyOf, shuffle, type Word } from "../algebra/series/words.js";
import { randomValue } from "./multipliers.js";
import { blockOf, timesOf, type Piece, type Tableau } from "./tableau.js";

export type Weight = (tree: Tree) => RandomPolynomial;

function byTree<T>(compute: (tree: Tree) => T): (tree: Tree) => T {
  const known = new Map<string, T>();
  return (tree) => {
    const value = known.get(tree.key) ?? compute(tree);
    known.set(tree.key, value);
    return value;
  };
}

type Words = (readonly [Word, Rational])[];

function merged(terms: Words): Words {
  const totals = new Map<string, readonly [Word, Rational]>();
  for (const [word, weight] of terms)
    totals.set(keyOf(word), [word, weight.add(totals.get(keyOf(word))?.[1] ?? 0)]);
  return [...totals.values()];
}

/** The product of the children's weights, integrated against the root's colour. */
export function exactWeight(isIto = false): Weight {
  const wordsOf: (tree: Tree) => Words = byTree(({ colour, children }) => {
    const product = children
      .map(wordsOf)
      .reduce<Words>(
        (a, b) =>
          merged(
            a.flatMap(([u, x]) =>
              b.flatMap(([v, y]) => shuffle([u, v]).map(([w, n]) => [w, n.mul(x).mul(y)] as const)),
            ),
          ),
        [[[], UNIT]],
      );
    return product.flatMap(([word, weight]): Words => {
      const isCorrected = isIto && colour > 0 && word.at(-1) === colour;
      const correction: Words = isCorrected ? [[[...word.slice(0, -1), 0], weight.div(-2)]] : [];
      return [[[...word, colour], weight], ...correction];
    });
  });
  return byTree((tree) =>
    randomSum(wordsOf(tree).flatMap(([word, weight]) => integralOf(word, weight))),
  );
}

/** Vectors over the stages of one colour: of numbers, or of symbols for a list of conditions. */
export interface StageAlgebra<V> {
  /** The entrywise product, which for no factors is e = (1, …, 1). */
  product(factors: readonly V[], colour: number): V;
  times(colour: number): V;
  /** Σ multiplier · matrix · vector, which has `rows` entries. */
  apply(pieces: readonly (readonly [Piece, RandomPolynomial])[], vector: V, rows: number): V;
  /** The value of a vector with one entry. */
  scalar(vector: V): RandomPolynomial;
}

export function tableauWeight<V>(tableau: Tableau, algebra: StageAlgebra<V>): Weight {
  function read(reader: number | undefined, child: Tree): V {
    if (child.part === "t") return algebra.times(reader ?? 0);
    const pieces = blockOf(tableau[child.part], reader, child.colour).map(
      (piece) => [piece, randomValue(piece.multiplier, child.colour, reader ?? 0)] as const,
    );
    const rows = reader === undefined ? 1 : timesOf(tableau, reader).values.length;
    return algebra.apply(pieces, atStages(child), rows);
  }
  const readers: ((child: Tree) => V)[] = [];
  const readBy = (colour: number) => (readers[colour] ??= byTree((child) => read(colour, child)));
  const atStages = byTree(({ colour, children }): V =>
    algebra.product(children.map(readBy(colour)), colour),
  );
  return byTree((tree) => algebra.scalar(read(undefined, tree)));
}

/** Φ in the tableau's own entries. */
export function entryWeight(tableau: Tableau): Weight {
  return tableauWeight<readonly RandomPolynomial[]>(tableau, {
    product: (factors, colour) =>
      timesOf(tableau, colour).values.map((_, i) =>
        randomProduct(...factors.map((factor) => factor[i])),
      ),
    times: (colour) => timesOf(tableau, colour).values.map(certain),
    apply: (pieces, vector, rows) =>
      Array.from({ length: rows }, (_, i) =>
        randomSum(
          pieces.flatMap(([{ matrix }, multiplier]) => {
            const row = matrix[i].flatMap((value, j) => randomProduct(certain(value), vector[j]));
            return randomProduct(multiplier, randomSum(row));
          }),
        ),
      ),
    scalar: ([value]) => value,
  });
}
