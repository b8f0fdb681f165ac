/** EQUIP keeps the energy, and halves the steps that have no α. */
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { largestGap } from "../../helpers/measure.js";
import { canonical, solver } from "../../helpers/models.js";

describe("EQUIP", () => {
  const pendulum = canonical("p^2/2 - cos(q)", {
    noise: ["(p^2/2 - cos(q))/2"],
    initial: { q: 0.5, p: 0 },
  });
  const kepler = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    initial: { x: 0.5, y: 0, u: 0, v: "sqrt(3)" },
    definitions: { K: "(u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)" },
    hamiltonian: "K",
    noise: ["K/10"],
    invariants: { other: "x*v - y*u" },
  };
  const lotkaVolterra = {
    state: ["x", "y", "z"],
    structure: [
      [0, 1, -1],
      [-1, 0, 1],
      [1, -1, 0],
    ],
    initial: { x: 1, y: 2, z: 3 },
    hamiltonian: "x*y*z",
    noise: ["x*y*z/2"],
    casimirs: { other: "x + y + z" },
  };
  const spread = (values) => Math.max(...values) - Math.min(...values);

  test.each([
    [pendulum, 3],
    [kepler, 2],
    [lotkaVolterra, 3],
  ])("keeps the energy for 3,000 steps, where Gauss does not (%#)", async (model, stages) => {
    const options = { step: 0.1, until: 300, seed: 1, every: 1 };
    const [equip, gauss] = await Promise.all(
      ["equip", "gauss"].map((method) => solver(model, { method, stages })),
    );
    const { invariants } = integrate(equip, options).trajectory;
    for (const values of Object.values(invariants)) expect(spread(values)).toBeLessThan(1e-12);
    expect(spread(integrate(gauss, options).trajectory.invariants.energy)).toBeGreaterThan(1e-8);
    const { overTime, failed } = await ensemble(equip, { ...options, paths: 8 });
    expect([failed, spread(overTime.mean.energy) < 1e-12]).toEqual([0, true]);
  });

  test("halves a step that has no root, and reports that and its α", async () => {
    const scheme = await solver(pendulum, "equip");
    const options = { step: 0.5, until: 20, seed: 1 };
    const alphas = [];
    const { diagnostics, invariants } = integrate(scheme, {
      ...options,
      observer: (point) => alphas.push(point.diagnostics.alpha),
    });
    expect(invariants.energy).toBeCloseTo(-Math.cos(0.5), 13);
    expect(diagnostics.halvings).toBeGreaterThan(0);
    expect(diagnostics.largestAlpha).toBeLessThanOrEqual(1 / (8 * Math.sqrt(3)));
    expect(Math.max(...alphas.map(Math.abs))).toBeGreaterThan(0);

    const paths = [1, 2, 3].map((path) => integrate(scheme, { ...options, path }).diagnostics);
    const together = (await ensemble(scheme, { ...options, paths: 3, backend: "typescript" }))
      .diagnostics;
    expect(together.halvings).toBe(paths[0].halvings + paths[1].halvings + paths[2].halvings);
    expect(together.largestAlpha).toBe(Math.max(...paths.map(({ largestAlpha }) => largestAlpha)));
  });

  test.each(["simd", "typescript"])(
    "on %s, halves pieces of a long step again, and the pieces add up to the step",
    async (backend) => {
      const options = { step: 3, until: 6, seed: 1, paths: 5, backend };
      const [equip, gauss] = await Promise.all([
        solver(pendulum, { method: "equip", stages: 3, maxAlpha: 1e-4, truncation: "none" }),
        solver(pendulum, { method: "gauss", stages: 12, truncation: "none" }),
      ]);
      const { mean, diagnostics } = await ensemble(equip, options);
      const reference = await ensemble(gauss, options);
      // One halving of each step would make 10.
      expect(diagnostics.halvings).toBeGreaterThan(30);
      expect(largestGap(mean, reference.mean)).toBeLessThan(1e-5);
    },
  );

  test.each(["p^2/2 + 1 - cos(q)", "p^2/2 + (1 - exp(-q))^2", "sqrt(1 + p^2) - 1 + q^2/2"])(
    "allows for the cancellation in %s",
    async (hamiltonian) => {
      const scheme = await solver(canonical(hamiltonian, { initial: { q: 0.05, p: 0 } }), "equip");
      const { invariants } = integrate(scheme, { step: 0.1, until: 100, every: 1 }).trajectory;
      expect(spread(invariants.energy)).toBeLessThan(1e-13);
    },
  );

  test("leaves α at 0 where Gauss keeps the energy already", async () => {
    const scheme = await solver(canonical("p^2 + q^2", { noise: ["(p^2 + q^2)/5"] }), "equip");
    expect(integrate(scheme, { step: 0.1, until: 10, seed: 1 }).diagnostics).toMatchObject({
      largestAlpha: 0,
      halvings: 0,
    });
  });

  test.each(["simd", "typescript"])(
    "on %s, fails a path that no halving saves",
    async (backend) => {
      const scheme = await solver(
        canonical("p^2/2 + sqrt(q)", { initial: { q: 0.01, p: -1 } }),
        "equip",
      );
      const { failures } = await ensemble(scheme, { step: 0.1, until: 1, paths: 1, backend });
      expect(failures).toEqual([{ path: 1, t: 0, cause: expect.stringContaining("20 halvings") }]);
    },
  );
});
