/** How the cost of a step grows with the size of an indexed model. */
import type * as Generator from "../generator/index.js";
import type * as Runtime from "../runtime/index.js";
import { built, median, resized, show } from "./tools.js";

const ROUNDS = 5;

async function schroedinger(N: number): Promise<{ nanoseconds: number; chargeError: number }> {
  const { compile } = await built<typeof Generator>("generator");
  const { integrate } = await built<typeof Runtime>("runtime");
  const scheme = await compile(resized("schroedinger", N));
  const [step, steps] = [0.001, 2e6 / N];
  const run = (until: number) => integrate(scheme, { step, until, seed: 1 }).invariants.charge;
  const rounds = Array.from({ length: ROUNDS }, () => {
    const began = performance.now();
    const charge = run(steps * step);
    return { charge, nanoseconds: (1e6 * (performance.now() - began)) / (steps * N) };
  });
  return {
    nanoseconds: median(rounds.map(({ nanoseconds }) => nanoseconds)),
    chargeError: Math.abs(rounds[0].charge / run(0) - 1),
  };
}

export async function lattices(): Promise<void> {
  console.log(`Schrödinger, semi-explicit, 16 modes (median of ${ROUNDS})`);
  const [small, large] = [await schroedinger(400), await schroedinger(4000)];
  show("400 points, for each point and step", small.nanoseconds, "ns");
  show(
    "a step of 4,000 points against 400",
    (10 * large.nanoseconds) / small.nanoseconds,
    "times",
    { most: 12 },
  );
  show("relative change of the charge", Math.max(small.chargeError, large.chargeError), "", {
    most: 1e-12,
  });
}
