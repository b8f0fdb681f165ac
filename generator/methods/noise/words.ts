/** The kinds of iterated integral J_w that the samplers tell apart. In a word w, 0 stands for dt. */
import type { Word } from "../../algebra/series/words.js";

/** r, 0r and 00r, whose integrals are Gaussian and can be sampled exactly. */
export function isGaussian(word: Word): boolean {
  return word.length <= 3 && word.slice(0, -1).every((letter) => letter === 0);
}

/** rs, whose integral holds the Lévy area of two noises. */
export function isArea(word: Word): boolean {
  return word.length === 2 && !word.includes(0);
}

/** 0rs, whose integral is that of rs weighted by time. */
export function isTimeWeightedArea(word: Word): boolean {
  return word.length === 3 && word.lastIndexOf(0) === 0;
}

/** The numbers r of the noises in some words, in increasing order. */
export function noisesIn(words: readonly Word[]): number[] {
  const letters = [...new Set(words.flat())];
  return letters.filter((letter) => letter > 0).sort((r, s) => r - s);
}
