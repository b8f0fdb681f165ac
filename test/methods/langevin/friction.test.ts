import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, solver } from "../../helpers/models.js";

/** A particle of unit mass at the temperature 1. */
const inBath = (hamiltonian, more = {}) =>
  canonical(hamiltonian, {
    parameters: { v: 500 },
    friction: "v",
    noise: ["-sqrt(2*v)*q"],
    initial: { q: 0, p: 0 },
    ...more,
  });

describe.each(["gjf", "midpoint"])("at vh = 50, %s", (method) => {
  const run = async (hamiltonian, until) =>
    ensemble(await solver(inBath(hamiltonian), method), { step: 0.1, until, paths: 8000, seed: 1 });
  // The variance of 8,000 normal samples has the relative error 0.016.
  const expectNear = (value, exact) => expect(Math.abs(value / exact - 1)).toBeLessThan(0.06);

  test("diffuses and drifts at the right rates, with no warning", async () => {
    const { mean, variance, warnings } = await run("p^2/2 - 3*q", 100);
    expectNear(variance.q, (2 * 100) / 500);
    expectNear(mean.q, (3 * 100) / 500);
    expect(warnings).toEqual([]);
  });

  test("has the right law of q in a harmonic well", async () => {
    expectNear((await run("p^2/2 + 8*q^2", 150)).variance.q, 1 / 16);
  });
});

test.each(["baoab", "generating-function", "conformal-langevin"])(
  "%s warns once a run's own friction and step are too large",
  async (method) => {
    const scheme = await solver(inBath("p^2/2 + q^2/2"), method);
    const warningsFor = (step, v) =>
      integrate(scheme, { step, until: 2 * step, parameters: { v }, seed: 1 }).warnings;
    expect(warningsFor(0.1, 10)).toEqual([]);
    expect(warningsFor(0.001, 500)).toEqual([]);
    expect(warningsFor(0.1, 15)).toEqual([expect.stringMatching(/friction .* is 1\.5\..*gjf/)]);
  },
);

test("strong damping gets a warning only where noise keeps a stationary law", async () => {
  const damped = canonical("(p^2 + q^2)/2", { damping: 50 });
  const options = { step: 0.1, until: 1, paths: 4, seed: 1 };
  const noisy = await ensemble(await compile({ ...damped, noise: ["10*q", "10*p"] }), options);
  expect(noisy.warnings).toEqual([expect.stringContaining("damping times the step is 5.")]);
  expect((await ensemble(await compile(damped), options)).warnings).toEqual([]);
});

test("the default scheme of a driven Langevin model keeps the stationary law", async () => {
  const scheme = await compile(
    inBath("p^2/2 + q^2/2 - A*q*cos(t)", { parameters: { v: 20, A: 0 } }),
  );
  const { variance } = await ensemble(scheme, { step: 0.1, until: 150, paths: 20000, seed: 1 });
  expect(Math.abs(variance.q - 1)).toBeLessThan(0.05);
  expect(Math.abs(variance.p - 1)).toBeLessThan(0.05);
});
