/** Each step here computes some f(q), and leaves f′(q) in p. */
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import {
  absolute,
  add,
  half,
  multiply,
  power,
  subtract,
} from "../../../generator/algebra/graph/arithmetic.js";
import { constant, ONE, ZERO } from "../../../generator/algebra/graph/expression.js";
import { call } from "../../../generator/algebra/graph/functions.js";
import { greater, isPositive, less, select } from "../../../generator/algebra/graph/predicates.js";
import { ratio } from "../../../generator/algebra/numbers/rational.js";
import { withTangents } from "../../../generator/kernel/tangent/differentiate.js";
import { Direction } from "../../../generator/kernel/tangent/direction.js";
import { stepOnLanes } from "../../helpers/kernels.js";
import { canonical } from "../../helpers/models.js";

function differentiated(write) {
  return stepOnLanes(canonical("0"), (draft) => {
    const [q] = draft.system.state;
    const [statements, value] = draft.nested(() => write(draft, q));
    const direction = new Direction("slope", [[q, ONE]]);
    draft.include(withTangents({ statements, results: [value] }, [direction]));
    return [value, ...direction.of([value])];
  });
}

async function expectSlope(write, q, slope) {
  const scheme = await differentiated(write).onLanes(2);
  const options = { step: 1, until: 1, initial: { q } };
  expect(integrate(scheme, options).state.p).toBeCloseTo(slope, 13);
  expect((await ensemble(scheme, { ...options, paths: 1 })).mean.p).toBeCloseTo(slope, 13);
}

test("loops and branches carry tangents", async () => {
  function write(draft, q) {
    const { x } = draft.repeat([1, constant(3)], { x: ONE }, ({ x }) => ({ x: multiply(x, q) }));
    return draft.when(isPositive(q), { x }, () => ({ x: call("sin", x) })).x;
  }
  await expectSlope(write, -2, 12);
  await expectSlope(write, 2, 12 * Math.cos(8));
});

test("what no result varies with gets no tangent", () => {
  const { text } = differentiated((draft, q) => {
    const { size } = draft.repeat([1, constant(3)], { size: q }, ({ size }) => ({
      size: call("exp", size),
    }));
    return multiply(q, call("ceil", size));
  });
  expect(text).not.toContain("size_slope");
});

test("a solve is differentiated at its root", () =>
  expectSlope(
    (draft, q) => draft.solve([q], "next", [q], ([x]) => [half(call("sin", x))])[0],
    0,
    2,
  ));

test("a fixed point that is reached at once has its whole derivative", () => {
  function write(draft, q) {
    const end = draft.doWhile({ x: ZERO }, (now) => {
      const x = add(q, multiply(constant(ratio(1, 4)), call("sin", now.x)));
      const again = greater(absolute(subtract(x, now.x)), constant(ratio(1, 2 ** 50)));
      return { next: { x }, again, atEnd: { x: ["fixedPoint", q] } };
    });
    return end.x;
  }
  return expectSlope(write, 0, 4 / 3);
});

test("a root that is found by bisection has a derivative, and so has what follows from it", () => {
  function write(draft, q) {
    const end = draft.doWhile({ x: ONE, width: ONE, y: ZERO }, ({ x, width }) => {
      const residual = subtract(power(x, 3), q);
      const y = multiply(q, x);
      const move = half(width);
      return {
        next: { x: select(less(residual, ZERO), add(x, move), subtract(x, move)), width: move, y },
        again: greater(width, constant(ratio(1, 2 ** 52))),
        atEnd: { x: ["root", residual], y: ["equals", y] },
      };
    });
    return end.y;
  }
  return expectSlope(write, 3, (4 / 3) * Math.cbrt(3));
});
