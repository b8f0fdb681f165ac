import { ensemble } from "darboux/runtime";
import { expect, test } from "vitest";
import { planOf } from "../../../runtime/plan/plan.js";
import { canonical, gf, solver } from "../../helpers/models.js";

async function ratesOf(model, options, request = "midpoint") {
  return planOf(await solver(model, request), { until: 1, ...options }, []).rates;
}

test("a linear model has the rates of its eigenvalues, whatever its mass", async () => {
  const energy = "(p^2/m + m*q^2)/2";
  const model = canonical(`3*${energy}`, { parameters: { m: 1e12 }, noise: [energy] });
  const { noise, model: fastest } = await ratesOf(model, { step: 0.01 });
  expect([noise, fastest]).toEqual([expect.closeTo(1, 9), expect.closeTo(3, 9)]);
});

test.each([
  ["nilpotent", "p^2/2", "sin(q)", { q: 1, p: 0 }],
  ["zero at the start", "p^2/2 + q^4/4", "p*sin(q)^3", { q: 0, p: 1 }],
  ["nilpotent, as the drift's is at the start", "p^2/2 - cos(q)", "sin(q)/10", { q: "pi/2", p: 0 }],
])("a noise whose Jacobian is %s has a time scale", async (_, hamiltonian, noise, initial) => {
  for (const step of [0.1, 1e-5]) {
    const rates = await ratesOf(canonical(hamiltonian, { noise: [noise], initial }), { step });
    expect(rates.noise).toBeGreaterThan(0.01 * Math.sqrt(step));
    expect(Math.abs(Math.log10(rates.model))).toBeLessThan(1);
  }
});

test("the rates follow the parameters and the start, but not the end or the seed", async () => {
  const model = canonical("p^2/2 - cos(q)", { parameters: { s: 1 }, noise: ["s*p*q^2"] });
  const rates = (options) => ratesOf(model, { step: 0.01, ...options });
  const usual = await rates({ seed: 1 });
  expect(await rates({ seed: 2, until: 0.005 })).toEqual(usual);
  expect((await rates({ parameters: { s: 0.01 } })).noise).toBeLessThan(usual.noise / 100);
  expect((await rates({ initial: { q: 0.01, p: 0 } })).noise).toBeLessThan(usual.noise / 100);
});

test("a sampler that neither clips nor counts needs no rates", async () => {
  const model = canonical("p^2/2 - cos(q)", { noise: ["p*sin(q)"] });
  for (const request of ["heun", { method: "midpoint", truncation: 4 }]) {
    expect(await ratesOf(model, { step: 0.1 }, request)).toBeUndefined();
  }
});

test("weak noise keeps its variance at a step of 1", async () => {
  const model = canonical("0.001*(p^2 + q^2)/2", {
    noise: ["0.01*(p^2 + q^2)/2"],
    observables: { angle: "atan2(q, p)" },
    initial: { q: 0, p: 1 },
  });
  const options = { step: 1, until: 1, paths: 2_000_000, seed: 1, threads: 1 };
  const { variance } = await ensemble(await solver(model, "midpoint"), options);
  // The standard error is 0.1%. Clipping at 2.8 deviations would take 0.9%.
  expect(Math.abs(variance.angle / 1e-4 - 1)).toBeLessThan(0.004);
});

test("strong noise is clipped enough for every solve", async () => {
  const model = canonical("p^2/2 - cos(q)", { noise: ["p*sin(q)"], initial: { q: 1, p: 0 } });
  const options = { step: 0.25, until: 1, paths: 50_000, seed: 1, threads: 1 };
  expect((await ensemble(await solver(model, "midpoint"), options)).failed).toBe(0);
});

test("Lévy's area has its variance in a model that has no time scale", async () => {
  const model = {
    coordinates: ["x", "y", "a"],
    momenta: ["u", "v", "w"],
    hamiltonian: "0*x",
    noise: ["0.01*(u - y*w/2)", "0.01*(v + x*w/2)"],
    initial: { x: 0, y: 0, a: 0, u: 0, v: 0, w: 0 },
  };
  const options = { step: 1e4, until: 1e4, paths: 200_000, seed: 1, threads: 1 };
  const { variance, warnings } = await ensemble(await solver(model, gf({ order: 1 })), options);
  expect(Math.abs(variance.a - 0.25)).toBeLessThan(0.005);
  expect(warnings).toEqual([]);
});
