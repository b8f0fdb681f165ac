import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, onTestFinished, test } from "vitest";
import { TallyTree } from "../../../runtime/ensemble/tally-tree.js";
import { tallyReducer } from "../../../runtime/reducers/tally.js";
import { mean } from "../../helpers/measure.js";
import { canonical, PROBLEMS, solver } from "../../helpers/models.js";

const variance = (values) => {
  const centre = mean(values);
  return (mean(values.map((v) => (v - centre) ** 2)) * values.length) / (values.length - 1);
};

test("statistics are those of the paths: at the end, over time and of time averages", async () => {
  const model = { ...PROBLEMS.oneNoise.model, observables: { offset: "1e9 + q" } };
  const scheme = await solver(model, "midpoint");
  const options = { step: 0.1, until: 0.95, seed: 3, every: 4, averageFrom: 0.5 };
  const paths = Array.from({ length: 101 }, (_, k) =>
    integrate(scheme, { ...options, path: k + 1 }),
  );
  const result = await ensemble(scheme, { ...options, paths: 101 });

  const ends = paths.map(({ state }) => state.q);
  expect(result).toMatchObject({ t: 0.95, paths: 101, failed: 0, seed: 3 });
  expect(result.mean.q).toBeCloseTo(mean(ends), 14);
  expect(result.variance.q).toBeCloseTo(variance(ends), 14);
  expect(result.standardError.q).toBeCloseTo(Math.sqrt(variance(ends) / 101), 14);
  expect(result.variance.offset).toBeCloseTo(variance(ends), 6);

  expect(result.overTime.t).toEqual(paths[0].trajectory.t);
  const energies = paths.map(({ trajectory }) => trajectory.invariants.energy[2]);
  expect(result.overTime.mean.energy[2]).toBeCloseTo(mean(energies), 14);
  expect(result.overTime.variance.energy[2]).toBeCloseTo(variance(energies), 14);

  const averages = paths.map(({ timeAverage }) => timeAverage.p);
  expect(result.timeAverage.mean.p).toBeCloseTo(mean(averages), 14);
  expect(result.timeAverage.standardError.p).toBeCloseTo(Math.sqrt(variance(averages) / 101), 14);
});

test("statistics are the same to the last bit on any number of threads", async () => {
  const scheme = await solver(PROBLEMS.noncommuting.model, "midpoint");
  const options = { step: 0.25, until: 4, seed: 1, paths: 30_011, every: 5, averageFrom: 1 };
  const results = [];
  for (const threads of [1, 2, 3]) {
    const { diagnostics, ...result } = await ensemble(scheme, { ...options, threads });
    expect(diagnostics.threads).toBe(threads);
    results.push({ ...result, newtonSolves: diagnostics.newtonSolves });
  }
  expect(results[0].newtonSolves).toBeGreaterThan(0);
  expect(results[1]).toEqual(results[0]);
  expect(results[2]).toEqual(results[0]);
});

test("threads serve run after run, of any scheme, and runs at once do not share them", async () => {
  const schemes = await Promise.all(
    [PROBLEMS.oneNoise, PROBLEMS.noncommuting].map(({ model }) => solver(model, "midpoint")),
  );
  const means = (threads) =>
    Promise.all(
      schemes.map(async (scheme) => {
        const options = { step: 0.25, until: 4, seed: 1, paths: 2000, threads };
        return (await ensemble(scheme, options)).mean;
      }),
    );
  let started = 0;
  const count = () => started++;
  process.on("worker", count);
  onTestFinished(() => {
    process.off("worker", count);
  });
  const rounds = 20;
  for (let round = 0; round < rounds; round++) {
    schemes.reverse();
    expect(await means(2)).toEqual(await means(1));
  }
  // Without reuse, each round starts four.
  expect(started).toBeLessThan(2 * rounds);
});

test("blocks merge along one tree, in whatever order they arrive", () => {
  const totals = [(k) => k, (k) => 10 - k, (k) => (4 * k) % 11].map((order) => {
    const tree = new TallyTree(
      11,
      tallyReducer({ grid: { steps: 1 }, quantities: ["q"], diagnostics: [] }),
    );
    for (let k = 0; k < 11; k++) {
      const moments = Float64Array.of(3, Math.sin(order(k)), 0.1, 0, 0, 0);
      tree.add(order(k), {
        moments,
        failed: 1,
        failures: [order(k)],
        newtonSolves: 0,
        diagnostics: [],
      });
    }
    return tree.total;
  });
  expect(totals[0]).toMatchObject({ failed: 11, failures: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] });
  expect(totals.slice(1)).toEqual([totals[0], totals[0]]);
});

test("a tree names the blocks that it lacks, however many there are", () => {
  const tree = new TallyTree(
    1e12,
    tallyReducer({ grid: { steps: 1 }, quantities: [], diagnostics: [] }),
  );
  tree.add(0, {}, 2);
  tree.add(6, {});
  tree.add(20, {});
  expect(tree.missing({ first: 2, end: 10 })).toEqual([
    { first: 4, end: 6 },
    { first: 7, end: 10 },
  ]);
  expect(tree.missing({ first: 20, end: 1e12 })).toEqual([{ first: 21, end: 1e12 }]);
});

test.each(["simd", "typescript"])(
  "on %s, failed paths are counted, named and left out",
  async (backend) => {
    // Paths that cross the barrier of this well run off to infinity.
    const scheme = await solver(
      canonical("p^2/2 + q^2/2 - q^4/4", { noise: ["q/4"], initial: { q: 0, p: 0 } }),
      "midpoint",
    );
    const options = { step: 0.1, until: 12, seed: 2 };
    const ends = [];
    const failures = [];
    for (let path = 1; path <= 60; path++) {
      try {
        ends.push(integrate(scheme, { ...options, path }).state.q);
      } catch (error) {
        failures.push(error.failure);
      }
    }
    const result = await ensemble(scheme, { ...options, paths: 60, every: 60, backend });
    expect(Math.min(ends.length, failures.length)).toBeGreaterThan(10);
    expect(result).toMatchObject({
      paths: 60,
      failed: failures.length,
      failures: failures.slice(0, 10),
    });
    expect(result.mean.q).toBeCloseTo(mean(ends), 10);
    expect([result.overTime.paths[0], result.overTime.paths[2]]).toEqual([60, ends.length]);
  },
);

describe.each([
  ["simd", 1],
  ["simd", 2],
  ["typescript", 1],
])("on %s with %d threads", (backend, threads) => {
  const prepare = () => solver(PROBLEMS.synchrotron.model, "symplectic-euler");

  test("progress rises to 1", async () => {
    const fractions = [];
    const onProgress = (fraction) => fractions.push(fraction);
    await ensemble(await prepare(), {
      step: 0.01,
      until: 1,
      paths: 1001,
      backend,
      threads,
      onProgress,
    });
    expect(fractions.length).toBeGreaterThan(10);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });

  test("10¹⁵ paths start at once", async () => {
    const controller = new AbortController();
    const onProgress = (fraction) => controller.abort(fraction);
    const options = { step: 1, until: 1, paths: 1e15, backend, threads, onProgress };
    const run = ensemble(await prepare(), { ...options, signal: controller.signal });
    await expect(run).rejects.toBeGreaterThan(0);
  });

  test("a signal stops a run in the middle of its paths", async () => {
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort());
    const options = {
      step: 0.01,
      until: 1e10,
      paths: 16,
      backend,
      threads,
      signal: controller.signal,
    };
    await expect(ensemble(await prepare(), { ...options, onProgress })).rejects.toMatchObject({
      name: "AbortError",
    });
  });
});
