/** A user's program: every export of `darboux` and `darboux/runtime`, with the documented options. */
import { existsSync } from "node:fs";
import { basename, join, relative } from "node:path";
import {
  checkTableau,
  compile,
  eigen,
  generate,
  InputError,
  listConditions,
  solveTableau,
  type EigenOptions,
  type Generated,
  type GenerateOptions,
  type ModelFile,
  type Spectrum,
  type TableauOptions,
  type Target,
} from "darboux";
import {
  brownianPath,
  ensemble,
  integrate,
  minimize,
  OptionError,
  PathError,
  type BrownianOptions,
  type EnsembleOptions,
  type EnsembleResult,
  type Failure,
  type IntegrateOptions,
  type MinimizeOptions,
  type Minimum,
  type Model,
  type Names,
  type NoisePath,
  type PathResult,
  type Point,
  type Scheme,
  type Stepper,
  type Workspace,
} from "darboux/runtime";
import { explicit } from "../emitted/index.js";
import type { Names as LatticeNames } from "../emitted/model.js";
import { midpoint } from "../interface/noisy/index.js";
import { search as rotationSearch } from "../interface/rotation/index.js";

const pendulum: ModelFile = {
  name: "pendulum",
  parameters: { g: 1 },
  coordinates: ["q"],
  momenta: ["p"],
  hamiltonian: "p^2/2 - g*cos(q)",
  noise: ["sin(q)/5"],
  observables: { kinetic: "p^2/2" },
  initial: { q: 1, p: 0 },
  schemes: { simple: "verlet", second: { method: "generating-function", weakOrder: 2, alpha: 1 } },
};

