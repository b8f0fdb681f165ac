/** Increasing whole numbers in short, such as "2, 5–9". */
export function describeRanges(numbers: readonly number[]): string {
  const firsts = numbers.filter((number, k) => numbers[k - 1] !== number - 1);
  const lasts = numbers.filter((number, k) => numbers[k + 1] !== number + 1);
  return firsts
    .map((first, k) => (first === lasts[k] ? `${first}` : `${first}–${lasts[k]}`))
    .join(", ");
}
