/** Ensembles against scalar C++ and NumPy, on two threads against one, and the time to an accuracy. */
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { PATIENCE_MS } from "../runtime/ensemble/spare-threads.js";
import type { Scheme } from "../runtime/index.js";
import { cpp, python, requireAgreement, type Peer } from "./peers.js";
import { bestOf, generator, modelOf, ROOT, runtime, show } from "./tools.js";

const [STEPS, STEP, ROUNDS] = [1000, 0.01, 5];
/** Its arrays then stay in the cache, where NumPy is fastest. */
const NUMPY_PATHS = 8192;
const THREADS_LEAVE_MS = PATIENCE_MS + 500;

const WORK = [
  { name: "synchrotron", folder: "models", quantity: "energy", paths: 204_800 },
  { name: "non-separable", folder: "bench/models", quantity: "spread", paths: 81_920 },
  { name: "double-well", folder: "models", quantity: "spread", paths: 409_600 },
  { name: "rigid-body", folder: "models", quantity: "energy", paths: 81_920 },
];

async function timed(
  scheme: Scheme,
  options: { step: number; until: number; paths: number; threads: number; seed: number },
) {
  const began = performance.now();
  const result = await runtime.ensemble(scheme, options);
  if (result.diagnostics.threads !== options.threads) throw new Error(result.warnings.join(" "));
  return { ...result, seconds: (performance.now() - began) / 1000 / options.paths };
}

/** Seconds for a path, once its mean is seen to agree with ours. */
function secondsOf(
  peer: Peer | undefined,
  name: string,
  paths: number,
  steps: number,
  step: number,
  ours: { mean: number; error: number; seed: number },
) {
  if (!peer) return NaN;
  const [seconds, mean, error] = peer(name, paths, steps, step, ours.seed);
  requireAgreement(name, ours.mean, mean, 5 * Math.hypot(error, ours.error));
  return seconds / paths;
}

export async function ensembles(): Promise<void> {
  console.log(`Ensembles of ${STEPS} steps (the best of ${ROUNDS})`);
  const [native, numpy] = [cpp("ensembles"), python("ensembles", "numpy")];
  const ratios = [];
  let idleAt = -Infinity;
  for (const { name, folder, quantity, paths } of WORK) {
    const scheme = await generator.compile(join(ROOT, `${folder}/${name}.yaml`));
    // The contenders take turns, so that a change in the machine's load meets them all.
    const rounds: Record<"one" | "first" | "two" | "native" | "numpy", number>[] = [];
    for (let seed = 1; seed <= ROUNDS; seed++) {
      const options = { step: STEP, until: STEP * STEPS, paths, seed };
      const one = await timed(scheme, { ...options, threads: 1 });
      // Once the idle threads have left, the first run starts new ones, and the second reuses them.
      await sleep(Math.max(0, idleAt + THREADS_LEAVE_MS - performance.now()));
      const first = await timed(scheme, { ...options, threads: 2 });
      const two = await timed(scheme, { ...options, threads: 2 });
      idleAt = performance.now();
      const ours = { mean: one.mean[quantity], error: one.standardError[quantity], seed };
      rounds.push({
        ...{ one: one.seconds, first: first.seconds, two: two.seconds },
        native: secondsOf(native, name, paths / 2, STEPS, STEP, ours),
        numpy: secondsOf(numpy, name, NUMPY_PATHS, STEPS, STEP, ours),
      });
    }
    const single = bestOf(rounds, "one");
    const against = (other: keyof (typeof rounds)[number]) => bestOf(rounds, other) / single;
    ratios.push(against("native"));
    show(`${name}, ${scheme.method}: a path's step`, (1e9 * single) / STEPS, "ns");
    if (native) show("  faster than C++", against("native"), "times", { least: 1.2 });
    if (numpy) show("  faster than NumPy", against("numpy"), "times", { least: 1 });
    show("  two threads against one", 1 / against("two"), "times", { least: 1.7 });
    show("    with the time to start them", 1 / against("first"), "times", { least: 1.7 });
  }
  if (native)
    show(
      "the geometric mean against C++",
      ratios.reduce((a, b) => a * b) ** (1 / ratios.length),
      "times",
      { least: 2 },
    );
}

const [TOLERANCE, CHECKED_PATHS, PIECES] = [1e-5, 24, 2 ** 19];

/** The number of steps at which the root-mean-square error at t = 1 is the tolerance, between two powers of 2. */
function stepsFor(scheme: Scheme, exact: Scheme, fewest: number): number {
  const counts = [0, 1, 2, 3].map((k) => fewest * 2 ** k);
  const squares = counts.map(() => 0);
  for (let path = 1; path <= CHECKED_PATHS; path++) {
    const noise = runtime.brownianPath(scheme, { until: 1, pieces: PIECES, seed: 1, path });
    const endOf = (one: Scheme, steps: number) =>
      runtime.integrate(one, { step: 1 / steps, until: 1, noise }).state;
    const { q, p } = endOf(exact, PIECES);
    counts
      .map((steps) => endOf(scheme, steps))
      .forEach((end, k) => (squares[k] += (end.q - q) ** 2 + (end.p - p) ** 2));
  }
  const errors = squares.map((sum) => Math.sqrt(sum / CHECKED_PATHS));
  const k = errors.findIndex((error) => error <= TOLERANCE);
  if (k < 1)
    throw new Error(
      `The errors of ${scheme.method} do not enclose the tolerance: ${errors.join(", ")}.`,
    );
  return Math.ceil(
    counts[k - 1] *
      2 ** (Math.log(errors[k - 1] / TOLERANCE) / Math.log(errors[k - 1] / errors[k])),
  );
}

export async function accuracy(): Promise<void> {
  console.log(`The synchrotron, to a root-mean-square error of ${TOLERANCE} at t = 1`);
  const numpy = python("ensembles", "numpy");
  const model = {
    ...modelOf("synchrotron"),
    schemes: { best: { method: "generating-function", order: 1.5 } },
  };
  const [best, euler, exact] = await Promise.all(
    ["best", "euler-maruyama", "gauss"].map((name) => generator.compile(model, name)),
  );
  const [few, many] = [stepsFor(best, exact, 64), stepsFor(euler, exact, PIECES / 8)];
  const ours = await timed(best, { step: 1 / few, until: 1, paths: 40_960, threads: 1, seed: 1 });
  show(`order 1.5 with ${few} steps: a path`, 1e6 * ours.seconds, "µs");
  if (!numpy) return;
  // Each step costs the same, so a hundredth of them is timed.
  const share = Math.ceil(many / 100);
  const early = await timed(best, {
    step: 1 / many,
    until: share / many,
    paths: NUMPY_PATHS,
    threads: 1,
    seed: 1,
  });
  const answer = { mean: early.mean.energy, error: early.standardError.energy, seed: 1 };
  const theirs =
    (secondsOf(numpy, "euler-maruyama", NUMPY_PATHS, share, 1 / many, answer) * many) / share;
  show(`faster than NumPy's Euler with ${many} steps`, theirs / ours.seconds, "times", {
    least: 30,
  });
}
