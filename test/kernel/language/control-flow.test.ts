/** Each path takes its own branches and turns, in TypeScript and in the lanes of a vector. */
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import {
  absolute,
  add,
  half,
  multiply,
  scale,
} from "../../../generator/algebra/graph/arithmetic.js";
import { sumOverEntries } from "../../../generator/algebra/graph/arrays.js";
import { constant, ONE, ZERO } from "../../../generator/algebra/graph/expression.js";
import { call } from "../../../generator/algebra/graph/functions.js";
import {
  FALSE,
  greater,
  indicator,
  isPositive,
  less,
  not,
  or,
} from "../../../generator/algebra/graph/predicates.js";
import { ratio } from "../../../generator/algebra/numbers/rational.js";
import { stepOnLanes } from "../../helpers/kernels.js";
import { mean } from "../../helpers/measure.js";
import { canonical } from "../../helpers/models.js";

const NUMBERS = canonical("0", { noise: ["q"], initial: { q: 0, p: 0 } });
const ARRAYS = {
  coordinates: "q[1:3]",
  momenta: "p[1:3]",
  hamiltonian: "0",
  noise: ["q[1]"],
  initial: { "q[i]": "i", p: 0 },
};
const PATHS = 45;
const RUN = { step: 1, until: 1, seed: 3 };

/** The ΔW of each path's one step. */
async function incrementsOf() {
  const scheme = await stepOnLanes(NUMBERS, (draft) => [draft.increments[0], ZERO]).onLanes(2);
  return Array.from(
    { length: PATHS },
    (_, k) => integrate(scheme, { ...RUN, path: k + 1 }).state.q,
  );
}
const increments = await incrementsOf();

/** `expected` gives the new state from ΔW, or nothing for a path that fails. */
async function expectOnAllBackEnds(model, write, expected) {
  const { onLanes } = stepOnLanes(model, write);
  const ends = increments.map(expected).filter((end) => end !== undefined);
  for (const [backend, lanes] of [
    ["typescript", 2],
    ["simd", 2],
    ["simd", 8],
    ["simd", 40],
  ]) {
    const result = await ensemble(await onLanes(lanes), { ...RUN, paths: PATHS, backend });
    expect(result.failed).toBe(PATHS - ends.length);
    Object.values(result.mean)
      .slice(0, ends[0].length)
      .forEach((value, k) => expect(value).toBeCloseTo(mean(ends.map((end) => end[k])), 12));
  }
}

describe("a while loop", () => {
  test("runs as often as each path needs, and for some not at all", () =>
    expectOnAllBackEnds(
      NUMBERS,
      (draft) => {
        const { size, doublings } = draft.while(
          { size: absolute(draft.increments[0]), doublings: ZERO },
          (now) => less(now.size, ONE),
          (now) => ({ size: add(now.size, now.size), doublings: add(now.doublings, ONE) }),
        );
        return [size, doublings];
      },
      (dW) => {
        const doublings = Math.max(0, Math.ceil(-Math.log2(Math.abs(dW))));
        return [Math.abs(dW) * 2 ** doublings, doublings];
      },
    ));

  test("leaves the arrays of a finished path alone", () =>
    expectOnAllBackEnds(
      ARRAYS,
      (draft) => {
        const { state, stateVector } = draft.system;
        const limit = absolute(draft.increments[0]);
        const { q } = draft.while(
          { q: stateVector[0] },
          (now) => greater(sumOverEntries([3], now.q), limit),
          (now) => ({ q: half(now.q) }),
          { q: state[0] },
        );
        return draft.assign(state, "next", [q, stateVector[1]]);
      },
      (dW) => [1, 2, 3].map((q) => q / 2 ** Math.ceil(Math.log2(6 / Math.abs(dW)))),
    ));
});

test("a do-while loop carries a predicate, and holds a branch", () =>
  expectOnAllBackEnds(
    NUMBERS,
    (draft) => {
      const start = { x: draft.increments[0], wasNegative: FALSE };
      const { x, wasNegative } = draft.doWhile(start, (now) => {
        const isNegative = not(isPositive(now.x));
        const moved = draft.when(isNegative, { x: scale(ratio(3), now.x) }, () => ({
          x: add(now.x, half(ONE)),
        }));
        return {
          next: { x: moved.x, wasNegative: or(now.wasNegative, isNegative) },
          again: less(moved.x, constant(2)),
        };
      });
      return [x, indicator(wasNegative)];
    },
    (dW) => {
      let x = dW;
      do x = x > 0 ? 3 * x : x + 0.5;
      while (x < 2);
      return [x, dW > 0 ? 0 : 1];
    },
  ));

describe("a branch", () => {
  test("fails only the paths that take it", () =>
    expectOnAllBackEnds(
      NUMBERS,
      (draft) => {
        const [dW] = draft.increments;
        const { y } = draft.when(isPositive(dW), { y: dW }, () => {
          draft.require(less(absolute(dW), ONE), "it is too large");
          return { y: call("log", dW) };
        });
        return [y, ZERO];
      },
      (dW) => (dW >= 1 ? undefined : [dW > 0 ? Math.log(dW) : dW]),
    ));

  test("solves only for the paths that take it", () =>
    expectOnAllBackEnds(
      NUMBERS,
      (draft) => {
        // Y = ΔW + Y² has a root only for ΔW ≤ 1/4, and below −3/4 the sweeps do not reach it.
        const [dW] = draft.increments;
        const { y } = draft.when(less(dW, ZERO), { y: ONE }, () => ({
          y: draft.solve(draft.system.coordinates, "root", [ZERO], ([Y]) => [
            add(dW, multiply(Y, Y)),
          ])[0],
        }));
        return [y, ZERO];
      },
      (dW) => [dW < 0 ? (1 - Math.sqrt(1 - 4 * dW)) / 2 : 1],
    ));

  test("is an `if` in emitted code, with its work inside", () => {
    const { text } = stepOnLanes(NUMBERS, (draft) => {
      const [dW] = draft.increments;
      return [draft.when(isPositive(dW), { y: dW }, () => ({ y: call("log", dW) })).y, ZERO];
    });
    expect(text).toMatch(/if \(dW > 0\) \{\s+[^}]*Math\.log\(dW\)/);
  });
});
