import { expect, test } from "vitest";
import { ZeroTest } from "../../../generator/algebra/zero-test/zero-test.js";
import { language } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p", "a", ["x", [40]]], "periodic");
variables.a.typical = [0];

test.each([
  "sin(q)^2 + cos(q)^2 - 1",
  "sin(2*q) - 2*sin(q)*cos(q)",
  "(q + a)^3 - q^3 - 3*q*a*(q + a) - a^3",
  "exp(q + p) - exp(q)*exp(p)",
  "sqrt(1 - q^2)^3 - (1 - q)*(1 + q)*sqrt(1 - q^2)",
  "sqrt(2)*sqrt(3) - sqrt(6) + q*sin(pi)",
  "abs(q)*(p + 1) - abs(q)*p - abs(q)",
  "sum(x[i+1] - x[i], i, 1, 40)",
])("%s is zero", (text) => {
  expect(new ZeroTest().isZero(read(text))).toBe(true);
});

test.each([
  ["a parameter whose default is zero", "a*q"],
  ["a tiny constant", "1e-200*q"],
  ["a tiny term beside large ones", "sin(q)^2 + cos(q)^2 - 1 + 1e-40*p"],
  ["a tiny shift", "sin(q + 1e-25) - sin(q)"],
  ["what vanishes only for positive values", "sqrt(q^2 + 2*q*p + p^2) - q - p"],
  ["a wall far away", "max(0, q - 1e6)"],
  ["a kink far away", "abs(q + 1e6) - q - 1e6"],
  ["a bump that underflows", "exp(-1000*(q - 50)^2)"],
  ["a step that has saturated", "tanh(1000*(q + 50)) - 1"],
  ["one site of many", "sum(x[i], i, 1, 40) - sum(x[i], i, 1, 16) - sum(x[i], i, 18, 40)"],
  ["what is nowhere defined", "sqrt(-1 - q^2)"],
])("%s is not zero", (_, text) => {
  expect(new ZeroTest().isZero(read(text))).toBe(false);
});

test.each([
  ["p*(sin(q)^2 + cos(q)^2)", false],
  ["p + a", false],
  ["p*(1 + 1e-60*q)", true],
  ["p*(1 + exp(-(q - 30)^2))", true],
  ["sign(q - 1e6)", true],
])("whether %s depends on q", (text, expected) => {
  expect(new ZeroTest().dependenceOn([variables.q])(read(text))).toBe(expected);
});

test("a long array is tested in every entry", () => {
  const long = language([["x", [20000]]], "periodic");
  const isZero = (text) => new ZeroTest().isZero(long.read(text));
  expect(isZero("sum(x[i+1]^2 - x[i]^2, i, 1, 20000)")).toBe(true);
  expect(isZero("sum(x[i+1]^2 - x[i]^2, i, 1, 19999)")).toBe(false);
});
