import fc from "fast-check";
import { expect, test } from "vitest";
import { antiderivative } from "../../generator/algebra/calculus/antiderivative.js";
import { add } from "../../generator/algebra/graph/arithmetic.js";
import { along } from "../../generator/algebra/calculus/derivative.js";
import { dividedDifference } from "../../generator/algebra/calculus/divided-difference.js";
import { evaluator } from "../../generator/algebra/graph/evaluate.js";
import { ONE } from "../../generator/algebra/graph/expression.js";
import { FUNCTIONS } from "../../generator/algebra/graph/functions.js";
import { isolate } from "../../generator/algebra/rewrite/isolate.js";
import { preciseAt } from "../../generator/algebra/zero-test/probes.js";
import { substitution } from "../../generator/algebra/graph/traverse.js";
import { coordinate, language, smoothExpression, valuesAt } from "../helpers/expressions.js";

const { read, variables } = language(["q", "p", "d"]);
const { q, p, d } = variables;
const ends = { before: (x) => x, after: substitution([[q, add(q, d)]]), gap: d };

/** The relative error against the plain quotient, to a hundred digits. */
function errorOf(text, point) {
  const f = read(text);
  const arithmetic = {
    ...preciseAt(({ name }) => ({ ...point, d: point.d || 1e-40 })[name]),
    call: (node) => (args) => FUNCTIONS[node.name].precise(...args),
  };
  const [a, b, gap] = [f, ends.after(f), d].map((x) => evaluator(arithmetic)(x)[0]);
  const truth = b.minus(a).div(gap).toNumber();
  return (
    Math.abs(valuesAt(dividedDifference(f, q, ends), point)[0] - truth) /
    Math.max(1, Math.abs(truth))
  );
}

const GAPS = [0.3, -0.2, 1e-5, -3e-8, 5e-9, 1e-12, 1e-17, 0];
const UNARY =
  "sin cos tan sinh cosh tanh exp expm1 log log1p log10 asin acos atan asinh atanh cbrt sqrt abs";

test.each([
  ...UNARY.split(" ").map((name) => `${name}(q)`),
  ...["acosh(2 + q)", "atan(9*q - 5)", "atan2(q - 0.5, p)", "atan2(p, q - 0.5)", "abs(q - 0.5)"],
  ...[
    "sin(3*atan2(0.5 - q, -p))",
    "asinh(1e6*(q - 0.5))/1e6",
    "tanh(9000*(q - 0.5))",
    "log(q - 0.17)",
  ],
  ...[
    "min(q, p)",
    "max(q^2, p)",
    "sign(q - 0.5)*(q - 0.5)^2",
    "q^7/(1 + q^2)^3",
    "q^(5/2)",
    "q^(-2/3)",
    "q^p",
    "p^q",
    "q^q",
  ],
])("the divided difference of %s is accurate at every gap", (text) => {
  for (const gap of GAPS) expect(errorOf(text, { q: 0.4, p: 0.55, d: gap })).toBeLessThan(2e-15);
});

test("a power with a whole exponent that is a parameter may cross zero", () => {
  for (const [start, gap] of [
    [-0.1, 0.3],
    [0, 0.3],
    [0, 0],
    [-1, 1e-9],
  ]) {
    expect(errorOf("q^p", { q: start, p: 3, d: gap })).toBeLessThan(2e-15);
  }
});

test("so is that of any smooth expression", () => {
  fc.assert(
    fc.property(
      smoothExpression,
      coordinate,
      coordinate,
      fc.constantFrom(...GAPS),
      (text, q, p, d) => {
        expect(errorOf(text, { q, p, d })).toBeLessThan(1e-13);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});

test.each([
  ...[
    "p*q^3 - 2/q",
    "(2*q + 1)^(-3/2)",
    "q*q^p",
    "exp(2*q)*exp(p*q)",
    "cos(p*q + 1) + sinh(q)",
    "(q^2 + 1)^2",
  ],
  ...["1/(q*(1 - q/p))", "1/(p + q^2)", "1/(q^2 - 2)", "1/sqrt(1 - q^2)", "1/sqrt(p + q + q^2)"],
])("the table integrates %s", (text) => {
  [q.typical, p.typical] = [[-0.4], [2]];
  const point = { q: -0.4, p: 2 };
  const F = antiderivative(read(text), q);
  expect(valuesAt(F, point)[0]).not.toBeNaN();
  expect(valuesAt(along([[q, ONE]])(F), point)[0]).toBeCloseTo(valuesAt(read(text), point)[0], 13);
});

test.each([
  "log(-q)/p",
  "3 - 1/q",
  "q^2/2",
  "q^3",
  "log(q/(q - 1))",
  "2*atan(p*q)",
  "exp(-q)^2",
  "(1 - q)^p",
])("%s is solved for q on the branch of its typical value", (text) => {
  [q.typical, p.typical] = [[-0.4], [2]];
  const [value] = valuesAt(read(text), { q: -0.3, p: 2 });
  expect(valuesAt(isolate(read(text), q, d), { d: value, p: 2 })[0]).toBeCloseTo(-0.3, 13);
});
