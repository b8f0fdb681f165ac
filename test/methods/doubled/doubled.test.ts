import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { ROOT } from "../../helpers/command.js";
import { brownianPath, drift, driven, largestGap, mean, normals } from "../../helpers/measure.js";
import { canonical, PROBLEMS, solver } from "../../helpers/models.js";

const semiExplicit = (options) => ({ method: "semi-explicit", ...options });
const quartic = canonical("(q^2 + 1)*(p^2 + 1)/2", { noise: ["(q^2 + 1)*(p^2 + 1)/5"] });

/** The Schrödinger lattice, on N points. */
const schroedinger = (N, more = {}) => ({
  ...parse(readFileSync(join(ROOT, "models/schroedinger.yaml"), "utf8")),
  sizes: { N, modes: 16 },
  ...more,
});

test.each([
  [
    { splitting: "lie" },
    [
      ["1/4", "-1/4"],
      ["3/4", "1/4"],
    ],
    ["1/2", "1/2"],
  ],
  [
    { halves: "equal" },
    [
      ["1/8", "-1/4", "1/8"],
      ["3/8", "1/4", "-1/8"],
      ["1/8", "3/4", "1/8"],
    ],
    ["1/4", "1/2", "1/4"],
  ],
])("with %j the projection is a Runge–Kutta method", async (options, A, b) => {
  const tableau = { method: "runge-kutta", tableau: { A, B: A, alpha: b, beta: b } };
  const run = { step: 0.05, until: 1, noise: brownianPath(1, 1, 20, 4) };
  const projected = integrate(await solver(quartic, semiExplicit(options)), run);
  const rungeKutta = integrate(await solver(quartic, tableau), run);
  expect(largestGap(projected.state, rungeKutta.state)).toBeLessThan(1e-14);
});

test("a free run draws two independent halves, whose sum is the ΔW of other schemes", async () => {
  const scheme = await solver(quartic, "semi-explicit");
  expect(scheme.integrals.map(({ isFirstHalf }) => isFirstHalf)).toEqual([undefined, true]);
  const xi = normals(40_000, 1);
  let count = 0;
  const run = driven(scheme, 0.01, () => xi[count++]);
  const halves = Array.from({ length: 20_000 }, () => {
    run.sample();
    const [whole, first] = run.workspace.noise;
    expect(whole).toBeCloseTo(0.1 * xi[count - 2], 14);
    return [first, whole - first].map((x) => x / Math.sqrt(0.005));
  });
  for (const k of [0, 1]) expect(mean(halves.map((pair) => pair[k] ** 2))).toBeCloseTo(1, 1);
  expect(Math.abs(mean(halves.map(([a, b]) => a * b)))).toBeLessThan(0.03);
});

test("a noise path is interpolated where the middle of a step falls between its rows", async () => {
  const scheme = await solver(quartic, "semi-explicit");
  const end = (t, w) => integrate(scheme, { step: 0.2, until: 0.2, noise: { t, w: [w] } }).state;
  const uneven = end([0, 0.05, 0.2], [0, 0.4, 0.1]);
  expect(largestGap(uneven, end([0, 0.1, 0.2], [0, 0.3, 0.1]))).toBeLessThan(1e-15);
  expect(largestGap(uneven, end([0, 0.2], [0, 0.1]))).toBeGreaterThan(1e-5);
});

test("a restraint's key may use its family's index", async () => {
  const model = schroedinger(3, { parameters: { dx: 1, sigma: 1 }, sizes: { N: 3, modes: 3 } });
  const end = async (map) =>
    integrate(await solver(model, semiExplicit({ restraint: [0, map] })), {
      step: 0.1,
      until: 1,
      seed: 1,
    }).state;
  const byFamilyIndex = await end({ "q[k]": 0.5 });
  expect(
    largestGap(byFamilyIndex, await end({ "q[i]": "(1 - min(1, abs(i - k)))/2" })),
  ).toBeLessThan(1e-14);
  expect(largestGap(byFamilyIndex, await end({ "q[i]": 0.5 }))).toBeGreaterThan(1e-7);
});

