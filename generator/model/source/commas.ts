/** In YAML's [ ] and { }, a comma ends an item, even inside an expression or a decimal such as 1,5. */
import type { Source } from "./source.js";

/** The message for a key with no value, which is what YAML makes of the text after such a comma. */
export function missingValueMessage(key: string): string {
  const isRange = /^[^:(]+=.+:/.test(key);
  if (isRange) return 'A comma ends an entry here. Quote the ranges: for: "i = 1:n, j = 1:n".';
  const lacksSpace = /^[^:(]+:/.test(key);
  return lacksSpace
    ? `"${key}" has no value. Put a space after the colon.`
    : `"${key}" has no value. If a comma split an expression, quote it; write a decimal as 1.5, not 1,5.`;
}

/** Refuses [0,3*q] as the value of a key whose list may have any length, and so shows no other fault. */
export function refuseDecimalCommas(source: Source, key: string, value: unknown): void {
  if (!Array.isArray(value)) return;
  for (const k of value.keys()) {
    const digits = source.digitsBeforeComma([key, k]);
    if (!digits) continue;
    source.at([key, k])(
      `The comma after ${digits} is ambiguous. Write a decimal with a point, or put a space after a comma that parts two items.`,
    );
  }
}
