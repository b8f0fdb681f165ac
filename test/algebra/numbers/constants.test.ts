import { checkTableau, solveTableau } from "darboux";
import { expect, test } from "vitest";
import { preciseValue } from "../../../generator/algebra/numbers/constants.js";
import { readConstant } from "../../../generator/model/expressions/scope.js";

test.each([
  ["abs(sqrt(2) - 2)", 2 - Math.SQRT2],
  ["sign(sqrt(2) - 2)", -1],
  ["min(sqrt(2), pi)", Math.SQRT2],
  ["max(sqrt(2), pi)", Math.PI],
  ["abs(1 - abs(sqrt(2) - 2))", Math.SQRT2 - 1],
  ["sign(sin(1)^2 + cos(1)^2 - 1)", 0],
  ["sqrt(abs(sqrt(2) - 2) + sqrt(2) - 2)", 0],
])("%s has its true value", (text, value) => {
  expect(preciseValue(readConstant(text, expect.fail)).toNumber()).toBeCloseTo(value, 14);
});

test("a tableau with a kink in a constant is judged and solved by its value", () => {
  const A = [["abs(sqrt(2)-2) + sqrt(2) - 3/2"]];
  expect(checkTableau({ A, alpha: [1] })).toMatchObject({ deterministic: 2, symplectic: true });
  const { families } = solveTableau({ unknowns: ["b"], A, alpha: ["b"] }, { deterministic: 2 });
  expect(families.map(({ values }) => values)).toEqual([{ b: "1" }]);
});
