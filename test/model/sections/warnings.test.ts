/** Models that are valid, but would give a wrong number without a word. */
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readModel } from "../../../generator/model/read.js";
import { canonical, solver } from "../../helpers/models.js";

const warningsOf = (model) => readModel(model).warnings.join();
const particle = (lagrangian, more) => ({
  coordinates: ["x", "y"],
  velocities: ["u", "v"],
  lagrangian,
  initial: { x: 1, y: 1, u: 0, v: 0 },
  ...more,
});

test.each([
  ["if(q > 0, 10, 0)", true],
  ["if(0 < q < 1, -1, 0)*p^2", true],
  ["if(q > 1, 2, 3)*(q - 1)^2", false],
  ["if(q < 2, q^-12, 0)", false],
  ["if(t < 2, 1, 0)*q", false],
])("%s has a step: %s", (potential, isStep) => {
  expect(warningsOf(canonical(`p^2 + ${potential}`)).includes("exerts no force")).toBe(isStep);
});

test("diff in t of what only moves gets a warning", () => {
  expect(warningsOf(particle("u^2 + v^2 + diff(x*y, t)^2"))).toContain("partial derivative");
  expect(warningsOf(particle("u^2 + v^2 + diff(x*sin(t), t)"))).toBe("");
});

test("friction beside a vector potential gets a warning", () => {
  expect(warningsOf(particle("u^2 + v^2 + x*v", { friction: 1 }))).toContain(
    "drag on the velocity",
  );
  expect(warningsOf(particle("u^2 + v^2 + x*y", { friction: 1 }))).toBe("");
});

test.each(["m*u^2 + v^2", "m*u^2 + (x*u + v)^2"])(
  "a run refuses a singular mass in %s",
  async (L) => {
    const scheme = await compile(particle(L, { parameters: { m: 1 } }));
    expect(() => integrate(scheme, { step: 1, until: 0, parameters: { m: 0 } })).toThrow(
      "singular",
    );
  },
);

test("an Itô noise with a kink gets a scheme on Itô's form, and another warns", async () => {
  const model = {
    state: "v",
    drift: { v: "0.04 - v" },
    diffusion: { v: "0.6*sqrt(max(v, 0))" },
    calculus: "ito",
    initial: { v: 0.04 },
  };
  const options = { step: 0.01, until: 1, paths: 20_000, seed: 1, threads: 1 };
  const { mean, standardError } = await ensemble(await compile(model), options);
  expect(Math.abs(mean.v - 0.04)).toBeLessThan(4 * standardError.v);
  expect((await solver(model, "heun")).warnings.join()).toContain("euler-maruyama");
});

test("an item of diffusion may have a range, and a run may give a row", async () => {
  const scheme = await compile({
    state: "X[1:2, 1:2]",
    diffusion: [{ for: "j = 1:3", "X[i]": "i*j" }],
    initial: { X: 0 },
  });
  const { state } = integrate(scheme, { step: 1, until: 1, seed: 1, initial: { "X[2]": [5, 7] } });
  expect(scheme.model.noises).toBe(3);
  expect(state["X[2,2]"]).toBeCloseTo(7 + 2 * state["X[1,1]"], 13);
});
