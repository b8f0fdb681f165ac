/**
 * The same text as `${x}`. V8 caches that one, and makes it in the part of the heap that it seldom
 * collects, so that printing two million numbers would take a hundred megabytes.
 */
export function numberText(x: number): string {
  return Number.isFinite(x) ? JSON.stringify(x) : `${x}`;
}
