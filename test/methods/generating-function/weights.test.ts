import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { driven } from "../../helpers/measure.js";
import { canonical, gf, solver } from "../../helpers/models.js";

const parameters = { a: 2, b: 0.5, sigma: 0.3 };
const oscillator = (hamiltonian, noise) => canonical(hamiltonian, { parameters, noise: [noise] });
const kubo = oscillator("a/2 * (p^2 + q^2)", "sigma/2 * (p^2 + q^2)");

function compiled(model, options) {
  const read = readModel({ ...model, schemes: { tested: gf(options) } });
  return compileScheme(read, read.schemes[0]);
}

function weightsOf(model, options) {
  const { statements } = compiled(model, options).derived.step.update;
  return statements
    .flatMap(({ targets = [] }) => targets)
    .filter(({ name }) => /^weight/.test(name));
}

test.each([
  ["multiples of one function", kubo, 0.5, 1],
  ["multiples of two functions", kubo, 1, 2],
  ["a multiple that is multiplied out", oscillator("a*p^2 + a*q^2", "b*(p^2 + q^2)"), 0.5, 1],
  ["sums of parameters", oscillator("(a + b)*(p^2 + q^2)", "(b - sigma)*(p^2 + q^2)"), 0.5, 1],
])("%s are collected into weights", (_, model, alpha, count) => {
  expect(weightsOf(model, { order: 2, alpha })).toHaveLength(count);
});

test("a factor that holds the time or the state is no weight", () => {
  expect(weightsOf(oscillator("p^2 + q^2", "t*(p^2 + q^2)"), { order: 1 })).toEqual([]);
  expect(weightsOf(oscillator("p^2 + q^2", "(p^2 + q^2)^2"), { order: 1 })).toEqual([]);
});

test("order 2 turns Kubo's oscillator by one angle, which it forms once", async () => {
  const h = 0.1;
  const { workspace, reset, step } = driven(await solver(kubo, gf({ order: 2 })), h, () => 0.8);
  reset();
  const [q, p] = workspace.state;
  const [Q, P] = step(0);
  const drift = parameters.a * h;
  const noise = parameters.sigma * workspace.noise[0];
  const angle = 2 * Math.atan((drift + noise) / 2 + noise ** 3 / 24 + (drift * noise ** 2) / 8);
  expect(Q).toBeCloseTo(q * Math.cos(angle) + p * Math.sin(angle), 14);
  expect(P).toBeCloseTo(p * Math.cos(angle) - q * Math.sin(angle), 14);

  // Three additions form the weight, and five the rotation.
  expect(compiled(kubo, { order: 2 }).operations.step.additions).toBe(8);
});

test.each(["a", "sigma"])("no weight divides by %s, which may be 0", async (name) => {
  const model = oscillator("a*p^2/2 + a*q^2/2", "sigma*(p^2 + q^2)/2");
  const scheme = await solver(model, gf({ order: 2 }));
  const { state } = integrate(scheme, { step: 0.1, until: 1, parameters: { [name]: 0 } });
  expect(Math.hypot(state.q, state.p)).toBeCloseTo(Math.hypot(0.7, 0.4), 13);
});
