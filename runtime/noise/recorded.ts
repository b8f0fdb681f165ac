/**
 * The iterated integrals of a given Wiener path, which is taken as straight between its samples.
 * An integral J_w is named by a word w, whose letter 0 stands for dt and whose letter r for dW_r.
 */
import { NoiseError } from "../errors.js";
import type { Scheme } from "../interface/scheme.js";
import { timeAt, type Grid } from "../plan/grid.js";

export interface NoisePath {
  /** Increasing times. Every step boundary must be among them. */
  readonly t: ArrayLike<number>;
  /** For each noise, W at those times. */
  readonly w: readonly ArrayLike<number>[];
}

/** The integrals of step n, in storage that the next call overwrites. */
export type RecordedNoise = (n: number) => Float64Array;

/** A sample this near a step boundary, as a share of a step, is taken for that boundary. */
const BOUNDARY_TOLERANCE = 1e-6;

/** The integrals that a scheme needs. Throws a `NoiseError` if the path does not suit the grid. */
export function recordedNoise(scheme: Scheme, path: NoisePath, grid: Grid): RecordedNoise {
  checkSamples(path, scheme.model.noises);
  const rows = boundaryRows(path, grid);
  const wanted = scheme.integrals.flatMap(({ word, count, isFirstHalf, isStart }) =>
    Array.from({ length: count }, (_, k) => {
      const letters = word.map((letter) => (letter === 0 ? 0 : letter + k));
      return { letters, isFirstHalf, isStart };
    }),
  );
  const words = wanted.map(({ letters }) => letters);
  const signature = new Signature(path, words);
  const noise = new Float64Array(wanted.length);

  return (n) => {
    signature.compute(rows[n], rows[n + 1]);
    for (let k = 0; k < wanted.length; k++) {
      const { letters, isFirstHalf, isStart } = wanted[k];
      if (isStart) continue;
      noise[k] = isFirstHalf
        ? incrementToMiddle(path.t, signature.columns[letters[0]], rows[n], rows[n + 1])
        : signature.integrals[signature.chosenPositions[k]];
    }
    return noise;
  };
}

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
  const span = grid.until - grid.from;
  const tolerance = BOUNDARY_TOLERANCE * (span > 0 ? Math.min(grid.h, span) : grid.h);
  const rows: number[] = [];
  let row = 0;
  for (let n = 0; n <= grid.steps; n++) {
    const time = timeAt(grid, n);
    // Past the last row the distances are NaN, which ends the search and fails the test.
    while (Math.abs(t[row + 1] - time) < Math.abs(t[row] - time)) row++;
    const isOnBoundary = Math.abs(t[row] - time) <= tolerance;
    if (!isOnBoundary) throw missingRowError(t, time);
    rows.push(row);
    row++;
  }
  return rows;
}

function missingRowError(t: ArrayLike<number>, time: number): NoiseError {
  const first = t[0];
  const last = t[t.length - 1];
  const isCovered = first <= time && time <= last;
  const advice = isCovered
    ? "Choose a step that lands on its rows."
    : `It covers ${first} to ${last}.`;
  const shown = Number(time.toPrecision(12));
  return new NoiseError(`The noise path has no row at t = ${shown}, a step boundary. ${advice}`);
}

/** The increment of w from one row to the time halfway to another. */
function incrementToMiddle(
  t: ArrayLike<number>,
  w: ArrayLike<number>,
  firstRow: number,
  lastRow: number,
): number {
  const middle = (t[firstRow] + t[lastRow]) / 2;
  let row = firstRow;
  while (t[row + 1] < middle) row++;
  const share = (middle - t[row]) / (t[row + 1] - t[row]);
  return w[row] - w[firstRow] + share * (w[row + 1] - w[row]);
}

interface Word {
  readonly letters: readonly number[];
  /** The positions of the word's proper prefixes, from the empty word up. */
  readonly prefixes: readonly number[];
}

/** The iterated integrals of a path, for some chosen words and their prefixes. */
class Signature {
  /** The samples of each letter: t, and then each noise. */
  readonly columns: readonly ArrayLike<number>[];
  /** The integral of each word, by its position. */
  readonly integrals: Float64Array;
  /** The position of each chosen word. */
  readonly chosenPositions: readonly number[];
  /** The empty word is first, and each word comes after its prefixes. */
  private readonly words: Word[] = [{ letters: [], prefixes: [] }];
  private readonly positions = new Map([["", 0]]);

  constructor({ t, w }: NoisePath, words: readonly (readonly number[])[]) {
    this.columns = [t, ...w];
    this.chosenPositions = words.map((letters) => this.include(letters));
    this.integrals = new Float64Array(this.words.length);
  }

  /** Adds a word to those that are computed, and returns its position. */
  private include(letters: readonly number[]): number {
    const key = letters.join();
    const known = this.positions.get(key);
    if (known !== undefined) return known;
    const prefixes = letters.map((_, length) => this.include(letters.slice(0, length)));
    const position = this.words.length;
    this.words.push({ letters, prefixes });
    this.positions.set(key, position);
    return position;
  }

  /** Finds the integrals over the stretch between two rows. */
  compute(firstRow: number, lastRow: number): void {
    this.integrals.fill(0);
    this.integrals[0] = 1;
    for (let row = firstRow; row < lastRow; row++) this.appendPiece(row);
  }

  /**
   * Chen's identity for one straight piece with increments δ: J_w ← Σ_{uv = w} J_u · Π δ_v / |v|!,
   * in Horner's form. The words go last to first, so that each reads its prefixes' old values.
   */
  private appendPiece(row: number): void {
    const { columns, integrals, words } = this;
    for (let position = words.length - 1; position > 0; position--) {
      const { letters, prefixes } = words[position];
      let change = 0;
      for (let k = 0; k < letters.length; k++) {
        const increment = columns[letters[k]][row + 1] - columns[letters[k]][row];
        change = ((change + integrals[prefixes[k]]) * increment) / (letters.length - k);
      }
      integrals[position] += change;
    }
  }
}
