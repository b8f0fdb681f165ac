/** The iterated integrals of a given Wiener path, which is straight between its samples. */
import { NoiseError } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import { timeAt, type Grid } from "../plan/grid.js";

export interface NoisePath {
  /** Increasing times. Every step boundary must be among them. */
  readonly t: ArrayLike<number>;
  /** For each noise, W at those times. */
  readonly w: readonly ArrayLike<number>[];
}

/** A time this near a step boundary, in steps, is that boundary. */
const TOLERANCE = 1e-6;

function checkSamples({ t, w }: NoisePath, noises: number): void {
  if (w.length !== noises) {
    throw new NoiseError(`The model has ${noises} noises, but the noise path has ${w.length}.`);
  }
  const isComplete = (column: ArrayLike<number>) =>
    column.length === t.length && Array.from(column).every(Number.isFinite);
  if (![t, ...w].every(isComplete)) {
    throw new NoiseError("The noise path needs a finite value of each noise at each time.");
  }
  for (let row = 1; row < t.length; row++) {
    if (t[row] <= t[row - 1]) {
      throw new NoiseError(
        `The noise path's times must increase: ${t[row]} follows ${t[row - 1]}.`,
      );
    }
  }
}

/** The row of each step boundary. */
function boundaryRows({ t }: NoisePath, grid: Grid): number[] {
  const rows = [];
  for (let n = 0, row = 0; n <= grid.steps; n++, row++) {
    const time = timeAt(grid, n);
    while (Math.abs(t[row + 1] - time) < Math.abs(t[row] - time)) row++;
    if (
      !(Math.abs(t[row] - time) <= TOLERANCE * Math.min(grid.h, grid.until - grid.from || grid.h))
    ) {
      const covers = t[0] <= time && time <= t[t.length - 1];
      const advice = covers
        ? "Choose a step that lands on its rows."
        : `It covers ${t[0]} to ${t[t.length - 1]}.`;
      const shown = Number(time.toPrecision(12));
      throw new NoiseError(`The noise path has no row at t = ${shown}, a step boundary. ${advice}`);
    }
    rows.push(row);
  }
  return rows;
}

/** The integrals of step n, in storage that the next call overwrites. */
export type RecordedNoise = (n: number) => Float64Array;

export function recordedNoise(scheme: Scheme, path: NoisePath, grid: Grid): RecordedNoise {
  checkSamples(path, scheme.model.noises);
  const rows = boundaryRows(path, grid);
  const columns = [path.t, ...path.w];

  // Each word comes after its prefixes, and lists their positions: the empty word's first.
  const words = [{ letters: [] as readonly number[], prefixes: [] as number[] }];
  const positions = new Map([["", 0]]);
  function positionOf(letters: readonly number[]): number {
    const known = positions.get(letters.join());
    if (known !== undefined) return known;
    const prefixes = letters.map((_, length) => positionOf(letters.slice(0, length)));
    positions.set(letters.join(), words.length);
    return words.push({ letters, prefixes }) - 1;
  }
  const wanted = scheme.integrals.flatMap(({ word, count, isFirstHalf }) =>
    Array.from({ length: count }, (_, k) => {
      const letters = word.map((letter) => letter && letter + k);
      return { position: positionOf(letters), halved: isFirstHalf && columns[letters[0]] };
    }),
  );
  const integrals = new Float64Array(words.length);
  const noise = new Float64Array(wanted.length);

  /** Chen's identity for one straight piece: J_w ← Σ_{uv = w} J_u · Π δ_v / |v|!, in Horner's form. */
  function append(row: number): void {
    for (let w = words.length - 1; w > 0; w--) {
      const { letters, prefixes } = words[w];
      let added = 0;
      for (let k = 0; k < letters.length; k++) {
        const rise = columns[letters[k]][row + 1] - columns[letters[k]][row];
        added = ((added + integrals[prefixes[k]]) * rise) / (letters.length - k);
      }
      integrals[w] += added;
    }
  }

  function riseToMiddle(w: ArrayLike<number>, first: number, last: number): number {
    const { t } = path;
    const middle = (t[first] + t[last]) / 2;
    let row = first;
    while (t[row + 1] < middle) row++;
    const share = (middle - t[row]) / (t[row + 1] - t[row]);
    return w[row] - w[first] + share * (w[row + 1] - w[row]);
  }

  return (n) => {
    integrals.fill(0)[0] = 1;
    for (let row = rows[n]; row < rows[n + 1]; row++) append(row);
    for (let k = 0; k < wanted.length; k++) {
      const { position, halved } = wanted[k];
      noise[k] = halved ? riseToMiddle(halved, rows[n], rows[n + 1]) : integrals[position];
    }
    return noise;
  };
}
