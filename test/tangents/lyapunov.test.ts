import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, solver } from "../helpers/models.js";
import { DOUBLE_PENDULUM, EXAMPLES } from "./models.js";

const HENON_HEILES = {
  coordinates: ["x", "y"],
  momenta: ["u", "v"],
  hamiltonian: "(u^2 + v^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
  initial: { x: 0, y: -0.2, u: 0.53, v: 0 },
};

const LORENZ = {
  state: ["x", "y", "z"],
  drift: { x: "10*(y - x)", y: "x*(28 - z) - y", z: "x*y - 8*z/3" },
  initial: { x: -5, y: -7, z: 20 },
};

const saddle = (friction) => canonical("p^2/2 - q^2", { friction, initial: { q: 0, p: 0 } });

const exponentsIn = (values) =>
  Object.entries(values).flatMap(([name, value]) => (name.startsWith("lyapunov[") ? [value] : []));

const sum = (values) => values.reduce((a, b) => a + b, 0);

async function spectrum(model, request, options) {
  const { observables, warnings } = integrate(await solver(model, request), {
    seed: 1,
    ...options,
  });
  return { exponents: exponentsIn(observables), warnings };
}

function expectPairs(exponents, tolerance) {
  const sums = exponents.map((value, k) => Math.abs(value + exponents.at(-1 - k)));
  expect(Math.max(...sums)).toBeLessThan(tolerance);
}

describe("the exponents of a symplectic scheme pair up", () => {
  test.each(["verlet", "midpoint"])("for Hénon and Heiles, with %s", async (method) => {
    const { exponents } = await spectrum(
      HENON_HEILES,
      { method, lyapunov: 4 },
      { step: 0.1, until: 2e4 },
    );
    expect(exponents[0]).toBeGreaterThan(0.08);
    expect(Math.abs(exponents[1])).toBeLessThan(1e-3);
    expectPairs(exponents, 3e-4);
    expect(Math.abs(sum(exponents))).toBeLessThan(1e-12);
  });

  test.each(["rattle", "shake"])(
    "for a double pendulum on its constraints, with %s",
    async (method) => {
      const { exponents } = await spectrum(
        DOUBLE_PENDULUM,
        { method, lyapunov: 4 },
        { step: 0.04, until: 2000 },
      );
      expect(exponents[0]).toBeGreaterThan(0.1);
      expectPairs(exponents, 4e-3);
    },
  );
});

test("a second copy of the state adds no exponent", async () => {
  const request = { method: "extended-phase-space", lyapunov: 2 };
  const { exponents } = await spectrum(saddle(0), request, { step: 0.01, until: 500 });
  expect(exponents).toEqual([Math.SQRT2, -Math.SQRT2].map((x) => expect.closeTo(x, 2)));
});

test("Lorenz's attractor has the exponents 0.906, 0 and −14.57, which have settled", async () => {
  const { exponents, warnings } = await spectrum(
    LORENZ,
    { method: "gauss", lyapunov: 3 },
    { step: 0.02, until: 5000 },
  );
  expect(Math.abs(exponents[0] - 0.906)).toBeLessThan(0.01);
  expect(Math.abs(exponents[1])).toBeLessThan(0.002);
  expect(Math.abs(sum(exponents) + 41 / 3)).toBeLessThan(0.001);
  expect(warnings).toEqual([]);
});

test("the exponents of a noisy chain with friction add up to the divergence, on both back ends", async () => {
  const scheme = await solver(EXAMPLES.noisyChain.model, { method: "baoab", lyapunov: 10 });
  const options = { step: 0.05, until: 20.02, seed: 1 };
  const onScalar = exponentsIn(integrate(scheme, options).observables);
  const onVector = exponentsIn((await ensemble(scheme, { ...options, paths: 1 })).mean);
  expect(sum(onScalar)).toBeCloseTo(-5 * 1.3, 10);
  expect(onScalar).toEqual(onScalar.toSorted((a, b) => b - a));
  expect(onVector).toEqual(onScalar.map((x) => expect.closeTo(x, 9)));
});

test.each([1, 100, 2000])("no tangent aligns with another at the friction %d", async (friction) => {
  const { exponents } = await spectrum(
    saddle(friction),
    { method: "baoab", lyapunov: 2 },
    { step: 0.01, until: 10 },
  );
  expect(sum(exponents) / friction).toBeCloseTo(-1, 7);
});

test("a run says so if one step shrinks a tangent below rounding", async () => {
  const { exponents, warnings } = await spectrum(
    saddle(1e5),
    { method: "baoab", lyapunov: 2 },
    { step: 0.01, until: 10 },
  );
  expect(exponents.every(Number.isFinite)).toBe(true);
  expect(warnings).toContainEqual(expect.stringContaining("smallest Lyapunov exponents are wrong"));
});

