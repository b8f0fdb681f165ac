import { describe, expect, test } from "vitest";
import { derivativeAlong } from "../../../generator/algebra/calculus/derivative.js";
import { gradientIn } from "../../../generator/algebra/calculus/gradient.js";
import { add, multiply, subtract } from "../../../generator/algebra/graph/arithmetic.js";
import { ONE, ZERO } from "../../../generator/algebra/graph/expression.js";
import { call } from "../../../generator/algebra/graph/functions.js";
import {
  and,
  atLeast,
  atMost,
  equal,
  FALSE,
  finite,
  greater,
  indicator,
  isPositive,
  less,
  not,
  or,
  select,
  TRUE,
} from "../../../generator/algebra/graph/predicates.js";
import { substitution } from "../../../generator/algebra/graph/traverse.js";
import { ZeroTest } from "../../../generator/algebra/zero-test/zero-test.js";
import { language, valuesAt } from "../../helpers/expressions.js";

const { read, variables } = language(["q", "p", ["unused", [2]]]);
const { q, p } = variables;
const valueAt = (x, point) => valuesAt(x, point)[0];

describe("folding", () => {
  const A = less(q, p);
  const B = isPositive(q);

  test.each([
    ["1", "2", [TRUE, TRUE, FALSE]],
    ["q + 1", "q", [FALSE, FALSE, FALSE]],
    ["0.1 + 0.2", "0.3", [FALSE, TRUE, TRUE]],
    ["1", "1 + 1e-30", [TRUE, TRUE, FALSE]],
  ])("%s and %s differ by a constant, and are compared exactly", (a, b, expected) => {
    [less, atMost, equal].forEach((compare, k) => {
      expect(compare(read(a), read(b))).toBe(expected[k]);
    });
  });

  test("a mirrored comparison is the same node", () => {
    expect(greater(p, q)).toBe(less(q, p));
    expect(atLeast(p, q)).toBe(atMost(q, p));
  });

  test("connectives drop neutral and repeated operands, and one decisive operand ends them", () => {
    expect(and()).toBe(TRUE);
    expect(or()).toBe(FALSE);
    expect(and(A, TRUE, A)).toBe(A);
    expect(or(FALSE, A, A)).toBe(A);
    expect(and(A, FALSE, B)).toBe(FALSE);
    expect(or(A, TRUE, B)).toBe(TRUE);
    expect(not(not(A))).toBe(A);
    expect(not(TRUE)).toBe(FALSE);
  });

  test("a selection with nothing to decide is its branch, and a negation swaps the branches", () => {
    expect(select(TRUE, q, p)).toBe(q);
    expect(select(FALSE, q, p)).toBe(p);
    expect(select(A, q, q)).toBe(q);
    expect(select(not(A), q, p)).toBe(select(A, p, q));
  });

  test("a substitution folds what it decides", () => {
    const x = select(and(B, finite(q), not(equal(q, ONE))), p, ONE);
    const at = (text) => substitution([[q, read(text)]])(x);
    expect(at("2")).toBe(p);
    expect(at("1")).toBe(ONE);
    expect(at("-2")).toBe(ONE);
  });
});

describe("values", () => {
  const CONDITIONS = [
    ["q < p", less(q, p), (q, p) => q < p],
    ["q <= p", atMost(q, p), (q, p) => q <= p],
    ["q > p", greater(q, p), (q, p) => q > p],
    ["q >= p", atLeast(q, p), (q, p) => q >= p],
    ["q == p", equal(q, p), (q, p) => q === p],
    ["not q < p", not(less(q, p)), (q, p) => !(q < p)],
    ["q is finite", finite(q), (q) => Number.isFinite(q)],
    ["q > 0 and p > 0", and(isPositive(q), isPositive(p)), (q, p) => q > 0 && p > 0],
    ["q > 0 or p > 0", or(isPositive(q), isPositive(p)), (q, p) => q > 0 || p > 0],
  ];
  const NUMBERS = [-Infinity, -1, -0, 0, 1, Infinity, NaN];

  test.each(CONDITIONS)("%s follows IEEE 754, for NaN too", (_, condition, holds) => {
    for (const q of NUMBERS) {
      for (const p of NUMBERS) {
        expect(valueAt(indicator(condition), { q, p }), `${q}, ${p}`).toBe(Number(holds(q, p)));
      }
    }
  });

  test("a NaN in the branch that is not taken goes no further", () => {
    const x = select(isPositive(q), read("sqrt(q)"), read("log(-q)"));
    expect(valueAt(x, { q: 4 })).toBe(2);
    expect(valueAt(x, { q: -1 })).toBe(0);
  });
});

