/** The format's own words may be in any letter case. A model's names may not. */
import type { Locate } from "./errors.js";

/** As the format spells it, or else as it was written. */
export function spelt(word: string, known: readonly string[]): string {
  return known.includes(word)
    ? word
    : (known.find((own) => own.toLowerCase() === word.toLowerCase()) ?? word);
}

export const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export function withKeysSpelt<T>(value: T, known: readonly string[], at: Locate): T {
  if (!isMap(value)) return value;
  const seen = new Set<string>();
  const entries = Object.entries(value).map(([key, item]) => {
    const own = spelt(key, known);
    if (seen.has(own))
      at(key)(`"${own}" is given twice, in different letter case. Remove one of the two.`);
    seen.add(own);
    return [own, item];
  });
  return Object.fromEntries(entries) as T;
}
