/** The names that the options `lyapunov` and `sensitivity` take and give. */

/** The different names in one text or several, with commas between them. That of W[1,2] separates nothing. */
export function sensitivityNames(written: string | readonly string[]): string[] {
  const texts = [written].flat().map((text) => text.replaceAll(/\s/g, ""));
  return [...new Set(texts.flatMap((text) => text.split(/,(?![^[]*\])/)))];
}

/** The observable that holds exponent k, from 0. */
export const exponentName = (k: number) => `lyapunov[${k + 1}]`;

/** The diagnostic that holds its value at about half the span. */
export const earlierExponentName = (k: number) => `earlierLyapunov[${k + 1}]`;
