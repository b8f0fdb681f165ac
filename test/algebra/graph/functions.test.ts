/** Checks each field of a rule against the rule's own value. A new function is covered at once. */
import { expect, onTestFinished, test } from "vitest";
import { derivativeAlong } from "../../../generator/algebra/calculus/derivative.js";
import { rawCall } from "../../../generator/algebra/graph/arithmetic.js";
import { constant, ONE, variable } from "../../../generator/algebra/graph/expression.js";
import { call, FUNCTIONS } from "../../../generator/algebra/graph/functions.js";
import { Precise } from "../../../generator/algebra/numbers/mathjs.js";
import { toNumber } from "../../../generator/algebra/numbers/rational.js";
import { ZeroTest } from "../../../generator/algebra/zero-test/zero-test.js";
import { valuesAt } from "../../helpers/expressions.js";

const x = variable("x");
const valueAt = (expression, point) => valuesAt(expression, { x: point })[0];
const derivativeOf = derivativeAlong([[x, ONE]]);

/** The functions of one argument whose rules have this field, each with some points of its domain. */
function functionsWith(field) {
  return Object.entries(FUNCTIONS)
    .filter(([, rule]) => rule.derivative && rule[field])
    .map(([name, rule]) => {
      const points = [-1.7, -0.4, 0.3, 1.2].filter((point) => Number.isFinite(rule.value(point)));
      return { name, rule, points };
    });
}

test.each(functionsWith("precise"))(
  "$name has the same value in doubles and to a hundred digits",
  ({ rule, points }) => {
    expect(points).not.toEqual([]);
    for (const point of points) {
      expect(rule.value(point)).toBeCloseTo(rule.precise(new Precise(point)).toNumber(), 14);
    }
  },
);

test.each(functionsWith("derivative"))(
  "$name has the derivative of its value",
  ({ name, rule, points }) => {
    const gap = 1e-30;
    for (const point of points) {
      const start = new Precise(point);
      const quotient = rule.precise(start.plus(gap)).minus(rule.precise(start)).div(gap);
      expect(valueAt(derivativeOf(call(name, x)), point)).toBeCloseTo(quotient.toNumber(), 13);
    }
  },
);

test.each(functionsWith("fold"))("$name folds to its value", ({ name, rule }) => {
  for (const point of [0, 1]) {
    expect(valueAt(call(name, constant(point)))).toBeCloseTo(rule.value(point), 14);
  }
});

test.each(functionsWith("symmetry"))("$name has its symmetry", ({ rule, points }) => {
  const sign = rule.symmetry === "odd" ? -1 : 1;
  for (const point of points) expect(rule.value(-point)).toBeCloseTo(sign * rule.value(point), 14);
});

test.each(functionsWith("definition"))("$name equals its definition", ({ rule, points }) => {
  for (const point of [...points, 0, 1e-9]) {
    expect(valueAt(rule.definition(x), point)).toBeCloseTo(rule.value(point), 14);
  }
});

test.each(functionsWith("inverse"))("$name is undone by its inverse", ({ rule, points }) => {
  for (const point of points) {
    expect(FUNCTIONS[rule.inverse].value(rule.value(point))).toBeCloseTo(point, 14);
  }
});

test.each(functionsWith("antiderivative"))(
  "$name is the derivative of its antiderivative",
  ({ rule, points }) => {
    const derivative = derivativeOf(rule.antiderivative(x));
    for (const point of points)
      expect(valueAt(derivative, point)).toBeCloseTo(rule.value(point), 14);
  },
);

test.each(functionsWith("taylor"))("$name is the sum of its Taylor series", ({ rule }) => {
  let sum = 0;
  for (let n = 0; n < 20; n++) sum += toNumber(rule.taylor(n)) * 0.1 ** n;
  expect(sum).toBeCloseTo(rule.value(0.1), 14);
});

test("a piecewise function that the zero test cannot smooth is not taken for zero", () => {
  FUNCTIONS.farStep = {
    value: (x) => Number(x > 1e6),
    precise: (x) => new Precise(Number(x.gt(1e6))),
    derivative: () => constant(0),
    piecewise: "jumps",
  };
  onTestFinished(() => {
    delete FUNCTIONS.farStep;
  });
  expect(new ZeroTest().isZero(rawCall("farStep", x))).toBe(false);
  expect(new ZeroTest().dependenceOn([x])(rawCall("farStep", x))).toBe(true);
});
