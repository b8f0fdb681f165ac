/** Derivatives as emitted code computes them, against differences of the text to 110 digits. */
import fc from "fast-check";
import { all, create } from "mathjs";
import { describe, expect, test } from "vitest";
import { derivativeAlong } from "../../../generator/algebra/calculus/derivative.js";
import { ONE } from "../../../generator/algebra/graph/expression.js";
import { ruleOf } from "../../../generator/algebra/graph/functions.js";
import { memoisedFold, rebuild } from "../../../generator/algebra/graph/traverse.js";
import { stableForm } from "../../../generator/kernel/language/stable.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const long = create(all, { number: "BigNumber", precision: 110, relTol: 1e-109, absTol: 0 });
const ORDERS = 4;

/** Σ terms, where each is the one before times ratio(k). The arguments here are small. */
function series(first, ratio) {
  let [sum, term] = [first, first];
  for (let k = 1; term.abs().gt(sum.abs().times(1e-110)); k++) {
    term = term.times(ratio(k));
    sum = sum.plus(term);
  }
  return sum;
}

const erf = (x) =>
  series(x.times(2).div(long.sqrt(long.pi)), (k) =>
    x
      .pow(2)
      .times(1 - 2 * k)
      .div(k * (2 * k + 1)),
  );

/** What mathjs lacks for long numbers. */
const SPECIAL = {
  sinc: (x) => x.sin().div(x),
  erf,
  erfc: (x) => erf(x).neg().plus(1),
  besselj: (n, x) =>
    series(x.div(2).pow(n).div(long.factorial(n)), (k) => x.pow(2).div(n.plus(k).times(-4 * k))),
};

/** The derivatives of orders 0 to ORDERS at one point, by forward differences. */
function differencesAt(formula, x, gap) {
  let values = Array.from({ length: ORDERS + 1 }, (_, k) =>
    formula.evaluate({ ...SPECIAL, x: x.plus(gap.times(k)) }),
  );
  const derivatives = [];
  while (values.length > 0) {
    derivatives.push(values[0]);
    values = values.slice(1).map((value, k) => value.minus(values[k]).div(gap));
  }
  return derivatives;
}

/** The mean of the two sides, which differ only at a tie. */
function reference(text, point) {
  const formula = long.compile(text);
  const x = long.bignumber(point);
  const gap = long.bignumber(1e-16);
  const [left, right] = [gap.neg(), gap].map((side) => differencesAt(formula, x.plus(side), side));
  return left.map((value, n) => value.plus(right[n]).div(2).toNumber());
}

const inLibraryFunctions = memoisedFold((node, args) => {
  const definition = node.kind === "call" && ruleOf(node.name).definition?.(...args);
  return definition ? inLibraryFunctions(definition) : rebuild(node, args);
});

function computed(text, point) {
  const { read, variables } = language(["x"]);
  const derivative = derivativeAlong([[variables.x, ONE]]);
  const stable = stableForm([]);
  const expressions = [read(text)];
  while (expressions.length <= ORDERS) expressions.push(derivative(expressions.at(-1)));
  return expressions.map((f) => valuesAt(inLibraryFunctions(stable(f)), { x: point })[0]);
}

function expectDerivatives(text, point, tolerance = 1e-9) {
  const expected = reference(text, point);
  const scale = Math.max(1, ...expected.map(Math.abs));
  computed(text, point).forEach((value, n) => {
    const where = `derivative ${n} of ${text} at ${point} is ${value}, not ${expected[n]}`;
    expect(Math.abs(value - expected[n]), where).toBeLessThan(tolerance * scale);
  });
}

