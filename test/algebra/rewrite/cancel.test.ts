import { expect, test } from "vitest";
import { gradientIn } from "../../../generator/algebra/calculus/gradient.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p"]);
const value = (text, q, p = 1) => valuesAt(read(text), { q, p })[0];
const derivative = (text, q, p = 1) =>
  valuesAt(gradientIn([variables.q])(read(text))[0], { q, p })[0];

test.each([
  ["q^3/q", 0, 0, 0],
  ["(q^3 + q^2)/q", 0, 0, 1],
  ["q * (2 - p/q)", 0, -1, 2],
  ["(q^2 - 1)/(q - 1)", 1, 2, 1],
  ["(q^3 - p^3)/(q - p)", 1, 3, 3],
  ["q^2/(q + q^2)", 0, 0, 1],
  ["sqrt(q^2 + (p - 1)^2)^2", 0, 0, 0],
  ["sqrt(q^2 + (p - 1)^2)^3", 0, 0, 0],
  ["abs(q)^3", 0, 0, 0],
  ["q^(p + 1)", 0, 0, 0],
  ["exp(log(q))", 0, 0, 1],
])("%s has its value and slope at the removable point q = %d", (text, q, expected, rate) => {
  expect(value(text, q)).toBeCloseTo(expected, 14);
  expect(derivative(text, q)).toBeCloseTo(rate, 14);
});
