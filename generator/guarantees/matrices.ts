/** The guarantees of isospectral schemes, whose state is one square matrix W. */
import { absolute } from "../algebra/graph/arithmetic.js";
import { DenseAlgebra } from "../algebra/linear/dense.js";
import { distance } from "../algebra/linear/distance.js";
import type { PathGuarantee } from "./guarantee.js";
import { conserved, vanishing, type Monitor, type Reading } from "./monitor.js";
import { Sample } from "./sample.js";

const HIGHEST_POWER = 12;

/** Matrices of n rows are stored row by row. */
function product(A: Float64Array, B: Float64Array, n: number): Float64Array {
  return A.map((_, at) => {
    const column = at % n;
    const rowStart = at - column;
    let sum = 0;
    for (let k = 0; k < n; k++) sum += A[rowStart + k] * B[k * n + column];
    return sum;
  });
}

const trace = (A: Float64Array, n: number) =>
  A.reduce((sum, x, at) => (at % (n + 1) === 0 ? sum + x : sum), 0);

/** tr Wᵏ for k = 1…n fix the spectrum, and are well conditioned where eigenvalues are not. */
function tracesOfPowers(name: string, n: number): Monitor {
  const powers = Math.min(n, HIGHEST_POWER);
  function read({ state }: Sample, unit: number): Reading {
    const W = state.map((x) => x / unit);
    const values: number[] = [];
    const scales: number[] = [];
    let power: Float64Array = W;
    for (let k = 1; k <= powers; k++) {
      values.push(trace(power, n));
      scales.push(k * distance(W) ** k);
      power = product(power, W, n);
    }
    return { values, scales };
  }
  return {
    subject: `traces of ${name} to ${name}^${powers}`,
    along: (samples) => samples.map((sample) => read(sample, distance(samples[0].state) || 1)),
  };
}

/** How many diagonals the band has gained since the start. */
function growthOfBand(name: string, n: number): Monitor {
  const offDiagonal = (at: number) => Math.abs(Math.floor(at / n) - (at % n));
  const widthOf = ({ state }: Sample) =>
    state.reduce((most, x, at) => (x === 0 ? most : Math.max(most, offDiagonal(at))), 0);
  const along = (samples: readonly Sample[]) =>
    samples.map((sample) => ({
      values: [Math.max(0, widthOf(sample) - widthOf(samples[0]))],
      scales: [1],
    }));
  return { subject: name, isZero: true, along };
}

export const SPECTRUM: PathGuarantee = {
  kind: "conservation",
  wording: "the spectrum",
  isStructural: true,
  monitors: ({ system }) => system.state.map(({ name, shape }) => tracesOfPowers(name, shape[0])),
};

export const BAND: PathGuarantee = {
  kind: "conservation",
  wording: "the band",
  isStructural: false,
  monitors: ({ system }) => system.state.map(({ name, shape }) => growthOfBand(name, shape[0])),
};

export const TRACE: PathGuarantee = {
  kind: "conservation",
  wording: "the trace",
  isStructural: false,
  monitors({ system }) {
    const [{ name, shape }] = system.state;
    const [W] = system.stateVector;
    const dense = new DenseAlgebra(shape[0]);
    return [conserved(system, { name, value: dense.sum((k) => dense.at(W, k, k)) })];
  },
};

/** W stays symmetric, or skew-symmetric, as it starts. */
export const ALGEBRA: PathGuarantee = {
  kind: "conservation",
  wording: "the algebra",
  isStructural: false,
  monitors({ system }) {
    const { algebra = "gl" } = system.model.lax ?? {};
    if (algebra === "gl") return [];
    const [{ name, shape }] = system.state;
    const [W] = system.stateVector;
    const dense = new DenseAlgebra(shape[0]);
    const outside = algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W);
    return [vanishing(system, { name, value: outside, shape, scale: absolute(W) })];
  },
};