const TAILS = [
  "log(cosh(x))",
  "1/(1 + exp(x))",
  "exp(x)/(1 + exp(x))^2",
  "1/cosh(x)^2",
  "log(1 + exp(x))",
  "atan(exp(x))",
  "sinh(x)/(cosh(x) + 3)",
  "(exp(x) - exp(-x))/(exp(x) + exp(-x))",
  "log(exp(x) + 2*exp(-x/2) + 1)",
  "log(exp(-(x - 1)^2) + exp(-(x + 2)^2))",
  "cosh(x)*exp(-x^2)",
  "x/(exp(x) - 1)",
  "log(sinh(x)/x)",
  "tanh(x)/x",
];
const NEAR_ZERO = [
  "log(1 + x^2)/x^2",
  "sin(x)/x",
  "(1 - cos(x))/x^2",
  "atan(2*x)/x",
  "asinh(x)/x",
  "sqrt(1 + x^2) - 1",
];
const TIES = [
  "max(x, 0) + log(1 + exp(-abs(x)))",
  "min(abs(x), 1)^2/2 + max(abs(x) - 1, 0)",
  "max(x, 0)^2 + min(x, 0)^2",
  "max(max(x, 0), 0) + min(x, 0)",
  "abs(max(x, -x/2))*sin(x)",
  "max(0, x - 1)^5.5",
  "cos(abs(x))",
];

const signed = (sizes) => sizes.flatMap((size) => [size, -size]);

describe("derivatives are right", () => {
  test.each(TAILS)("far out in the tails of %s", (text) => {
    for (const point of signed([0.7, 400, 1000])) expectDerivatives(text, point);
  });

  test.each([...NEAR_ZERO, "x/(exp(x) - 1)", "tanh(x)/x"])("near 0 for %s", (text) => {
    for (const point of [0, 1e-12, -1e-6, 0.01, 0.124, 0.126, 0.4, 1.1]) {
      expectDerivatives(text, point);
    }
  });

  test.each(["coth(x)", "csch(x)", "sech(x)", "csch(x)*cosh(x)"])("in the tails of %s", (text) => {
    for (const point of signed([0.7, 400, 1000])) expectDerivatives(text, point);
  });

  test.each([
    "sec(x)",
    "x*csc(x)",
    "x*cot(x)",
    "x*coth(x)",
    "x*csch(x)",
    "sinc(x)",
    "erf(x)",
    "erfc(x)",
    "erf(x)/x",
    "erf(x/0.7)/x",
    "besselj(0, x)",
    "besselj(3, 2*x)",
  ])("for the special function %s", (text) => {
    for (const point of [0, 1e-12, -1e-6, 0.4, 0.99, -1.01, 2.7]) expectDerivatives(text, point);
  });

  test.each(TIES)("at the ties of %s", (text) => {
    for (const point of [0, 1, -1]) expectDerivatives(text, point);
  });

  test("outside a contact, and at its edge", () => {
    for (const text of ["max(0, -x)^2.5", "sqrt(max(-x, 0))^3", "((abs(x) - x)/2)^1.5"]) {
      for (const point of [0, 1])
        expect(computed(text, point).map(Math.abs)).toEqual([0, 0, 0, 0, 0]);
    }
  });

  test("for a bond angle that is nearly straight", () => {
    const text = "(acos(x - 1) - pi)^2";
    for (const point of [1e-12, 1e-4, 0.24, 0.26, 1]) expectDerivatives(text, point);
    expect(computed(text, 0).slice(0, 3)).toEqual([0, 2, 2 / 3]);
  });

  test("for random compositions, from 1e-12 to 1e3 and at ties", () => {
    const outer = fc.constantFrom(...TAILS, ...NEAR_ZERO, ...TIES);
    const inner = fc.constantFrom(
      "2*x",
      "x - 1",
      "-x/2",
      "x + sin(x)",
      "x + tanh(x)",
      "abs(x) + x/2",
    );
    const composed = fc
      .tuple(outer, inner)
      .map(([f, g]) => `(${f.replaceAll(/\bx\b/g, `(${g})`)})`);
    const text = fc.tuple(composed, fc.constantFrom("+", "*"), composed).map((x) => x.join(" "));
    const sizes = Array.from({ length: 16 }, (_, k) => Number(`1e${k - 12}`));
    const point = fc.oneof(fc.constantFrom(0, 1, 0.5), fc.constantFrom(...signed(sizes)));
    fc.assert(
      fc.property(text, point, (f, x) => expectDerivatives(f, x, 1e-8)),
      { seed: 14, numRuns: 80, endOnFailure: true },
    );
  });
});