describe.each([
  ["forward", gradientIn([q])],
  // An array among the variables selects reverse mode.
  ["reverse", gradientIn([q, variables.unused])],
])("in %s mode, the derivative", (_, gradient) => {
  const derivative = (x) => gradient(x)[0];

  test("of a selection is that of the branch that is taken", () => {
    const slope = derivative(select(less(q, p), read("q^3"), read("p*sin(q)")));
    expect(valueAt(slope, { q: 2, p: 3 })).toBe(12);
    expect(valueAt(slope, { q: 0, p: -3 })).toBe(-3);
  });

  test("of a condition is 0", () => {
    expect(derivative(indicator(and(less(q, p), finite(q))))).toBe(ZERO);
  });

  test("takes no NaN from the other branch, the second time either", () => {
    const first = derivative(select(isPositive(q), read("sqrt(q)"), read("q*log(-q)")));
    const second = derivative(first);
    expect([valueAt(first, { q: 4 }), valueAt(second, { q: 4 })]).toEqual([1 / 4, -1 / 32]);
    expect([valueAt(first, { q: -1 }), valueAt(second, { q: -1 })]).toEqual([1, -1]);
  });

  test("of a function of a selection has no 0·∞ on a branch that is constant", () => {
    const slope = derivative(call("cbrt", select(isPositive(q), q, ZERO)));
    expect(valueAt(slope, { q: 8 })).toBeCloseTo(1 / 12, 15);
    expect(Math.abs(valueAt(slope, { q: -8 }))).toBe(0);
  });
});

describe("the zero test", () => {
  const isZero = (x) => new ZeroTest().isZero(x);
  const identity = read("sin(q)^2 + cos(q)^2 - 1");
  const isFar = greater(q, read("1e6"));
  const A = less(q, p);
  const B = isPositive(q);

  test.each([
    ["an identity on each piece", select(A, identity, multiply(p, identity))],
    ["a selection and its mirror", subtract(add(select(A, q, p), select(A, p, q)), add(q, p))],
    ["min, written as a selection", subtract(select(A, q, p), call("min", q, p))],
    ["and, as a product", subtract(indicator(and(A, B)), multiply(indicator(A), indicator(B)))],
    ["De Morgan's law", subtract(indicator(not(and(A, B))), indicator(or(not(A), not(B))))],
  ])("finds a zero across the pieces: %s", (_, x) => {
    expect(x).not.toBe(ZERO);
    expect(isZero(x)).toBe(true);
  });

  test.each([
    ["beyond every sample", select(isFar, p, identity)],
    ["a single point", indicator(equal(q, p))],
    ["a narrow interval", indicator(and(B, less(q, read("1e-9"))))],
    ["left out by an or", select(or(not(isFar), A), ZERO, p)],
  ])("sees a piece that is %s", (_, x) => {
    expect(isZero(x)).toBe(false);
  });

  test("takes a jump for a dependence, although the derivative is 0", () => {
    const step = select(greater(q, read("1e60")), ONE, p);
    expect(derivativeAlong([[q, ONE]])(step)).toBe(ZERO);
    expect(new ZeroTest().dependenceOn([q])(step)).toBe(true);
  });

  test("finds no dependence where only a branch mentions the variable, and it cancels", () => {
    const x = select(isPositive(p), add(identity, p), ONE);
    expect(new ZeroTest().dependenceOn([q])(x)).toBe(false);
  });
});
