import { minimize, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { solver } from "../../helpers/models.js";

test("a start that is moved in a small coordinate warns, however large another is", async () => {
  const model = {
    parameters: { a: 1e-9 },
    coordinates: ["X", "x", "y"],
    momenta: ["P", "u", "v"],
    hamiltonian: "(P^2 + u^2 + v^2)/2",
    constraints: ["x^2 + y^2 = a^2", "X = 1e11"],
    initial: { X: 1e11, x: "a*cos(1)", y: "a*sin(1)", P: 0, u: 0, v: 0 },
  };
  const scheme = await solver(model, "rattle");
  const warningsFrom = (initial) => integrate(scheme, { step: 1, until: 0, initial }).warnings;
  expect(warningsFrom({})).toEqual([]);
  expect(warningsFrom({ x: 0.7e-9 }).join()).toContain("moved onto the constraints");
});

test("a start that is feasible to rounding is taken in large units", async () => {
  const model = {
    parameters: { R: 1.5e11 },
    coordinates: ["x", "y"],
    minimize: "x",
    constraints: ["x^2 + y^2 = R^2"],
    initial: { x: "R*cos(1)", y: "R*sin(1)" },
  };
  const { state } = minimize(await solver(model, "dissipative-rattle"));
  expect(state.x / 1.5e11).toBeCloseTo(-1, 9);
});
