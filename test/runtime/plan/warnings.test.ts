/** What a run notices by itself, and that it says nothing about a sound run. */
import { compile, merge, run } from "darboux";
import { ensemble, integrate, OptionError } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, rigidBody, solver } from "../../helpers/models.js";

const kepler = {
  coordinates: ["x", "y"],
  momenta: ["u", "v"],
  hamiltonian: "(u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)",
  invariants: { L: "x*v - y*u", notConserved: "x" },
  initial: { x: 0.01, y: 0, u: 0, v: "sqrt(199)" },
};
const kubo = canonical("(p^2 + q^2)/2", { noise: ["(p^2 + q^2)/4"], initial: { q: 0, p: 1 } });
const lost = (name) => [expect.stringContaining(`The model conserves "${name}"`)];

describe("a lost invariant", () => {
  test("is reported for an orbit that is thrown out, and not for one that stays", async () => {
    const scheme = await compile(kepler);
    expect(integrate(scheme, { step: 0.001, until: 63 }).warnings).toEqual(lost("energy"));
    const initial = { x: 1, v: Math.SQRT2 };
    expect(integrate(scheme, { step: 0.01, until: 63, initial }).warnings).toEqual([]);
  });

  test.each([1e-12, 1, 1e12])("does not depend on the unit %s of length", async (unit) => {
    const model = canonical("(p^2 + q^2)/2", { initial: { q: unit, p: 0 } });
    const warningsOf = async (method) =>
      integrate(await solver(model, method), { step: 0.1, until: 10 }).warnings;
    expect(await warningsOf("euler-maruyama")).toEqual(lost("energy"));
    expect(await warningsOf("backward-euler")).toEqual(lost("energy"));
    expect(await warningsOf("verlet")).toEqual([]);
  });

  test("is reported for a particle that passes through a barrier", async () => {
    const scheme = await compile(
      canonical("p^2/2 + 5*(1 + sign(q))", { initial: { q: -1, p: 1 } }),
    );
    const { warnings } = integrate(scheme, { step: 0.001, until: 2 });
    expect(warnings).toContainEqual(lost("energy")[0]);
  });

  test("is not reported where the value and its terms pass through 0", async () => {
    const scheme = await compile(canonical("p^2/2 - cos(q)", { initial: { q: "pi/2", p: 0 } }));
    // The period is 7.416.
    for (const until of [3.708, 7.416]) {
      expect(integrate(scheme, { step: 0.1, until }).warnings).toEqual([]);
    }
  });

  test("is reported for an ensemble, but only if the noise conserves it", async () => {
    const options = { step: 0.05, until: 5, paths: 50, seed: 1 };
    const warningsOf = async (model, method) =>
      (await ensemble(await solver(model, method), options)).warnings;
    expect(await warningsOf(kubo, "euler-maruyama")).toEqual(lost("energy"));
    expect(await warningsOf(kubo, "midpoint")).toEqual([]);
    expect(await warningsOf({ ...kubo, noise: ["q"] }, "euler-maruyama")).toEqual([]);
    expect(await warningsOf(rigidBody, "backward-euler")).toEqual(lost("sphere"));
  });

  test("is judged for an ensemble that starts at rest at the origin, also in shards", async () => {
    const falling = canonical("p^2/2 + q", { noise: ["(p^2/2 + q)/2"], initial: { q: 0, p: 0 } });
    for (const [scheme, warnings] of [
      ["euler-maruyama", lost("energy")],
      ["midpoint", []],
    ]) {
      const options = { step: 0.25, until: 1, paths: 20, seed: 1 };
      expect((await ensemble(await solver(falling, scheme), options)).warnings).toEqual(warnings);
      const shardOf = (index) => run(falling, { ...options, scheme, shard: { index, count: 3 } });
      expect((await merge(await Promise.all([1, 2, 3].map(shardOf)))).warnings).toEqual(warnings);
    }
  });
});

test.each([
  ["Kubo's oscillator", kubo],
  ["a pendulum on a random clock", canonical("p^2/2 - cos(q)", { noise: ["(p^2/2 - cos(q))/2"] })],
])("the default scheme keeps the energy of %s, as the noise does", async (_, model) => {
  const scheme = await compile(model);
  const start = integrate(scheme, { step: 0.1, until: 0 }).invariants.energy;
  const { mean, failed } = await ensemble(scheme, { step: 0.1, until: 200, paths: 20, seed: 1 });
  expect(failed).toBe(0);
  expect(Math.abs(mean.energy - start)).toBeLessThan(1e-9);
});

test("a late start keeps its short last step, and a much later one gets a warning", async () => {
  const scheme = await compile(canonical("p^2/2", { initial: { q: 0, p: 1 } }));
  const until = 1e12 + 0.1014;
  const late = integrate(scheme, { from: 1e12, until, step: 0.01 });
  expect(late.state.q).toBeCloseTo(until - 1e12, 14);
  expect(late.warnings).toEqual([]);
  expect(integrate(scheme, { from: 1e13, until: 1e13 + 1, step: 0.01 }).warnings).toEqual([
    expect.stringContaining("are rounded by up to 0.22 steps"),
  ]);
});

test.each(["initial", "parameters", "data"])("a function is refused as %s", async (key) => {
  const options = { step: 1, until: 1, [key]: () => ({ q: 1 }) };
  const scheme = await compile(kubo);
  expect(() => integrate(scheme, options)).toThrow(OptionError);
  await expect(run(kubo, options)).rejects.toThrow("plain object");
});

test("a warning about the model is in the result of each run", async () => {
  const scheme = await compile({ ...kubo, noise: ["0.3"] });
  expect(integrate(scheme, { step: 0.1, until: 1, seed: 1 }).warnings).toEqual([
    expect.stringContaining("Noise 1 has no effect"),
  ]);
});