async function thrownBy(action: () => unknown): Promise<unknown> {
  try {
    await action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}

export async function generating(inputs: string, out: string) {
  const options: GenerateOptions = { out, check: true };
  const planned: Generated = await generate(pendulum, options);
  const isWrittenByCheck = existsSync(planned.folder);
  const { folder, schemes, changed, notes } = await generate(pendulum, { out });
  const again = await generate(pendulum, options);
  const error = await thrownBy(() => generate(join(inputs, "faulty.yaml"), { out }));
  if (!(error instanceof InputError) || !error.place) throw error;
  return {
    folder: relative(out, folder),
    schemes,
    notes,
    isWrittenByCheck,
    plansIndex: planned.changed.includes(join(folder, "index.ts")),
    writesIndex: changed.includes(join(folder, "index.ts")) && existsSync(join(folder, "index.ts")),
    changedAgain: again.changed,
    fault: [error.name, basename(error.place.file), error.place.line, error.place.column],
  };
}

export async function compiling(inputs: string) {
  const schemes: Scheme[] = [
    await compile(pendulum),
    await compile(pendulum, "second"),
    await compile(join(inputs, "../model.yaml"), "heun"),
  ];
  const error = await thrownBy(() => compile({ ...pendulum, hamiltonian: "p^2/2 +" }));
  return {
    schemes: schemes.map((scheme) => ({
      shown: [scheme.name, scheme.method, scheme.order, scheme.preserves],
      result: integrate(scheme, { step: 0.1, until: 1, seed: 1 }),
    })),
    isInputError: error instanceof InputError,
  };
}

export function onePath() {
  const seen: number[][] = [];
  const options: IntegrateOptions<LatticeNames> = {
    step: 0.25,
    from: 1,
    until: 2.1,
    seed: 5,
    path: 2,
    parameters: { v: 0.5 },
    data: { stiffness: Float64Array.of(2, 3) },
    initial: { q: [0.5, -0.5], "p[2]": 1 },
    averageFrom: 1.5,
    observer: ({ t, steps, state, invariants, diagnostics }: Point<LatticeNames>) => {
      seen.push([t, steps, state["q[1]"] ?? NaN, invariants.energy, diagnostics.newtonSolves]);
    },
  };
  const result: PathResult<LatticeNames> = integrate(explicit, options);
  const stopped = integrate(midpoint, {
    step: 0.1,
    until: 100,
    seed: 1,
    every: 10,
    observer: ({ state }) => state.q > 0,
  });
  const positions: Float64Array = stopped.trajectory.state.q;

  const unseeded = integrate(midpoint, { step: 0.01, until: 0.1 });
  const repeated = integrate(midpoint, { step: 0.01, until: 0.1, seed: unseeded.seed ?? NaN });
  return {
    result,
    seen,
    stopped,
    isTypedArray: positions instanceof Float64Array,
    isRepeatable: repeated.state.q === unseeded.state.q,
  };
}

export function givenNoise() {
  const options: BrownianOptions = { from: 1, until: 2, pieces: 8, seed: 1, path: 3 };
  const drawn: NoisePath = brownianPath(midpoint, options);
  const own: NoisePath = { t: [1, 1.5, 2], w: [[0, 0.3, -0.1], Float64Array.of(0, 0.1, 0.4)] };
  const along = (noise: NoisePath) => integrate(midpoint, { from: 1, until: 2, step: 0.5, noise });
  return { drawn, results: [along(drawn), along(own)] };
}

export async function manyPaths() {
  const fractions: number[] = [];
  const options: EnsembleOptions<LatticeNames> = {
    step: 0.1,
    from: 1,
    until: 2,
    seed: 2,
    paths: 50,
    parameters: { v: 2 },
    data: { stiffness: [3, 1] },
    initial: { p: 0.5 },
    averageFrom: 1.5,
    backend: "simd",
    threads: 2,
    onProgress: (fraction) => fractions.push(fraction),
    signal: AbortSignal.timeout(100_000),
  };
  const result: EnsembleResult<LatticeNames> = await ensemble(explicit, options);
  const run = { step: 0.1, until: 1, seed: 2, paths: 1 };
  const single = await ensemble(midpoint, { ...run, every: 5, backend: "typescript" });
  const energies: Float64Array = single.overTime.mean.energy;

  const reason = new Error("Enough.");
  const signal = AbortSignal.abort(reason);
  return {
    result,
    single,
    isTypedArray: energies instanceof Float64Array,
    lastFraction: fractions.at(-1),
    rejectsWithReason: (await thrownBy(() => ensemble(midpoint, { ...run, signal }))) === reason,
  };
}

export async function faults() {
  const run = { step: 1.2, until: 12, seed: 2, initial: { q: 3, p: 2 } };
  const error = await thrownBy(() => integrate(midpoint, run));
  if (!(error instanceof PathError)) throw error;
  const failure: Failure = error.failure;
  const { failed, failures } = await ensemble(midpoint, { ...run, paths: 2 });

  const refusals = await Promise.all([
    thrownBy(() => integrate(midpoint, { step: 0, until: 1 })),
    thrownBy(() => integrate(midpoint, { step: 1, until: 1, noise: { t: [0, 1], w: [] } })),
    thrownBy(() => ensemble(midpoint, { step: 1, until: 1, paths: 0 })),
    thrownBy(() => brownianPath(midpoint, { until: 1, pieces: 0, seed: 1 })),
    thrownBy(() => minimize(midpoint)),
    thrownBy(() => eigen([[1]], { tolerance: -1 })),
    // @ts-expect-error The model has no such parameter.
    thrownBy(() => integrate(midpoint, { step: 1, until: 1, parameters: { omega: 1 } })),
    // @ts-expect-error The model has no such variable.
    thrownBy(() => integrate(midpoint, { step: 1, until: 1, initial: { x: 1 } })),
    // @ts-expect-error A run needs its end.
    thrownBy(() => integrate(midpoint, { step: 1 })),
  ]);
  return {
    path: [error.name, error.message, failure],
    ensemble: [failed, failures],
    refusals: refusals.map((refusal) => refusal instanceof OptionError && refusal.name),
    constructed: [
      new PathError(failure).message,
      new OptionError("No.").message,
      new InputError("No.", { file: "model.yaml", line: 2, column: 3 }).message,
    ],
  };
}

export async function minimizing() {
  const scheme = await compile({
    parameters: { a: 1 },
    coordinates: ["x", "y"],
    minimize: "(x - a)^2 + 2*(y - 1)^2",
    inequalities: ["x^2 + y^2 <= 1"],
    initial: { x: 0, y: 0 },
  });
  const options: MinimizeOptions = {
    step: 0.1,
    tolerance: 1e-12,
    maxIterations: 5,
    parameters: { a: 2 },
    initial: { x: -0.5 },
  };
  const unfinished: Minimum = minimize(scheme, options);
  const rows = [
    [0, -1],
    [1, 1],
  ];
  return { unfinished, rotation: minimize(rotationSearch, { data: { M: rows } }) };
}

interface WalkNames extends Names {
  state: "x";
  array: never;
  parameter: "drift";
  invariant: never;
  observable: "square";
}

/** A scheme that is written by hand, and so has no SIMD kernel. */
export async function ownScheme() {
  const model: Model<WalkNames> = {
    name: "walk",
    state: [{ name: "x", shape: [] }],
    parameters: [{ name: "drift", value: 2 }],
    invariants: [],
    observables: ["square"],
    noises: 1,
    prepareInitial: ({ state }) => ({ initialise: () => state.set([1]) }),
    prepareObserver: ({ state, observed }) => ({
      observe: () => observed.set([state[0]! * state[0]!]),
    }),
  };
  const prepare = ({ h, parameters, state, noise, draw }: Workspace): Stepper => ({
    start() {},
    sample() {
      draw(noise);
      noise[0]! *= Math.sqrt(h);
    },
    step() {
      state[0]! += h * parameters[0]! + noise[0]!;
      return 0;
    },
  });
  const scheme: Scheme<WalkNames> = {
    version: 1,
    name: "walk",
    method: "exact",
    order: {},
    preserves: [],
    model,
    integrals: [{ word: [1], count: 1 }],
    diagnostics: [],
    failures: [],
    cost: 25,
    prepare,
  };
  const run = { step: 0.3, until: 1, seed: 3 };
  return [integrate(scheme, run), await ensemble(scheme, { ...run, paths: 5 })];
}

export function eigenvalues(inputs: string) {
  const matrix = [
    [2, 1],
    [1, 3],
  ];
  const options: EigenOptions = {
    method: "qr-flow",
    tolerance: 1e-6,
    step: 0.5,
    deflation: false,
    maxSteps: 4,
  };
  const spectra: Spectrum[] = [
    eigen(matrix),
    eigen(matrix, options),
    eigen(join(inputs, "matrix.csv"), { method: "shifted-qr" }),
    eigen(matrix, { method: "toda-rk4", step: 0.1 }),
  ];
  return spectra;
}

export function tableaus(inputs: string) {
  const file = join(inputs, "midpoint.yaml");
  const options: TableauOptions = { class: "additive", noises: 1, time: "none", set: { a: "1/4" } };
  const ansatz = { unknowns: ["c", "u", "v"], A: [[0, 0], ["c", 0]], alpha: ["u", "v"] };
  const target: Target = { deterministic: 2 };
  const solved = solveTableau(ansatz, { ...target, seconds: 60 });
  return {
    method: checkTableau("ssrk", options),
    commuting: checkTableau(file, { commuting: true }),
    ito: checkTableau(file, { ito: true }),
    conditions: [
      listConditions(ansatz, target),
      listConditions(ansatz, { pseudoSymplectic: 2 }),
      listConditions(file, { class: "additive", strong: 1, weak: 1, symplectic: true }),
    ],
    solved,
    member: checkTableau(solved.families[0]!.tableau!, { set: { c: "2/3" } }),
  };
}
