import fc from "fast-check";
import { expect, test } from "vitest";
import { sumOverEntries } from "../../../generator/algebra/graph/arrays.js";
import { multiply } from "../../../generator/algebra/graph/arithmetic.js";
import { gradientIn } from "../../../generator/algebra/calculus/gradient.js";
import { axesOf } from "../../../generator/algebra/graph/indices.js";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { coordinate, language, smoothExpression, valuesAt } from "../../helpers/expressions.js";

const expectNear = (got, expected, tolerance) =>
  expect(Math.abs(got - expected)).toBeLessThan(tolerance * (1 + Math.abs(expected)));

test("first and mixed derivatives agree with mathjs, forwards and in reverse", () => {
  const { read, variables } = language(["q", "p", ["unused", [2]]]);
  const sweeps = [[variables.q, variables.p], Object.values(variables)].map(gradientIn);
  fc.assert(
    fc.property(smoothExpression, coordinate, coordinate, (text, q, p) => {
      const first = math.derivative(text, "q", { simplify: false });
      const second = math.derivative(first, "p", { simplify: false });
      for (const gradient of sweeps) {
        const [byQ] = gradient(read(text));
        expectNear(valuesAt(byQ, { q, p })[0], first.evaluate({ q, p }), 1e-11);
        expectNear(valuesAt(gradient(byQ)[1], { q, p })[0], second.evaluate({ q, p }), 1e-10);
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

const difference = (f, x, step = 1e-3) =>
  (8 * (f(x + step) - f(x - step)) - (f(x + 2 * step) - f(x - 2 * step))) / (12 * step);

test.each([
  "atan2(q, p) + atan2(p, 2*q)",
  "expm1(q*p) + log1p(q^2)",
  "p^q + (1 + q^2)^p + 2^q",
  "abs(q)^3 + q*sign(q)",
  "max(q, p, -1)*q + min(q^2, p)",
])("the derivative of %s agrees with differences", (text) => {
  const { read, variables } = language(["q", "p"]);
  const [slope] = gradientIn([variables.q])(read(text));
  for (const q of [-1.3, -0.4, 0.5, 1.7]) {
    const numerical = difference((x) => valuesAt(read(text), { q: x, p: 0.8 })[0], q);
    expectNear(valuesAt(slope, { q, p: 0.8 })[0], numerical, 1e-9);
  }
});

test("the twelfth derivative of exp(sin q) at 0 is the known whole number", () => {
  const { read, variables } = language(["q"]);
  const gradient = gradientIn([variables.q]);
  let derivative = read("exp(sin(q))");
  for (let order = 0; order < 12; order++) [derivative] = gradient(derivative);
  expect(valuesAt(derivative, { q: 0 })[0]).toBe(5973);
});

test.each([
  ["sum((q[i+1] - q[i])^4 * i, i, 0, 5)", "zero"],
  ["sum(exp(q[i-2] - q[i]) * q[3*i], i, 1, 5)", "periodic"],
  ["sum(sum(1/sqrt(1 + (q[i] - q[j])^2), j, i + 1, 5), i, 1, 5)", undefined],
  ["sum(sin(sum(q[j]*q[i+j], j, 1, i)), i, 1, 2) + q[5]^3*q[1]", undefined],
  ["sum((q[i] - sum(q[j], j, 1, 5)/5)^4, i, 1, 5)", undefined],
  ["sum(sqrt(q[i]^2 * q[i+1]^4), i, 1, 5) + sum(q[i]/0, i, 1, 0)", "zero"],
  ["sum(q[6 - i]*q[i]^2, i, 2, 4)^2 + sum(sqrt(q[i-1]^2 + 1), i, 1, 7)", "zero"],
])("%s is differentiated twice as loops", (text, boundary) => {
  const { read, variables } = language([["q", [5]]], boundary);
  const gradient = gradientIn([variables.q]);
  const q = [0.3, -0.7, 0.2, 0.9, -0.1];
  const [force] = gradient(read(text));
  for (const x of [read(text), sumOverEntries([5], multiply(force, force))]) {
    valuesAt(gradient(x)[0], { q }, axesOf([5])).forEach((slope, k) => {
      expectNear(
        slope,
        difference((v) => valuesAt(x, { q: q.with(k, v) })[0], q[k], 2e-4),
        1e-8,
      );
    });
  }
});

test.each([
  ["max(0, -q)^(5/2)", 0.5],
  ["q^p", 0],
])("the higher derivatives of %s vanish where they should, with no 0·∞", (text, q) => {
  const { read, variables } = language(["q", "p"]);
  const gradient = gradientIn([variables.q]);
  let derivative = read(text);
  for (let order = 0; order < 5; order++) [derivative] = gradient(derivative);
  expect(Math.abs(valuesAt(derivative, { q, p: 2 })[0])).toBe(0);
});

test("the slope of tanh keeps its digits in the tail, and does not overflow beyond", () => {
  const { read, variables } = language(["q"]);
  const [slope] = gradientIn([variables.q])(read("tanh(q)"));
  expect(valuesAt(slope, { q: 30 })[0] / (4 * Math.exp(-60))).toBeCloseTo(1, 13);
  expect(valuesAt(slope, { q: 1000 })[0]).toBe(0);
});
