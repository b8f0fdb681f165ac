/**
 * Means and variances that are updated as paths arrive (Welford) and merged in pairs (Chan, Golub
 * and LeVeque). A row holds a count, then a mean and a sum of squared deviations for each quantity.
 */

export const rowLength = (quantities: number): number => 1 + 2 * quantities;

/** Adds the values of one lane, each divided by `divisor`, to the row that starts at `row`. */
export function addSample(
  moments: Float64Array,
  row: number,
  source: { readonly values: Float64Array; readonly lanes: number; readonly divisor: number },
  lane: number,
): void {
  const { values, lanes, divisor } = source;
  const count = ++moments[row];
  for (let k = lane, at = row + 1; k < values.length; k += lanes, at += 2) {
    const value = values[k] / divisor;
    const deviation = value - moments[at];
    moments[at] += deviation / count;
    moments[at + 1] += deviation * (value - moments[at]);
  }
}

/** Merges the later paths into the earlier. */
export function mergeMoments(earlier: Float64Array, later: Float64Array, quantities: number): void {
  for (let row = 0; row < earlier.length; row += rowLength(quantities)) {
    if (later[row] === 0) continue;
    const share = later[row] / (earlier[row] + later[row]);
    for (let at = row + 1; at < row + rowLength(quantities); at += 2) {
      const gap = later[at] - earlier[at];
      earlier[at] += gap * share;
      earlier[at + 1] += later[at + 1] + gap * (gap * share * earlier[row]);
    }
    earlier[row] += later[row];
  }
}

/** Each is NaN where there are too few paths to define it. */
export function statisticsAt(moments: Float64Array, row: number, quantity: number) {
  const count = moments[row];
  const variance = count > 1 ? moments[row + 2 + 2 * quantity] / (count - 1) : NaN;
  const mean = count > 0 ? moments[row + 1 + 2 * quantity] : NaN;
  return { mean, variance, standardError: Math.sqrt(variance / count) };
}
