/** The tridiagonal matrix with a given spectrum, by Lanczos's method on the diagonal matrix of it. */
import type { Table } from "../../io/table.js";
import type { Locate } from "../../support/errors.js";

const dot = (a: readonly number[], b: readonly number[]) =>
  a.reduce((sum, x, k) => sum + x * b[k], 0);

/** The first components of its eigenvectors are in proportion to the weights. */
export function fromSpectrum(
  spectrum: readonly number[],
  weights: readonly number[],
  at: Locate,
): Table {
  const n = spectrum.length;
  if (weights.length !== n)
    at("weights")(`There are ${n} eigenvalues, so this needs ${n} weights.`);
  weights.forEach((weight, k) => weight > 0 || at("weights", k)("A weight must be positive."));
  spectrum.forEach(
    (value, k) =>
      spectrum.indexOf(value) === k || at("spectrum", k)("The eigenvalues must be distinct."),
  );

  const values = Array<number>(n * n).fill(0);
  const basis: number[][] = [];
  let v = [...weights];
  for (let k = 0; k < n; k++) {
    const length = Math.hypot(...v);
    if (!(length > 0)) at("weights")("These weights or eigenvalues are too far apart for doubles.");
    if (k > 0) values[(k - 1) * n + k] = values[k * n + k - 1] = length;
    const u = v.map((x) => x / length);
    basis.push(u);
    v = u.map((x, i) => spectrum[i] * x);
    values[k * n + k] = dot(u, v);
    // The three-term recurrence, then twice against the whole basis, or the spectrum is lost.
    for (const earlier of [u, ...basis.slice(-2, -1), ...basis, ...basis]) {
      const along = dot(earlier, v);
      v = v.map((x, i) => x - along * earlier[i]);
    }
  }
  return { shape: [n, n], values };
}
