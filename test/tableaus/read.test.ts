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

const KUTTA = {
  A: [
    [0, 0, 0],
    ["1/2", 0, 0],
    [-1, 2, 0],
  ],
  alpha: ["1/6", "2/3", "1/6"],
};

test.each([
  ["with its diagonal", [[0], ["1/2", 0], [-1, 2, 0]]],
  ["with an empty first row", [[], ["1/2"], [-1, 2]]],
  ["with a first row of 0", [[0], ["1/2"], [-1, 2]]],
  ["without its first row", [["1/2"], [-1, 2]]],
])("a lower triangle is read %s", (_, A) => {
  const beta = KUTTA.alpha;
  const verdicts = checkTableau({ ...KUTTA, A, B: { dW: A }, beta });
  expect(verdicts.deterministic).toBe(3);
  expect(verdicts).toEqual(checkTableau({ ...KUTTA, B: KUTTA.A, beta }));
});

test("a triangle keeps its diagonal, and may hold unknowns", () => {
  const ansatz = { unknowns: ["x"], A: [["1/4"], ["x", "1/4"]], alpha: ["1/2", "1/2"] };
  const [{ values, tableau }] = solveTableau(ansatz, { symplectic: true }).families;
  expect(values).toEqual({ x: "1/2" });
  expect(checkTableau(tableau)).toMatchObject({ deterministic: 2, symplectic: true });
});

test.each([
  [[[0], ["1/2", 0], [-1, 2]], "A[1]: Expected 3 entries"],
  [
    [
      [0, 0, 0],
      ["1/2", 0],
      [-1, 2, 0],
    ],
    "Or end every row at the diagonal",
  ],
  [[["1/2"], [-1, "x"]], 'Unknown name "x"'],
])("rows that form no triangle of numbers are refused (%#)", (A, message) => {
  expect(() => checkTableau({ ...KUTTA, A })).toThrow(message);
});
