/** A model in other units of time, length and mass has the same results, in those units. */
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { brownianPath, normals } from "../../helpers/measure.js";
import { gf, solver } from "../../helpers/models.js";
import { MODELS } from "./models.js";

const NATURAL = { T: 1, L: 1, M: 1 };
const STEPS = 8;
const ROUND_OFF = 1e-11;

/** Each corner of the range, in powers of 2, and then random units within it. */
function allUnits() {
  const ends = [2 ** -50, 2 ** 50];
  const corners = ends.flatMap((T) => ends.flatMap((L) => ends.map((M) => ({ T, L, M }))));
  const random = [1, 2, 3, 4, 5, 6].map((seed) => {
    const [T, L, M] = normals(3, seed).map((x) => 10 ** (15 * Math.tanh(x)));
    return { T, L, M };
  });
  return [...corners, ...random];
}
const UNITS = allUnits();

const solverIn = (name, request, parameters) =>
  solver({ ...MODELS[name].model, parameters }, request);

const optionsIn = (units, step) => ({
  step: step * units.T,
  until: STEPS * step * units.T,
  parameters: units,
});

/** One recorded path, in any unit of time. */
function recordedIn({ T }, noises, step) {
  const { t, w } = brownianPath(noises, STEPS * step, 4 * STEPS, 3);
  return { t: t.map((x) => x * T), w: w.map((path) => path.map((x) => x * Math.sqrt(T))) };
}

/** The ways to run a scheme. Each gives a state, or a mean, and the warnings. */
const RUNS = {
  free: (scheme, units, step) => integrate(scheme, { ...optionsIn(units, step), seed: 5 }),
  recorded(scheme, units, step) {
    const noise = recordedIn(units, scheme.model.noises, step);
    return integrate(scheme, { ...optionsIn(units, step), noise });
  },
  async simd(scheme, units, step) {
    const options = { ...optionsIn(units, step), seed: 5, paths: 4, threads: 1, backend: "simd" };
    const { mean, warnings } = await ensemble(scheme, options);
    return { state: mean, warnings };
  },
};

async function expectSameResults(name, run, [scheme, rescaled], units, step, tolerance) {
  const [expected, actual] = [await run(scheme, NATURAL, step), await run(rescaled, units, step)];
  const gaps = MODELS[name].units.map((unitOf, k) => {
    const [a, b] = [expected, actual].map(({ state }) => Object.values(state)[k]);
    return Math.abs(b / unitOf(units) - a);
  });
  const context = `in ${JSON.stringify(units)}`;
  expect(Math.max(...gaps), context).toBeLessThan(tolerance);
  expect(actual.warnings, context).toHaveLength(expected.warnings.length);
}

const constrainedRk = (options) => ({ method: "constrained-rk", ...options });

test.each([
  ["pendulum", { method: "verlet", compose: 4 }, 0.4],
  ["pendulum", gf({ order: 8 }), 0.4],
  ["nonSeparable", "gauss", 1.1],
  ["nonSeparable", "extended-phase-space", 0.1],
  ["additive", "ssrk", 0.4],
  ["additive", "pseudo-symplectic-rk", 0.4],
  ["anharmonic", "exponential-discrete-gradient", 1.1],
  ["langevin", "baoab", 0.4],
  ["langevin", "gjf", 0.4],
  ["oneNoise", gf({ order: 2 }), 0.1],
  ["oneNoise", "semi-explicit", 0.4],
  ["twoNoises", "milstein", 0.01],
  ["twoNoises", gf({ order: 1.5, alpha: 1 }), 0.1],
  ["twoNoises", gf({ weakOrder: 2 }), 0.1],
  // The energy fixes α only to its own round-off over the small slope of μ(α).
  ["randomClock", "equip", 0.4, 1e-8],
  ["top", "lie-poisson-splitting", 0.4],
  ["top", "m-orthogonal", 0.4],
  ["top", "spherical-midpoint", 0.1],
  ["dampedTop", "conformal-exponential", 0.4],
  ["predators", "energy-casimir", 0.4],
  ["predators", "verlet", 0.4],
  ["chain", "continuous-stage", 0.4],
  ["doublePendulum", "rattle", 0.1],
  ["doublePendulum", "alpha-rattle", 0.1, 1e-8],
  ["doublePendulum", constrainedRk({ stages: 2 }), 0.1],
  ["doublePendulum", constrainedRk({ stages: 3, form: "index-3" }), 0.1],
  ["polarBead", constrainedRk({ stages: 2, form: "unconstrained" }), 0.1],
  ["toda", "isospectral-midpoint", 0.1],
  ["toda", "qr-flow", 1.1],
])("%s, %j", async (name, request, step, tolerance = ROUND_OFF) => {
  const scheme = await solverIn(name, request, NATURAL);
  const runs = scheme.model.noises > 0 ? Object.values(RUNS) : [RUNS.free, RUNS.simd];
  for (const run of runs) {
    for (const units of UNITS) {
      await expectSameResults(name, run, [scheme, scheme], units, step, tolerance);
    }
  }
});

test.each([
  ["twoNoises", gf({ order: 1 })],
  ["predators", "verlet"],
  ["top", "lie-poisson-splitting"],
  ["polarBead", "lobatto"],
])("%s, %j is derived alike from a file in other units", async (name, request) => {
  const units = { T: 1e-15, L: 1e-10, M: 1e-27 };
  const schemes = [await solverIn(name, request, NATURAL), await solverIn(name, request, units)];
  expect(schemes[1].order).toEqual(schemes[0].order);
  expect(schemes[1].preserves).toEqual(schemes[0].preserves);
  await expectSameResults(name, RUNS.free, schemes, units, 0.1, ROUND_OFF);
});

test("the same increments are clipped in all units", async () => {
  const scheme = await solverIn("oneNoise", "midpoint", NATURAL);
  const unclipped = await solverIn("oneNoise", { method: "midpoint", truncation: "none" }, NATURAL);
  async function variance(tested, units) {
    const options = { ...optionsIn(units, 1), until: units.T, seed: 1, paths: 4000, threads: 1 };
    return (await ensemble(tested, options)).variance.q / units.L ** 2;
  }
  const expected = await variance(scheme, NATURAL);
  expect(Math.abs((await variance(unclipped, NATURAL)) - expected)).toBeGreaterThan(1e-6);
  for (const units of UNITS) expect(await variance(scheme, units)).toBeCloseTo(expected, 11);
});

test("order 8 keeps its digits for the Earth in cgs units, and warns for a galaxy", async () => {
  const scheme = await solverIn("kepler", gf({ order: 8 }), NATURAL);
  const earth = { T: 5e6, L: 1.5e13, M: 6e27 };
  await expectSameResults("kepler", RUNS.free, [scheme, scheme], earth, 0.3, ROUND_OFF);
  const { warnings } = await RUNS.simd(scheme, { T: 1e15, L: 3e22, M: 2e33 }, 0.3);
  expect(warnings).toContainEqual(expect.stringContaining("powers of ten"));
});
