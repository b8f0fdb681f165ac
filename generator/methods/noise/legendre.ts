/**
 * Iterated integrals from the Legendre coefficients ξ of the noises. In the orthonormal Legendre
 * polynomials of [0, 1], integration from 0 is a tridiagonal matrix D, and multiplication by time is
 * a tridiagonal matrix U. So
 *
 *     J_0r = h^(3/2) ξʳ·De₀      J_00r = h^(5/2) ξʳ·D²e₀      J_rs = h ξˢ·Dξʳ      J_0rs = h² ξˢ·DUξʳ
 *
 * The first two sums are finite, and the others are truncated. Normals with the same means and
 * covariances stand in for their tails.
 */
import {
  add,
  half,
  HALF,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { wordName, wordWeight, type Word } from "../../algebra/series/words.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { LegendreCoefficients } from "./coefficients.js";
import { noisesIn } from "./words.js";

/**
 * An infinite banded matrix, as its entry (k + row, k + column). Rows and columns count from 0.
 * k is a constant near that corner, and a loop's counter beyond it.
 */
type BandedMatrix = (k: Expr, row: number, column: number) => Expr;

const plus = (k: Expr, offset: number) => add(k, constant(offset));
const isNegativeIndex = (k: Expr) => k.kind === "constant" && k.value.lt(0);

/** b_k = 1/(2√(4k² − 1)) */
const b = (k: Expr) => half(power(add(multiply(constant(4), k, k), negate(ONE)), HALF.neg()));

const I: BandedMatrix = (_, row, column) => (row === column ? ONE : ZERO);

/** D_00 = ½, and D_(k,k−1) = −D_(k−1,k) = b_k. */
const D: BandedMatrix = (k, row, column) => {
  if (Math.abs(row - column) > 1) return ZERO;
  const larger = plus(k, Math.max(row, column));
  if (row === column) return larger === ZERO ? constant(HALF) : ZERO;
  return multiply(constant(row - column), b(larger));
};

/** U_kk = ½, and U_(k,k−1) = U_(k−1,k) = k b_k. */
const U: BandedMatrix = (k, row, column) => {
  if (Math.abs(row - column) > 1) return ZERO;
  if (row === column) return constant(HALF);
  const larger = plus(k, Math.max(row, column));
  return multiply(larger, b(larger));
};

/** The left factor must be tridiagonal. */
function product(left: BandedMatrix, right: BandedMatrix): BandedMatrix {
  return (k, row, column) => {
    const middles = [row - 1, row, row + 1].filter((middle) => !isNegativeIndex(plus(k, middle)));
    return sumOf(middles.map((middle) => multiply(left(k, row, middle), right(k, middle, column))));
  };
}

/** The power of h that takes an integral from [0, 1] to the step. */
const scaleOf = (word: Word, h: Expr) => power(h, ratio(wordWeight(word), 2));

/** J_r, J_0r or J_00r, exactly. */
export function gaussianIntegral(xi: LegendreCoefficients, h: Expr, word: Word): Expr {
  const zeroCount = word.length - 1;
  const r = word[zeroCount];
  const powerOfD = [I, D, product(D, D)][zeroCount];
  const terms = upTo(zeroCount + 1).map((k) => multiply(powerOfD(ZERO, k, 0), xi.at(r, k)));
  return multiply(scaleOf(word, h), sumOf(terms));
}

/** The coefficient of degree k − lag in dW_r, for the degree k that a series has reached. */
type RecentCoefficient = (r: number, lag: number) => Expr;

/** The lags 1…n, where n is the bandwidth of the word's matrix: 1 for D, and 2 for DU. */
const lagsOf = (word: Word) => upTo(word.length - 1).map((k) => k + 1);

/** The terms in the series of J_rs or J_0rs whose coefficients have k as their highest degree. */
function termsOfDegree(word: Word, k: Expr, recent: RecentCoefficient): Expr {
  const M = word.length === 2 ? D : product(D, U);
  const [r, s] = word.slice(-2);
  const term = (i: number, j: number) => multiply(M(k, -i, -j), recent(s, i), recent(r, j));
  const lags = lagsOf(word).filter((lag) => !isNegativeIndex(plus(k, -lag)));
  return sumOf([term(0, 0), ...lags.flatMap((lag) => [term(0, lag), term(lag, 0)])]);
}

/** The mean of the terms beyond `lastDegree` in J_0rr. */
function meanOfTail(lastDegree: Expr): Expr {
  const k = plus(lastDegree, 1);
  return multiply(k, power(b(k), 2));
}

/**
 * Σ M_jk² over the entries with j or k beyond `lastDegree`, for the symmetric and the skew part of
 * the word's matrix M. The sums telescope.
 */
function squaresOfTail(word: Word, lastDegree: Expr): { symmetric: Expr; skew: Expr } {
  const [below, at, above] = [-1, 1, 3].map((offset) =>
    power(plus(scale(ratio(2), lastDegree), offset), -1),
  );
  if (word.length === 2) return { symmetric: ZERO, skew: scale(ratio(1, 4), at) };
  const squares = add(power(at, 2), power(above, 2));
  return {
    symmetric: scale(ratio(1, 256), subtract(scale(ratio(2), multiply(below, above)), squares)),
    skew: add(scale(ratio(9, 128), at), scale(ratio(1, 128), below)),
  };
}

/**
 * What the terms beyond `lastDegree` add to each word. J_0rs and J_0sr share their two normals, so
 * that the large skew part cancels in their sum, which is all that commuting noises read.
 */
function tailsOf(builder: ProcedureBuilder, words: readonly Word[], lastDegree: Expr): Expr[] {
  const squares = squaresOfTail(words[0], lastDegree);
  const drawn = new Map<string, Expr>();
  function part(kind: keyof typeof squares, r: number, s: number): Expr {
    if (squares[kind] === ZERO) return ZERO;
    const name = `${kind}_${wordName([Math.min(r, s), Math.max(r, s)])}`;
    const normal = drawn.get(name) ?? builder.draw([variable(name)])[0];
    drawn.set(name, normal);
    return multiply(squareRoot(scale(ratio(r === s ? 2 : 1), squares[kind])), normal);
  }
  return words.map((word) => {
    const [r, s] = word.slice(-2);
    const symmetric = part("symmetric", r, s);
    if (r === s) return add(meanOfTail(lastDegree), symmetric);
    return add(symmetric, scale(ratio(Math.sign(s - r)), part("skew", r, s)));
  });
}

/** The degrees that a series takes. */
export interface SeriesDegrees {
  /** The degrees up to this one come from `xi`, so that they agree with the Gaussian integrals. */
  readonly lastShared: number;
  readonly last: Expr;
}

const sumName = (word: Word) => `sum_${wordName(word)}`;
const lagName = (r: number, lag: number) => `xi${r}_back${lag}`;

/**
 * The integrals of words that are all rs, or all 0rs. A loop draws the coefficients degree by degree.
 * The matrices are banded, so it carries only the sums and the last one or two coefficients.
 */
export function legendreSeries(
  builder: ProcedureBuilder,
  xi: LegendreCoefficients,
  h: Expr,
  words: readonly Word[],
  degrees: SeriesDegrees,
): Expr[] {
  const noises = noisesIn(words);
  const lags = lagsOf(words[0]);
  const firstInLoop = degrees.lastShared + 1;

  const start: Record<string, Expr> = {};
  for (const r of noises) {
    for (const lag of lags) start[lagName(r, lag)] = xi.at(r, firstInLoop - lag);
  }
  for (const word of words) {
    const firstTerms = upTo(firstInLoop).map((k) =>
      termsOfDegree(word, constant(k), (r, lag) => xi.at(r, k - lag)),
    );
    start[sumName(word)] = sumOf(firstTerms);
  }

  const end = builder.repeat([firstInLoop, degrees.last], start, (now, k) => {
    const normals = builder.draw(noises.map((r) => variable(`xi${r}_k`)));
    const recent: RecentCoefficient = (r, lag) =>
      lag === 0 ? normals[noises.indexOf(r)] : now[lagName(r, lag)];
    const next: Record<string, Expr> = {};
    for (const r of noises) {
      for (const lag of lags) next[lagName(r, lag)] = recent(r, lag - 1);
    }
    for (const word of words) {
      next[sumName(word)] = add(now[sumName(word)], termsOfDegree(word, k, recent));
    }
    return next;
  });

  const tails = tailsOf(builder, words, degrees.last);
  return words.map((word, k) => multiply(scaleOf(word, h), add(end[sumName(word)], tails[k])));
}
