/** One long path against Boost.odeint, and against adaptive solvers at an equal error. */
import { createRequire } from "node:module";
import { join } from "node:path";
import type { Scheme } from "../runtime/index.js";
import { cpp, python, requireAgreement, type Peer } from "./peers.js";
import { bestOf, generator, heldBytes, resized, ROOT, runtime, secondsOf, show } from "./tools.js";

const ROUNDS = 15;
const modelFile = (name: string) => join(ROOT, `bench/models/${name}.yaml`);

/** The scalar build shows how much of the peer's lead is its vector instructions. */
type Odeint = Record<"odeint" | "scalar", Peer | undefined>;

/**
 * Prints the time of a step beside the peers', and returns it in seconds. The answers are compared
 * after a hundredth of the steps, before chaos can part them. With 0 `sites`, the peers integrate
 * the six bodies.
 */
function againstOdeint(
  { odeint, scalar }: Odeint,
  scheme: Scheme,
  { sites, steps, step, mostRatio }: Record<"sites" | "steps" | "step" | "mostRatio", number>,
): number {
  const run = (count: number) =>
    Object.values(runtime.integrate(scheme, { step, until: count * step }).state)[1];
  for (const peer of [odeint, scalar].filter((found) => found !== undefined)) {
    requireAgreement(scheme.model.name, run(steps / 100), peer(sites, steps / 100, step)[1], 1e-8);
  }
  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: secondsOf(() => run(steps)),
    setup: secondsOf(() => run(0)),
    odeint: odeint?.(sites, steps, step)[0] ?? NaN,
    scalar: scalar?.(sites, steps, step)[0] ?? NaN,
  }));
  const best = (key: keyof (typeof rounds)[number]) => bestOf(rounds, key) / steps;
  // The peer's clock, too, starts after its setup.
  const seconds = best("ours") - best("setup");
  show(
    sites === 0 ? "six bodies: a step" : `a chain of ${sites} sites: a site's step`,
    (1e9 * seconds) / (sites || 1),
    "ns",
  );
  if (odeint) {
    show("  its time against Boost.odeint's", seconds / best("odeint"), "times", {
      most: mostRatio,
    });
  }
  if (scalar) show("  and against that built without vectors", seconds / best("scalar"), "times");
  return seconds;
}

export async function trajectories(): Promise<void> {
  console.log(`One path of verlet (the best of ${ROUNDS})`);
  const odeint = cpp("trajectories");
  const peers = { odeint, scalar: odeint && cpp("trajectories", "-fno-tree-vectorize") };
  const sixBodies = await generator.compile(modelFile("six-bodies"));
  againstOdeint(peers, sixBodies, { sites: 0, steps: 2e6, step: 0.01, mostRatio: 1.5 });
  const costs = [];
  for (const sites of [1e4, 1e5]) {
    const began = performance.now();
    const scheme = await generator.compile(resized("fermi-pasta-ulam", sites, "bench/models"));
    const timeToGenerate = performance.now() - began;
    costs.push({
      timeToGenerate,
      timeOfStep: againstOdeint(peers, scheme, {
        sites,
        steps: 1e8 / sites,
        step: 0.01,
        mostRatio: 3,
      }),
      bytes: heldBytes(scheme, 0.01),
    });
  }
  const [small, large] = costs;
  show("ten times the sites: the time of a step", large.timeOfStep / small.timeOfStep, "times", {
    most: 15,
  });
  show("  the memory of a run", large.bytes / small.bytes, "times", { most: 12 });
  show("  the time to generate", large.timeToGenerate / small.timeToGenerate, "times", {
    most: 12,
  });
}

const ORBITS = 10_000;
const TOLERANCE = 1e-12;
const UNTIL = 2 * Math.PI * ORBITS;
const START = [0.4, 0, 0, 2];

/** After whole orbits, the exact solution is back at its start. */
const errorOf = (end: readonly number[]) => Math.hypot(...end.map((x, k) => x - START[k]));

interface Odex {
  solve(
    field: (t: number, y: number[]) => number[],
    from: number,
    start: number[],
    until: number,
  ): { y: number[] };
}

/** The seconds that odex takes, and then its final state. */
function runOdex(): number[] {
  const { Solver } = createRequire(import.meta.url)("odex") as {
    Solver: new (size: number) => Odex;
  };
  const solver = Object.assign(new Solver(4), {
    absoluteTolerance: TOLERANCE,
    relativeTolerance: TOLERANCE,
    maxSteps: 1e9,
  });
  const field = (_: number, y: number[]) => {
    const squared = y[0] * y[0] + y[1] * y[1];
    const pull = -1 / (squared * Math.sqrt(squared));
    return [y[2], y[3], pull * y[0], pull * y[1]];
  };
  let end: number[] = [];
  const seconds = secondsOf(() => {
    end = solver.solve(field, 0, [...START], UNTIL).y;
  });
  return [seconds, ...end];
}

/**
 * The first run, with ever more steps an orbit, that is within the error. Runs over a hundredth of
 * the orbits show where to begin.
 */
function firstRunWithin(
  scheme: Scheme,
  error: number,
): { name: string; steps: number; seconds: number } {
  function errorWith(steps: number, fractionOfRun: number): number {
    const options = { step: (2 * Math.PI) / steps, until: fractionOfRun * UNTIL };
    return errorOf(Object.values(runtime.integrate(scheme, options).state));
  }
  let steps = 32;
  while (errorWith(steps, 0.01) > 0.01 * error) steps = Math.ceil(1.1 * steps);
  while (true) {
    let reached = Infinity;
    const seconds = secondsOf(() => {
      reached = errorWith(steps, 1);
    });
    if (reached <= error) return { name: scheme.name, steps, seconds };
    steps = Math.ceil(1.1 * steps);
  }
}

export async function kepler(): Promise<void> {
  console.log(
    `Kepler, ${ORBITS} orbits: each peer at a tolerance of ${TOLERANCE}, and darboux at its final error`,
  );
  const schemes = await Promise.all(
    ["verlet6", "verlet8", "gauss4", "gauss6"].map((name) =>
      generator.compile(modelFile("kepler"), name),
    ),
  );
  const peerResults = { odex: runOdex(), DOP853: python("kepler", "scipy")?.(ORBITS, TOLERANCE) };
  for (const [peer, result] of Object.entries(peerResults)) {
    if (!result) continue;
    const [seconds, ...end] = result;
    const [best] = schemes
      .map((scheme) => firstRunWithin(scheme, errorOf(end)))
      .sort((a, b) => a.seconds - b.seconds);
    show(`${peer}, to an error of ${errorOf(end).toExponential(1)}`, seconds, "s");
    show(
      `  ${best.name} with ${best.steps} steps an orbit is faster`,
      seconds / best.seconds,
      "times",
      { least: 1 },
    );
  }
}
