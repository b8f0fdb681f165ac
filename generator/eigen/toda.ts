/**
 * The Toda lattice by the classical Runge–Kutta method. With S_k = a_1 + … + a_k and C_k = 2b_k²,
 *
 *     Ṡ_k = C_k      Ċ_k = 2C_k (S_(k+1) − 2S_k + S_(k−1))
 *
 * A state holds S_0…S_n, and then C_0…C_n, whose two ends are 0.
 */
import { largest, type Flow, type Tridiagonal } from "./tridiagonal.js";

/** The share of the tolerance that one step may use. */
const LOCAL_SHARE = 0.15;
/** No step can be more accurate than this many roundings. */
const ROUNDINGS = 16;
const [SAFETY, MOST_SHRINKING, MOST_GROWTH] = [0.9, 0.2, 2];
const MOST_REJECTIONS = 100;
const STAGES = [
  [1 / 2, 1 / 6],
  [1 / 2, 1 / 3],
  [1, 1 / 3],
  [0, 1 / 6],
];

function rungeKutta(from: Float64Array, h: number): Float64Array {
  const C = from.length / 2;
  const [end, stage, slope] = [from.slice(), from.slice(), new Float64Array(from.length)];
  for (const [nextNode, weight] of STAGES) {
    for (let k = 1; k < C - 1; k++) {
      slope[k] = stage[C + k];
      slope[C + k] = 2 * stage[C + k] * (stage[k + 1] - 2 * stage[k] + stage[k - 1]);
    }
    for (let k = 0; k < from.length; k++) {
      end[k] += h * weight * slope[k];
      stage[k] = from[k] + h * nextNode * slope[k];
    }
  }
  return end;
}

const isValid = (state: Float64Array) =>
  state.every((x, k) => Number.isFinite(x) && (2 * k < state.length || x >= 0));

function gapBetween(one: Float64Array, other: Float64Array): number {
  return largest(
    one.map((x, k) =>
      2 * k < one.length ? x - other[k] : Math.sqrt(Math.abs(x)) - Math.sqrt(Math.abs(other[k])),
    ),
  );
}

/** `size` is the largest entry of the matrix. Without a fixed step, each is compared with two halves. */
export function todaFlow(
  { a, b }: Tridiagonal,
  size: number,
  tolerance: number,
  fixedStep?: number,
): Flow {
  const C = a.length + 1;
  const mean = a.reduce((sum, x) => sum + x, 0) / a.length;
  let state: Float64Array = new Float64Array(2 * C);
  a.forEach((x, k) => (state[k + 1] = state[k] + x - mean));
  let [h, time, steps] = [fixedStep ?? 1 / (50 * size), 0, 0];

  function controlled(): Float64Array | undefined {
    h = Math.min(h, 1 / largest(b.map((x, k) => (x === 0 ? 0 : a[k + 1] - a[k]))));
    const allowed = Math.max(
      LOCAL_SHARE * tolerance,
      ROUNDINGS * Number.EPSILON * Math.max(size, largest(state.subarray(0, C))),
    );
    for (let tries = 0; tries < MOST_REJECTIONS; tries++) {
      const [length, halves] = [h, rungeKutta(rungeKutta(state, h / 2), h / 2)];
      const error = isValid(halves) ? gapBetween(halves, rungeKutta(state, h)) / allowed : Infinity;
      h *= Math.min(MOST_GROWTH, Math.max(MOST_SHRINKING, SAFETY * error ** (-1 / 5)));
      if (error > 1) continue;
      time += length;
      return halves;
    }
    return undefined;
  }

  return {
    time: () => (fixedStep ? steps * fixedStep : time),
    step() {
      b.forEach((x, k) => (state[C + k + 1] = 2 * x * x));
      const next = fixedStep ? rungeKutta(state, fixedStep) : controlled();
      if (!next) return "no step meets the tolerance";
      if (!isValid(next)) return "the step is too long for the lattice";
      state = next;
      steps++;
      for (let k = 0; k < a.length; k++) a[k] = state[k + 1] - state[k] + mean;
      b.forEach((x, k) => (b[k] = Math.sign(x) * Math.sqrt(state[C + k + 1] / 2)));
      return undefined;
    },
  };
}
