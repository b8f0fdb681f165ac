/** The Euclidean distance from a to b, or to 0. The terms are scaled, so that none overflows. */
export function distance(a: Float64Array, b?: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < a.length; k++) largest = Math.max(largest, Math.abs(a[k] - (b?.[k] ?? 0)));
  if (largest === 0) return 0;
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += ((a[k] - (b?.[k] ?? 0)) / largest) ** 2;
  return largest * Math.sqrt(sum);
}
