/** Measurements that several experiments share. They use only the built package's public API. */
import { join } from "node:path";
import type * as Generator from "../../generator/index.js";
import type * as Runtime from "../../runtime/index.js";
import { generator, runtime, ROOT } from "../tools.js";
import type { Drift, Estimate } from "./figures.js";

export const { compile, eigen } = generator;
export const { ensemble, integrate, PathError } = runtime;

export type ModelFile = Generator.ModelFile;
export type Scheme = Runtime.Scheme;
type Method = NonNullable<ModelFile["schemes"]>[string];
type State = Readonly<Record<string, number>>;

export const SEED = 1;

export const example = (name: string): string => join(ROOT, `models/${name}.yaml`);

export const solver = (model: ModelFile, method: Method): Promise<Scheme> =>
  compile({ ...model, schemes: { solver: method } });

/** The steps 2^−first, …, 2^−last. */
export const halvings = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, k) => 2 ** -(first + k));

export const stepName = (step: number): string => `h = 2^${Math.log2(step)}`;

export const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

const mean = (values: readonly number[]): number => sum(values) / values.length;

/** The least-squares slope of log(error) against log(step). */
export function slope(steps: readonly number[], errors: readonly (number | Estimate)[]): number {
  const x = steps.map(Math.log);
  const y = errors.map((error) => Math.log(typeof error === "number" ? error : error.value));
  const centred = x.map((value) => value - mean(x));
  return sum(centred.map((dx, k) => dx * y[k])) / sum(centred.map((dx) => dx * dx));
}

export function rootMeanSquare(values: readonly number[]): Estimate {
  const squares = values.map((value) => value ** 2);
  const meanSquare = mean(squares);
  const variance = sum(squares.map((square) => (square - meanSquare) ** 2)) / (values.length - 1);
  const value = Math.sqrt(meanSquare);
  return { value, standardError: Math.sqrt(variance / values.length) / (2 * value) };
}

export const distance = (a: State, b: State, names = Object.keys(a)): number =>
  Math.hypot(...names.map((name) => a[name] - b[name]));

export const largestChange = (values: Float64Array): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value - values[0])), 0);

export const driftOf = (values: Float64Array): Drift => ({
  change: largestChange(values) / Math.abs(values[0]),
  steps: values.length - 1,
});

/** The invariants at every step of one path. */
export const invariantsAlong = (scheme: Scheme, step: number, until: number) =>
  integrate(scheme, { step, until, seed: SEED, every: 1 }).trajectory.invariants;

/** A scheme whose momentum is the Wiener process itself. */
const wiener = await solver(
  { coordinates: ["q"], momenta: ["w"], hamiltonian: 0, noise: ["-q"], initial: { q: 0, w: 0 } },
  "euler-maruyama",
);

/** The Wiener path with this number, from 1, sampled at equal times. */
export function brownianPath(path: number, noises: number, until: number, pieces: number) {
  const options = { step: until / pieces, until, seed: SEED, every: 1 };
  const samples = Array.from(
    { length: noises },
    (_, r) => integrate(wiener, { ...options, path: (path - 1) * noises + r + 1 }).trajectory,
  );
  return { t: samples[0].t, w: samples.map(({ state }) => state.w) };
}

/** The final state of the true solution along a path. */
export type Reference = (noise: Runtime.NoisePath, until: number) => State;

/** Along a polygonal path the equation is an ODE: one step of `gauss` solves each piece. */
export function pieceByPiece(gauss: Scheme): Reference {
  return (noise, until) =>
    integrate(gauss, { step: until / (noise.t.length - 1), until, noise }).state;
}

/** If the noise is a multiple of the energy, only W(T) matters, so a straight path will do. */
export function onRandomClock(gauss: Scheme, pieces: number): Reference {
  const line = (end: number) => Array.from({ length: pieces + 1 }, (_, k) => (end * k) / pieces);
  return ({ w: [w] }, until) =>
    pieceByPiece(gauss)({ t: line(until), w: [line(w[w.length - 1])] }, until);
}

interface Convergence {
  readonly steps: readonly number[];
  readonly until: number;
  readonly paths: number;
  /** How many straight pieces a path has. */
  readonly pieces: number;
  readonly reference: Reference;
}

/** The root-mean-square error at the end, by scheme and then by step, all on the same paths. */
export function strongErrors(schemes: readonly Scheme[], setup: Convergence): Estimate[][] {
  const { steps, until, paths, pieces, reference } = setup;
  const errors = schemes.map(() => steps.map((): number[] => []));
  for (let path = 1; path <= paths; path++) {
    const noise = brownianPath(path, schemes[0].model.noises, until, pieces);
    const exact = reference(noise, until);
    for (const [s, scheme] of schemes.entries()) {
      for (const [k, step] of steps.entries()) {
        errors[s][k].push(distance(exact, integrate(scheme, { step, until, noise }).state));
      }
    }
  }
  return errors.map((byStep) => byStep.map(rootMeanSquare));
}