test("backward in time, the exponents are the opposite ones", async () => {
  const { exponents } = await spectrum(
    saddle(1),
    { method: "gauss", lyapunov: 2 },
    { step: 0.1, until: -1000 },
  );
  expect(exponents).toEqual([2, -1].map((x) => expect.closeTo(x, 2)));
});

test("the exponents start at 0, and observing them changes no bit", async () => {
  const scheme = await solver(LORENZ, { method: "heun", lyapunov: 2 });
  const options = { step: 0.01, until: 3.215 };
  const seen = [];
  const observer = ({ observables }) => void seen.push(exponentsIn(observables));
  const watched = integrate(scheme, { ...options, observer });
  expect(seen[0]).toEqual([0, 0]);
  expect(watched.observables).toEqual(integrate(scheme, options).observables);
});

test("a path has the same exponents whatever runs beside it", async () => {
  const model = canonical("p^2/2 - 40*cos(q)", { friction: "30*q^2", noise: ["3*q"] });
  const scheme = await solver(model, { method: "baoab", lyapunov: 2 });
  const options = { step: 0.02, until: 20, seed: 2 };
  const paths = [1, 2, 3, 4, 5].map(
    (path) => integrate(scheme, { ...options, path }).observables["lyapunov[2]"],
  );
  const { mean } = await ensemble(scheme, { ...options, paths: 5 });
  expect(mean["lyapunov[2]"]).toBeCloseTo(sum(paths) / 5, 7);
});

describe("an exponent that has not settled", () => {
  const NOT_SETTLED = expect.stringMatching(/lyapunov\[1\] has not settled.*1\/t is 0/);
  const pendulum = canonical("p^2/2 - cos(q)");

  test("is reported for a path and for an ensemble", async () => {
    const scheme = await solver(pendulum, { method: "verlet", lyapunov: 1 });
    const options = { step: 0.1, until: 1000 };
    expect(integrate(scheme, options).warnings).toEqual([NOT_SETTLED]);
    expect((await ensemble(scheme, { ...options, paths: 3 })).warnings).toContainEqual(NOT_SETTLED);
  });

  test("is not confused with the scatter of an ensemble", async () => {
    const model = {
      state: ["x"],
      drift: { x: "x/2" },
      diffusion: { x: "x" },
      calculus: "ito",
      initial: { x: 0 },
    };
    const scheme = await solver(model, { method: "heun", lyapunov: 1 });
    const { mean, standardError, warnings } = await ensemble(scheme, {
      step: 0.005,
      until: 20,
      paths: 200,
      seed: 1,
    });
    expect(Math.abs(mean["lyapunov[1]"])).toBeLessThan(3 * standardError["lyapunov[1]"]);
    expect(warnings).toEqual([]);
  });
});

test.each([
  [HENON_HEILES, { method: "verlet", lyapunov: 5 }, "it has 4 exponents and not 5"],
  [DOUBLE_PENDULUM, { method: "rattle", lyapunov: 5 }, "it has 4 exponents and not 5"],
  [EXAMPLES.lattice.model, { method: "toda-rk4", lyapunov: 6 }, "it has 5 exponents and not 6"],
  [HENON_HEILES, { method: "verlet", lyapunov: 0 }, "Expected a whole number of exponents"],
  [
    {
      coordinates: "q[1:50]",
      momenta: "p[1:50]",
      hamiltonian: "dot(p, p)",
      initial: { q: 0, p: 1 },
    },
    { method: "verlet", lyapunov: 33 },
    "the 32 largest exponents at most",
  ],
])("too many exponents, or none, are refused (%#)", async (model, request, cause) => {
  await expect(solver(model, request)).rejects.toThrow(cause);
});

test("the runtime accepts the options that a scheme was made with, and no others", async () => {
  const scheme = await solver(EXAMPLES.tangled.model, {
    method: "midpoint",
    lyapunov: 1,
    sensitivity: "k, q",
  });
  const options = { step: 0.1, until: 1 };
  const asked = { ...options, lyapunov: 1, sensitivity: ["q", "k"] };
  expect(integrate(scheme, asked).observables).toEqual(integrate(scheme, options).observables);
  expect(() => integrate(scheme, { ...options, lyapunov: 2 })).toThrow("lyapunov: 2");
  await expect(ensemble(scheme, { ...options, paths: 2, sensitivity: "p" })).rejects.toThrow(
    "sensitivity: [p]",
  );
});
