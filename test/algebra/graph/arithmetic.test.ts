import { describe, expect, test } from "vitest";
import { ZERO } from "../../../generator/algebra/graph/expression.js";
import { gradientIn } from "../../../generator/algebra/calculus/gradient.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p"]);
const value = (text, q, p = 1) => valuesAt(read(text), { q, p })[0];
const derivative = (text, q, p = 1) =>
  valuesAt(gradientIn([variables.q])(read(text))[0], { q, p })[0];

describe("the graph", () => {
  test("shares equal expressions, however they were written", () => {
    expect(read("p*q + sin(q)")).toBe(read("sin(q) + q*p"));
    expect(read("cos(q - p)")).toBe(read("cos(p - q)"));
    expect(read("(q + p) - q")).toBe(read("p"));
  });

  test("folds constants exactly", () => {
    expect(read("0.1 + 0.2 - 0.3")).toBe(ZERO);
    expect(read("sqrt(4/9) - 2/3")).toBe(ZERO);
    expect(value("(1 + 1e-30)*q - q", 2)).toBe(2e-30);
    expect(value("1.054571817e-34^2 * q", 1) / 1.054571817e-34 ** 2).toBeCloseTo(1, 14);
  });
});

test.each([
  ["sqrt(q^2)", 2],
  ["(q^2)^(3/2)", 8],
  ["(q^6)^(1/3)", 4],
  ["sqrt(q*p)", Math.sqrt(6)],
  ["sqrt(q^2 * p^2)", 6],
  ["sqrt(-q)", Math.SQRT2],
  ["sqrt(-8*q)", 4],
  ["log(q^2)", Math.log(4)],
  ["log(q*p)", Math.log(6)],
  ["abs(q)^3", 8],
  ["abs(-3*q)", 6],
  ["abs(q)/q", -1],
  ["cbrt(q^3)", -2],
  ["(-q)^3", 8],
  ["asin(sin(q))", Math.asin(Math.sin(-2))],
  ["atan2(q, p)", Math.atan2(-2, -3)],
])("%s is right at q = −2, p = −3", (text, expected) => {
  expect(value(text, -2, -3)).toBeCloseTo(expected, 14);
});

test("a high power of a ratio is not distributed, as its parts could overflow", () => {
  expect(derivative("(p/q)^33", 3e-10, 3e-10) * 3e-10).toBeCloseTo(-33, 12);
  expect(derivative("(1e11/q)^29", 1e11) * 1e11).toBeCloseTo(-29, 12);
});
