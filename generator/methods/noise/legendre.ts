/**
 * Integrals from the Legendre coefficients ξ₀, ξ₁, … of dW over the step, which are independent
 * standard normals.
 */
import { add, half, HALF, multiply, negate, power, sumOf } from "../../algebra/graph/arithmetic.js";
import {
  constant,
  ONE,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { wordName, wordWeight, type Word } from "../../algebra/series/words.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Noise } from "../../systems/system.js";

/** The first coefficients of each noise, drawn when they are first asked for. */
export class Normals {
  private readonly drawn = new Map<number, { shape: readonly number[]; values: Expr[] }>();

  /** Every ξ₀ comes first, so that schemes that read only ΔW follow one path from one seed. */
  constructor(
    private readonly builder: ProcedureBuilder,
    noises: readonly Noise[],
    private readonly reshape?: (normal: Expr) => Expr,
  ) {
    const firsts = this.draw(noises.map(({ first, shape }) => variable(`xi${first}`, shape)));
    noises.forEach(({ first, shape }, k) => this.drawn.set(first, { shape, values: [firsts[k]] }));
  }

  private draw(targets: readonly Variable[]): Expr[] {
    const normals = this.builder.draw(targets);
    return this.reshape
      ? this.builder.assign(targets, "discrete", normals.map(this.reshape))
      : normals;
  }

  private of(letter: number) {
    const known = this.drawn.get(letter);
    if (!known) throw new Error(`There is no noise ${letter}.`);
    return known;
  }

  at(letter: number, degree: number): Expr {
    const { shape, values } = this.of(letter);
    while (values.length <= degree) {
      values.push(...this.draw([variable(`xi${letter}_${values.length}`, shape)]));
    }
    return values[degree];
  }

  adjust(letter: number, change: (first: Expr) => Expr): void {
    const { shape, values } = this.of(letter);
    values[0] = this.builder.define(`clipped${letter}`, change(values[0]), shape);
  }
}

/** The row x + offset of a matrix. x is a loop counter, or a constant near the matrix's corner. */
type Matrix = (x: Expr, row: number, column: number) => Expr;

const shifted = (x: Expr, offset: number) => add(x, constant(offset));
const isOutside = (position: Expr) => position.kind === "constant" && position.value.lt(0);

/** b_k = 1/(2√(4k² − 1)) */
const b = (k: Expr) => half(power(add(multiply(constant(4), k, k), negate(ONE)), HALF.neg()));

/** Integration from the start of the step. */
const D: Matrix = (x, row, column) => {
  if (row === column) return shifted(x, row) === ZERO ? constant(HALF) : ZERO;
  if (Math.abs(row - column) > 1) return ZERO;
  return multiply(constant(row - column), b(shifted(x, Math.max(row, column))));
};

/** Multiplication by time. */
const U: Matrix = (x, row, column) => {
  if (row === column) return constant(HALF);
  const k = shifted(x, Math.max(row, column));
  return Math.abs(row - column) > 1 ? ZERO : multiply(k, b(k));
};

function product(left: Matrix, right: Matrix): Matrix {
  return (x, row, column) =>
    sumOf(
      [row - 1, row, row + 1]
        .filter((middle) => !isOutside(shifted(x, middle)))
        .map((middle) => multiply(left(x, row, middle), right(x, middle, column))),
    );
}

const sizeOfIntegral = (h: Expr, word: Word) => power(h, ratio(wordWeight(word), 2));

/** r, 0r and 00r. */
export function isGaussian(word: Word): boolean {
  return word.length <= 3 && word.slice(0, -1).every((letter) => letter === 0);
}

/** J_0…0r = ∫ sⁿ/n! dW: the coefficients of that power, times those of dW. */
export function gaussianIntegral(normals: Normals, h: Expr, word: Word): Expr {
  const powers: Matrix[] = [() => ONE, D, product(D, D)];
  const terms = word.map((_, k) =>
    multiply(powers[word.length - 1](ZERO, k, 0), normals.at(word[word.length - 1], k)),
  );
  return multiply(sizeOfIntegral(h, word), sumOf(terms));
}

/**
 * J_rs = h ξˢ·Dξʳ, or else J_0rs = h² ξˢ·DUξʳ, over the coefficients 0…last. The matrices are
 * banded, so each coefficient is needed only with the one or two before it. `isTimed` says that
 * some word holds a 0, so that ξ₁ and ξ₂ must be those that J_0r and J_00r use.
 */
export function legendreSeries(
  builder: ProcedureBuilder,
  normals: Normals,
  h: Expr,
  words: readonly Word[],
  last: Expr,
  isTimed: boolean,
): Expr[] {
  const band = words[0].length - 1;
  const matrix = band === 1 ? D : product(D, U);
  const unrolled = isTimed ? 3 : 1;
  const letters = [...new Set(words.flat())].filter((letter) => letter > 0).sort((r, s) => r - s);
  const lags = Array.from({ length: band }, (_, k) => k + 1);
  const sumName = (word: Word) => `sum_${wordName(word)}`;
  const lagName = (letter: number, lag: number) => `xi${letter}_back${lag}`;

  /** The terms in which coefficient k is the latest. */
  function added(word: Word, k: Expr, xi: (letter: number, lag: number) => Expr): Expr {
    const [r, s] = word.slice(-2);
    const term = (i: number, j: number) => multiply(matrix(k, -i, -j), xi(s, i), xi(r, j));
    const earlier = lags.filter((lag) => !isOutside(shifted(k, -lag)));
    return sumOf([term(0, 0), ...earlier.flatMap((lag) => [term(0, lag), term(lag, 0)])]);
  }

  const start = new Map<string, Expr>();
  for (const r of letters) {
    for (const lag of lags) start.set(lagName(r, lag), normals.at(r, unrolled - lag));
  }
  for (const word of words) {
    const head = Array.from({ length: unrolled }, (_, k) =>
      added(word, constant(k), (letter, lag) => normals.at(letter, k - lag)),
    );
    start.set(sumName(word), sumOf(head));
  }

  const end = builder.repeatNamed([unrolled, last], start, (k, current) => {
    const fresh = builder.draw(letters.map((r) => variable(`xi${r}_k`)));
    const xi = (r: number, lag: number) =>
      lag === 0 ? fresh[letters.indexOf(r)] : current(lagName(r, lag));
    return new Map([
      ...letters.flatMap((r) => lags.map((lag) => [lagName(r, lag), xi(r, lag - 1)] as const)),
      ...words.map((w) => [sumName(w), add(current(sumName(w)), added(w, k, xi))] as const),
    ]);
  });

  // The terms left out of J_0rr have this mean.
  const bias = multiply(shifted(last, 1), power(b(shifted(last, 1)), 2));
  return words.map((word) => {
    const sum = add(end(sumName(word)), word[1] === word[2] ? bias : ZERO);
    return multiply(sizeOfIntegral(h, word), sum);
  });
}
