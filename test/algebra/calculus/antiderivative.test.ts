import { expect, test } from "vitest";
import { antiderivative } from "../../../generator/algebra/calculus/antiderivative.js";
import { derivativeAlong } from "../../../generator/algebra/calculus/derivative.js";
import { ONE } from "../../../generator/algebra/graph/expression.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p"]);
const { q, p } = variables;
q.typical = [-0.4];
p.typical = [2];

test.each([
  "p*q^3 - 2/q",
  "(2*q + 1)^(-3/2)",
  "q*q^p",
  "exp(2*q)*exp(p*q)",
  "cos(p*q + 1) + sinh(q)",
  "(q^2 + 1)^2",
  "1/(q*(1 - q/p))",
  "1/(p + q^2)",
  "1/(q^2 - 2)",
  "1/sqrt(1 - q^2)",
  "1/sqrt(p + q + q^2)",
])("the table integrates %s", (text) => {
  const point = { q: -0.4, p: 2 };
  const F = antiderivative(read(text), q);
  expect(valuesAt(F, point)[0]).not.toBeNaN();
  expect(valuesAt(derivativeAlong([[q, ONE]])(F), point)[0]).toBeCloseTo(
    valuesAt(read(text), point)[0],
    13,
  );
});