test("a singular projection fails with its angle, on both back ends", async () => {
  const scheme = await solver({ ...quartic, noise: [] }, semiExplicit({ restraint: "5*pi/2" }));
  const cause = "Θ is ±π, and |Θ| is 3.14159. Lower the restraint";
  expect(() => integrate(scheme, { step: 0.1, until: 1 })).toThrow(cause);
  expect((await ensemble(scheme, { step: 0.1, until: 1, paths: 2 })).failures[1].cause).toContain(
    cause,
  );
});

test("the hidden copy outlives a short last step, and starts afresh on each path", async () => {
  const { model } = PROBLEMS.oneNoise;
  const scheme = await solver(model, "extended-phase-space");
  const whole = integrate(scheme, { step: 0.25, until: 1, seed: 1 });
  const noise = brownianPath(1, 2, 16, 1);
  const withShortStep = { step: 0.25, until: 1.125, noise };
  const restarted = integrate(scheme, {
    ...withShortStep,
    from: 1,
    initial: integrate(scheme, { ...withShortStep, until: 1 }).state,
  });
  expect(largestGap(integrate(scheme, withShortStep).state, restarted.state)).toBeGreaterThan(1e-5);
  expect(whole.diagnostics.largestSeparation).toBeGreaterThan(1e-4);

  const options = { step: 0.25, until: 1.1, seed: 1 };
  const ends = Array.from(
    { length: 20 },
    (_, k) => integrate(scheme, { ...options, path: k + 1 }).state.q,
  );
  for (const backend of ["simd", "typescript"]) {
    expect((await ensemble(scheme, { ...options, paths: 20, backend })).mean.q).toBeCloseTo(
      mean(ends),
      13,
    );
  }
});

test("the Schrödinger lattice keeps its charge over 10,000 steps, restrained or not, and only if projected", async () => {
  const model = schroedinger(12, { parameters: { dx: 0.8, sigma: 1 } });
  const restraint = [0.5, { "q[i]": "sin(k*pi*i/(N + 1))/k^3" }];
  const restrained = await solver(model, semiExplicit({ restraint }));
  expect(restrained.preserves).toContain("the invariant charge");
  expect(drift(restrained, "charge")).toBeLessThan(1e-12);
  expect(drift(await solver(model, "semi-explicit"), "charge")).toBeLessThan(1e-12);
  expect(
    drift(await solver(model, "extended-phase-space"), "charge", { until: 1 }),
  ).toBeGreaterThan(1e-6);
});

test("a restraint spoils a quadratic invariant that its rotation moves, and none is claimed", async () => {
  const model = canonical("(q^2 + 2*p^2)^2/16", {
    invariants: { form: "q^2 + 2*p^2" },
    initial: { q: 2, p: 1 },
  });
  const scheme = await solver(model, semiExplicit({ restraint: 5 }));
  expect(scheme.preserves).toEqual(["the symplectic form", "linear invariants"]);
  expect(drift(scheme, "form")).toBeGreaterThan(1e-9);
});

test("4,096 points keep their charge, and the cost of a sweep does not grow with the modes", async () => {
  const sweepWork = (modes) => {
    const model = readModel(schroedinger(40, { sizes: { N: 40, modes } }));
    return compileScheme(model, model.schemes[0]).operations.sweep;
  };
  expect(sweepWork(16)).toEqual(sweepWork(2));
  const scheme = await solver(schroedinger(4096), "semi-explicit");
  expect(scheme.prepare.toString().length).toBeLessThan(40_000);
  expect(drift(scheme, "charge", { step: 0.002, until: 0.1 })).toBeLessThan(1e-12);
});

test.each([
  [{ method: "extended-phase-space", splitting: "lie" }, "converges to another equation"],
  [semiExplicit({ restraint: [1] }), "A list needs 2 entries"],
  [semiExplicit({ restraint: "q" }), 'A restraint may use parameters, but not "q"'],
  [semiExplicit({ restraint: { p: 1 } }), '"p" is not a coordinate'],
  [semiExplicit({ halves: "both" }), "Expected path or equal"],
])("%j is refused", async (request, cause) => {
  await expect(solver(quartic, request)).rejects.toThrow(cause);
});
