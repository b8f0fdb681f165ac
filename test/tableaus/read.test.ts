import { checkTableau, solveTableau } from "darboux";
import { expect, test } from "vitest";
import { PROBLEMS } from "../helpers/models.js";
import { compiled } from "../methods/runge-kutta/compiled.js";

test("a block of a half may be in any letter case", () => {
  const verdicts = checkTableau({ A: [["1/2"]], alpha: [1], Q: { a: [[0]] } });
  expect(verdicts.deterministic).toBe(1);
  expect(verdicts).toEqual(checkTableau({ A: [["1/2"]], alpha: [1], q: { A: [[0]] } }));
});

test("a solved tableau has standard keys, and no unknowns", () => {
  const ansatz = {
    Unknowns: ["x"],
    Parameters: { b: 1 },
    Increments: "gaussian",
    a: [["x"]],
    Alpha: [1],
  };
  const [{ tableau }] = solveTableau(ansatz, { deterministic: 2 }).families;
  expect(tableau).toEqual({
    parameters: { b: "1" },
    increments: "gaussian",
    A: [["1/2"]],
    alpha: ["1"],
  });
});

test("a scheme sets the parameters of its tableau, whatever the case of their key", () => {
  const tableau = { Parameters: { x: 0 }, A: [["x"]], alpha: [1] };
  const scheme = compiled(PROBLEMS.pendulum.model, { method: "runge-kutta", tableau, x: "1/2" });
  expect(scheme.derived.order).toEqual({ ode: 2 });
});
