/**
 * The keywords of the file formats may be written in any letter case, unlike the names that a model
 * declares. These functions restore a keyword's standard spelling.
 */
import type { Locate } from "./errors.js";

/** The keyword that matches `word` in any letter case, or `word` itself if none does. */
export function standardSpelling(word: string, keywords: readonly string[]): string {
  if (keywords.includes(word)) return word;
  return keywords.find((keyword) => keyword.toLowerCase() === word.toLowerCase()) ?? word;
}

/** Whether a value is what YAML calls a map: an object that is not a list. */
export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A copy of a map with its keywords in their standard spelling. Any other value is unchanged. */
export function withStandardKeys<T>(value: T, keywords: readonly string[], at: Locate): T {
  if (!isMap(value)) return value;
  const entries = new Map<string, unknown>();
  for (const [key, item] of Object.entries(value)) {
    const standard = standardSpelling(key, keywords);
    if (entries.has(standard)) {
      at(key)(`"${standard}" is given twice, in different letter case. Remove one of the two.`);
    }
    entries.set(standard, item);
  }
  return Object.fromEntries(entries) as T;
}
