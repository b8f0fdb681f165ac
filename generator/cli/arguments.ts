/** Parsers for the values of flags. Commander reports their errors, with the name of the flag. */
import { InvalidArgumentError, Option } from "commander";
import { readNumber } from "../jobs/settings.js";

/** A number, or a constant expression such as 2^-8 or 20*pi. */
export function parseNumber(text: string): number {
  return readNumber(text, (cause) => {
    throw new InvalidArgumentError(`Expected a number. ${cause}`);
  });
}

/** A larger seed than a double holds exactly would be rounded to that of another run. */
export function parseSeed(text: string): number {
  const seed = parseNumber(text);
  if (seed <= Number.MAX_SAFE_INTEGER) return seed;
  throw new InvalidArgumentError(
    `It is too large: a seed is at most 2^53 - 1 = ${Number.MAX_SAFE_INTEGER}. Take its last 15 digits.`,
  );
}

/** Gathers the values of a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** A flag that takes one of some words, in any letter case. */
export function choice(flags: string, description: string, words: readonly string[]): Option {
  const option = new Option(flags, description).choices(words);
  const { parseArg: parseExactWord } = option;
  return option.argParser((text, earlier) => parseExactWord?.(text.toLowerCase(), earlier));
}
