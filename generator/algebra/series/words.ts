/**
 * Words over the letters 0 (time) and 1…m (noises), which name iterated Stratonovich integrals
 * J_w. The first letter is integrated innermost.
 */
import { factorial, NOUGHT, ratio, UNIT, type Rational } from "../numbers/rational.js";

export type Word = readonly number[];

export const keyOf = (word: Word): string => word.join();

/** `01`, or `0_12` where a letter has two digits. */
export function nameOf(word: Word): string {
  return word.join(word.some((letter) => letter > 9) ? "_" : "");
}

/** J_w is of size h^(weight/2). */
export function weightOf(word: Word): number {
  return word.length + word.filter((letter) => letter === 0).length;
}

export function wordsOfWeight(weight: number, noises: number): Word[] {
  if (weight <= 0) return weight === 0 ? [[]] : [];
  const letters = Array.from({ length: noises + 1 }, (_, letter) => letter);
  return letters.flatMap((letter) =>
    wordsOfWeight(weight - weightOf([letter]), noises).map((rest) => [letter, ...rest]),
  );
}

export function compareWords(a: Word, b: Word): number {
  const differing = a.findIndex((letter, k) => k < b.length && letter !== b[k]);
  return differing < 0 ? a.length - b.length : a[differing] - b[differing];
}

/** E[J_w] / h^(weight/2): 1/(k! 2^b) for a chain of k blocks `0` or `rr`, b of them pairs. */
export function meanOf(word: Word): Rational {
  let [blocks, pairs] = [0, 0];
  for (let k = 0; k < word.length; k++, blocks++) {
    if (word[k] === 0) continue;
    if (word[k] !== word[++k]) return NOUGHT;
    pairs++;
  }
  return ratio(1, 2 ** pairs).div(factorial(blocks));
}

/** Things with weights, merged by key. */
class Tally<T> {
  private readonly totals = new Map<string, [T, Rational]>();

  constructor(private readonly key: (item: T) => string) {}

  add(item: T, weight: Rational): void {
    const key = this.key(item);
    this.totals.set(key, [item, weight.add(this.totals.get(key)?.[1] ?? NOUGHT)]);
  }

  entries(): [T, Rational][] {
    return [...this.totals.values()].filter(([, weight]) => weight.n !== 0n);
  }
}

const keyOfWords = (words: readonly Word[]) => words.map(keyOf).join(";");

/** The ways to deal a word's letters into two subwords, with their multiplicities. */
export function unshuffles(word: Word): [[Word, Word], Rational][] {
  let splits: [[Word, Word], Rational][] = [[[[], []], UNIT]];
  for (const letter of word) {
    const longer = new Tally<[Word, Word]>(keyOfWords);
    for (const [[left, right], count] of splits) {
      longer.add([[...left, letter], right], count);
      longer.add([left, [...right, letter]], count);
    }
    splits = longer.entries();
  }
  return splits;
}

function interleavings(a: Word, b: Word): Word[] {
  if (a.length === 0 || b.length === 0) return [[...a, ...b]];
  return [
    ...interleavings(a.slice(1), b).map((rest) => [a[0], ...rest]),
    ...interleavings(a, b.slice(1)).map((rest) => [b[0], ...rest]),
  ];
}

/** Π J_u as a sum of single integrals. */
export function shuffle(words: readonly Word[]): [Word, Rational][] {
  let terms: [Word, Rational][] = [[[], UNIT]];
  for (const next of words) {
    const product = new Tally<Word>(keyOf);
    for (const [word, count] of terms) {
      for (const merged of interleavings(word, next)) product.add(merged, count);
    }
    terms = product.entries();
  }
  return terms;
}

/** Duval's factorisation into Lyndon words, none smaller than the next. */
export function lyndonFactors(word: Word): Word[] {
  const factors: Word[] = [];
  for (let start = 0; start < word.length;) {
    let [repeat, end] = [start, start + 1];
    for (; end < word.length && word[repeat] <= word[end]; end++) {
      repeat = word[repeat] < word[end] ? start : repeat + 1;
    }
    for (const period = end - repeat; start <= repeat; start += period) {
      factors.push(word.slice(start, start + period));
    }
  }
  return factors;
}

/** Products of integrals of Lyndon words, with their coefficients. */
export type LyndonPolynomial = readonly (readonly [factors: readonly Word[], weight: Rational])[];

const reductions = new Map<string, LyndonPolynomial>();

/** J_w in Lyndon integrals. The shuffle of w's factors is c · w plus smaller words. */
export function lyndonPolynomial(word: Word): LyndonPolynomial {
  const known = reductions.get(keyOf(word));
  if (known) return known;
  const factors = lyndonFactors(word);
  const terms = shuffle(factors).sort(([a], [b]) => compareWords(b, a));
  const leading = terms[0][1];
  const polynomial = new Tally<readonly Word[]>(keyOfWords);
  polynomial.add(factors, leading.inverse());
  for (const [smaller, count] of terms.slice(1)) {
    for (const [monomial, weight] of lyndonPolynomial(smaller)) {
      polynomial.add(monomial, weight.mul(count).div(leading).neg());
    }
  }
  reductions.set(keyOf(word), polynomial.entries());
  return polynomial.entries();
}
