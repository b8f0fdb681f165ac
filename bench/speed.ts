/** The synchrotron ensemble against scalar C++, and on two threads against one. */
import { join } from "node:path";
import { BUILD, built, execute, median, ROOT, show } from "./tools.js";

const [PATHS, STEPS, STEP, ROUNDS] = [204_800, 1000, 0.01, 5];

function buildPeer(): string | undefined {
  const program = join(BUILD, "synchrotron");
  try {
    execute("g++", ["-O3", "-march=native", "bench/synchrotron.cpp", "-o", program]);
    return program;
  } catch {
    console.log("  The C++ peer is missing: it needs g++ and Boost (Debian's libboost-dev).");
    return undefined;
  }
}

export async function speed(): Promise<void> {
  console.log(
    `Synchrotron, symplectic-euler, ${PATHS} paths of ${STEPS} steps (median of ${ROUNDS})`,
  );
  const { compile } = await built<typeof import("darboux")>("generator");
  const { ensemble } = await built<typeof import("darboux/runtime")>("runtime");
  const scheme = await compile(join(ROOT, "models/synchrotron.yaml"), "euler");
  const peer = buildPeer();

  async function timed(threads: number, seed: number) {
    const began = performance.now();
    const result = await ensemble(scheme, {
      step: STEP,
      until: STEP * STEPS,
      paths: PATHS,
      seed,
      threads,
    });
    if (result.diagnostics.threads !== threads) throw new Error(result.warnings.join(" "));
    return { ...result, seconds: (performance.now() - began) / 1000 };
  }

  // The contenders take turns, so that a change in the machine's load meets them all.
  const rounds: { one: number; two: number; cpp: number }[] = [];
  for (let seed = 1; seed <= ROUNDS; seed++) {
    const [one, two] = [await timed(1, seed), await timed(2, seed)];
    const printed = peer && execute(peer, [PATHS, STEPS, STEP, seed].map(String)).stdout;
    const [cpp = NaN, mean, error] = printed?.split(" ").map(Number) ?? [];
    if (Math.abs(mean - one.mean.energy) > 5 * Math.hypot(error, one.standardError.energy)) {
      throw new Error(`The mean energies differ: ${mean} in C++, and ${one.mean.energy} here.`);
    }
    rounds.push({ one: one.seconds, two: two.seconds, cpp });
  }

  const of = (value: (round: (typeof rounds)[number]) => number) => median(rounds.map(value));
  const perStep = 1e9 / (PATHS * STEPS);
  show(
    "SIMD kernel, one thread, per path and step",
    of(({ one }) => one * perStep),
    "ns",
  );
  if (peer) {
    show(
      "C++, per path and step",
      of(({ cpp }) => cpp * perStep),
      "ns",
    );
    show(
      "one thread against C++",
      of(({ one, cpp }) => cpp / one),
      "times",
      { least: 1.5 },
    );
  }
  show(
    "two threads against one",
    of(({ one, two }) => one / two),
    "times",
    { least: 1.7 },
  );
}
