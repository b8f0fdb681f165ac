/**
 * Words over the letters 0 (time) and 1…m (noises), which name iterated Stratonovich integrals
 * J_w over a step of length h. The first letter is integrated innermost.
 */
import {
  factorial,
  equalsZero,
  RATIONAL_ZERO,
  ratio,
  RATIONAL_ONE,
  type Rational,
} from "../numbers/rational.js";

/** The multi-index of an iterated integral: `[1, 0]` names J_10 = ∫ W_1 dt. */
export type Word = readonly number[];

/** A linear combination of items, such as words, with rational coefficients. */
export type Combination<T> = (readonly [item: T, coefficient: Rational])[];

/** Identifies a word in a `Map`. */
export const wordKey = (word: Word): string => word.join();

/** Identifies a list of words in a `Map`. */
export const wordListKey = (words: readonly Word[]): string => words.map(wordKey).join(";");

/** A word as it is printed: `01`, or `0_12` where a letter has two digits. */
export function wordName(word: Word): string {
  return word.join(word.some((letter) => letter > 9) ? "_" : "");
}

/** A noise letter counts 1 and the letter 0 counts 2, so that J_w is of size h^(weight/2). */
export function wordWeight(word: Word): number {
  return word.length + word.filter((letter) => letter === 0).length;
}

/** All the words of this weight over the letters 0…noises, in lexicographic order. */
export function wordsOfWeight(weight: number, noises: number): Word[] {
  if (weight < 0) return [];
  if (weight === 0) return [[]];
  const letters = Array.from({ length: noises + 1 }, (_, letter) => letter);
  return letters.flatMap((letter) =>
    wordsOfWeight(weight - wordWeight([letter]), noises).map((rest) => [letter, ...rest]),
  );
}

/** The lexicographic order. */
export function compareWords(a: Word, b: Word): number {
  const firstDifference = a.findIndex((letter, k) => k < b.length && letter !== b[k]);
  return firstDifference < 0 ? a.length - b.length : a[firstDifference] - b[firstDifference];
}

/**
 * E[J_w] at h = 1. It is 0 unless w is a sequence of blocks that are each `0` or a pair `rr` of one
 * noise. For k blocks, of which b are pairs, it is 1/(k! 2^b).
 */
export function meanOfIntegral(word: Word): Rational {
  let blocks = 0;
  let pairs = 0;
  let position = 0;
  while (position < word.length) {
    if (word[position] === 0) {
      position += 1;
    } else if (word[position] === word[position + 1]) {
      position += 2;
      pairs++;
    } else {
      return RATIONAL_ZERO;
    }
    blocks++;
  }
  return ratio(1, 2 ** pairs).div(factorial(blocks));
}

/** Adds up the terms whose items have the same key. They stay in order of first appearance. */
export function collectTerms<T>(terms: Combination<T>, key: (item: T) => string): Combination<T> {
  const totals = new Map<string, readonly [T, Rational]>();
  for (const [item, coefficient] of terms) {
    const itemKey = key(item);
    const subtotal = totals.get(itemKey)?.[1] ?? RATIONAL_ZERO;
    totals.set(itemKey, [item, coefficient.add(subtotal)]);
  }
  return [...totals.values()];
}

/** The ways to deal the letters of a word, in order, into two subwords, with their multiplicities. */
export function unshuffles(word: Word): Combination<[Word, Word]> {
  let splits: Combination<[Word, Word]> = [[[[], []], RATIONAL_ONE]];
  for (const letter of word) {
    const extended: Combination<[Word, Word]> = [];
    for (const [[left, right], count] of splits) {
      extended.push([[[...left, letter], right], count]);
      extended.push([[left, [...right, letter]], count]);
    }
    splits = collectTerms(extended, wordListKey);
  }
  return splits;
}

/** The ways to merge two words so that the letters of each stay in order. */
function interleavings(a: Word, b: Word): Word[] {
  if (a.length === 0 || b.length === 0) return [[...a, ...b]];
  return [
    ...interleavings(a.slice(1), b).map((rest) => [a[0], ...rest]),
    ...interleavings(a, b.slice(1)).map((rest) => [b[0], ...rest]),
  ];
}

/** The shuffle product, which writes a product of sums of integrals as one sum of integrals. */
export function shuffleProduct(factors: readonly Combination<Word>[]): Combination<Word> {
  let product: Combination<Word> = [[[], RATIONAL_ONE]];
  for (const factor of factors) {
    const terms: Combination<Word> = [];
    for (const [u, a] of product) {
      for (const [v, b] of factor) {
        const coefficient = a.mul(b);
        for (const word of interleavings(u, v)) terms.push([word, coefficient]);
      }
    }
    product = collectTerms(terms, wordKey);
  }
  return product;
}

/**
 * A Lyndon word is smaller than each of its proper suffixes. Every word is, in one way, a sequence
 * of Lyndon words that do not increase. Duval's algorithm finds them.
 */
export function lyndonFactors(word: Word): Word[] {
  const factors: Word[] = [];
  let start = 0;
  while (start < word.length) {
    // The letters from `start` up to `end` repeat a Lyndon word of length `period`, perhaps in part.
    let period = 1;
    let end = start + 1;
    while (end < word.length && word[end - period] <= word[end]) {
      if (word[end - period] < word[end]) period = end + 1 - start;
      end++;
    }
    while (start + period <= end) {
      factors.push(word.slice(start, start + period));
      start += period;
    }
  }
  return factors;
}

/** Products of integrals of Lyndon words, with their coefficients. */
export type LyndonPolynomial = Readonly<Combination<readonly Word[]>>;

const lyndonPolynomialCache = new Map<string, LyndonPolynomial>();

/**
 * J_w as a polynomial in the integrals of Lyndon words. By Radford's theorem, the product of the
 * integrals of w's Lyndon factors is c · J_w plus integrals of smaller words. This solves for J_w,
 * and treats the smaller words in the same way.
 */
export function lyndonPolynomial(word: Word): LyndonPolynomial {
  const cached = lyndonPolynomialCache.get(wordKey(word));
  if (cached) return cached;

  const factors = lyndonFactors(word);
  const product = shuffleProduct(factors.map((factor) => [[factor, RATIONAL_ONE]]));
  const [leadingTerm, ...smallerTerms] = product.sort(([a], [b]) => compareWords(b, a));
  const [, c] = leadingTerm;
  const terms: Combination<readonly Word[]> = [[factors, c.inverse()]];
  for (const [smallerWord, count] of smallerTerms) {
    for (const [monomial, coefficient] of lyndonPolynomial(smallerWord)) {
      terms.push([monomial, coefficient.mul(count).div(c).neg()]);
    }
  }
  const polynomial = collectTerms(terms, wordListKey).filter(([, total]) => !equalsZero(total));
  lyndonPolynomialCache.set(wordKey(word), polynomial);
  return polynomial;
}
