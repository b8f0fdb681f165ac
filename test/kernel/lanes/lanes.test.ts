/** The number of lanes, and the paths that run in the other lanes, change no bit of a result. */
import { ensemble } from "darboux/runtime";
import { expect, test } from "vitest";
import { compileKernel } from "../../../runtime/engines/back-ends.js";
import { VectorEngine } from "../../../runtime/engines/vector.js";
import { withoutPausing } from "../../../runtime/run/driver.js";
import { Path } from "../../../runtime/run/path.js";
import { schemeOnLanes } from "../../helpers/kernels.js";
import { canonical, PROBLEMS } from "../../helpers/models.js";

const barrier = canonical("p^2/2 + q^2/2 - q^4/4", { noise: ["q/4"], initial: { q: 0, p: 0 } });
const ring = {
  coordinates: "q[1:5]",
  momenta: "p[1:5]",
  boundary: "periodic",
  hamiltonian: "sum(p[i]^2/2 + exp(q[i+1] - q[i]), i, 1, 5)",
  noise: [{ for: "k = 1:5", hamiltonian: "q[k]" }],
  initial: { "q[i]": "sin(i)", p: 0 },
};

const CASES = [
  ["sweeps", PROBLEMS.noncommuting.model, "midpoint", { step: 0.1, until: 2.05 }],
  ["Newton's method and failures", barrier, "midpoint", { step: 0.4, until: 12 }],
  ["sweeps over arrays", ring, "midpoint", { step: 0.05, until: 1 }],
  ["a search with halvings", PROBLEMS.randomClock.model, "equip", { step: 0.5, until: 5 }],
];

test.each(CASES)("an ensemble with %s is the same on any lanes", async (_, model, method, span) => {
  const onLanes = schemeOnLanes(model, method);
  const options = { ...span, paths: 203, seed: 5, every: 4, averageFrom: 0.5, threads: 1 };
  const expected = await ensemble(await onLanes(), options);
  expect(expected.failed < 203).toBe(true);
  for (const lanes of [2, 6, 34, 64]) {
    expect(await ensemble(await onLanes(lanes), options)).toEqual(expected);
  }
});

test("the failures and Newton solves of that ensemble are real", async () => {
  const [, model, method, span] = CASES[1];
  const result = await ensemble(await schemeOnLanes(model, method)(64), {
    ...span,
    paths: 203,
    seed: 5,
  });
  expect(result.failed).toBeGreaterThan(10);
  expect(result.diagnostics.newtonSolves).toBeGreaterThan(10);
});

test("threads share out blocks that are smaller than the lanes", async () => {
  const onLanes = schemeOnLanes(PROBLEMS.noncommuting.model, "midpoint");
  const options = { step: 0.1, until: 1, paths: 1001, seed: 5 };
  const { mean, variance } = await ensemble(await onLanes(), { ...options, threads: 1 });
  expect(await ensemble(await onLanes(34), { ...options, threads: 2 })).toMatchObject({
    mean,
    variance,
    diagnostics: { threads: 2 },
  });
});

test("a path that is replayed alone ends where it does among others", async () => {
  const scheme = await schemeOnLanes(PROBLEMS.noncommuting.model, "midpoint")(8);
  const options = { step: 0.1, until: 30, seed: 5 };
  const alone = await Promise.all(
    [3, 4].map((path) => new Path(scheme, { ...options, path, backend: "simd" })),
  );
  const together = new VectorEngine(alone[0].plan, compileKernel(scheme, "simd"));
  together.begin([1, 2, 3, 4, 5, 6, 7, 8]);
  together.advanceTo(300);
  alone.forEach((path, k) => {
    withoutPausing(path.follow([]));
    expect(path.summary().state.q).toBe(together.quantities[2 + k]);
  });
});

test("hundreds of elementary functions stay within WebAssembly's limit on locals", async () => {
  const cosines = Array.from({ length: 600 }, (_, k) => [`c${k + 1}`, `cos(${k + 1}*q)`]);
  const model = canonical("(p^2 + q^2)/2", { observables: Object.fromEntries(cosines) });
  const scheme = await schemeOnLanes(model, "verlet")();
  const { mean } = await ensemble(scheme, { step: 0.01, until: 1, paths: 8 });
  expect(mean.c600).toBeCloseTo(Math.cos(600 * mean.q), 10);
});
