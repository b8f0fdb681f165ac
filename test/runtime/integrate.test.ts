import { integrate, OptionError, PathError } from "darboux/runtime";
import { beforeAll, describe, expect, test } from "vitest";
import { canonical, solver } from "../helpers/models.js";

/** q is the time that has been integrated, and p is ∫ t dt. */
let clock;
beforeAll(async () => {
  const more = { parameters: { a: 1 }, observables: { now: "t" }, initial: { q: 0, p: 0 } };
  clock = await solver(canonical("a*p - t*q", more), "midpoint");
});

describe("the grid", () => {
  test.each([
    [0, 0.3, 0.1, 3],
    [0, 0.7, 0.1, 7],
    [0, 1 + 1e-11, 0.1, 10],
    [0, 1 + 1e-6, 0.1, 11],
    [0, 1, 0.3, 4],
    [0, 0.05, 0.1, 1],
    [-1, 0.1, 0.1, 11],
    [1e6, 1e6 + 0.003, 0.001, 3],
    [0, 7e-12, 1e-12, 7],
    [2, 2, 0.1, 0],
  ])("from %d to %d by %d has %d steps, and ends on time", (from, until, step, steps) => {
    const { t, state, diagnostics } = integrate(clock, { from, until, step });
    expect([t, diagnostics.steps]).toEqual([until, steps]);
    expect(Math.abs(state.q - (until - from))).toBeLessThan(1e-6 * step);
    expect(Math.abs(state.p - ((until - from) * (until + from)) / 2)).toBeLessThan(
      1e-6 * step * Math.abs(until),
    );
  });

  test("does not gather rounding", () => {
    const { trajectory } = integrate(clock, { step: 0.1, until: 1e5, every: 1 });
    expect(trajectory.observables.now[999_999]).toBe(999_999 * 0.1);
  });
});

test("a trajectory holds the start, every k-th step and the end", () => {
  const { trajectory } = integrate(clock, {
    step: 0.25,
    until: 1.875,
    every: 3,
    parameters: { a: 2 },
  });
  expect(trajectory.t).toEqual(Float64Array.of(0, 0.75, 1.5, 1.875));
  expect(trajectory.state.q).toEqual(Float64Array.of(0, 1.5, 3, 3.75));
  expect(trajectory.observables.now).toEqual(trajectory.t);
  expect(trajectory.invariants.energy).toHaveLength(4);
});

test("an observer sees each step, and can stop the run", () => {
  const seen = [];
  const observer = ({ t, steps, state, observables }) => {
    seen.push([steps, t, state.q, observables.now]);
    return state.q < 0.75;
  };
  const result = integrate(clock, { step: 0.25, until: 9, every: 2, observer });
  expect(seen).toEqual([0, 1, 2, 3].map((n) => [n, n / 4, n / 4, n / 4]));
  expect([result.t, result.state.q]).toEqual([0.75, 0.75]);
  expect(result.trajectory.t).toEqual(Float64Array.of(0, 0.5, 0.75));
});

test("a time average is over the steps that end after its start", () => {
  const { timeAverage } = integrate(clock, { step: 0.1, until: 0.55, averageFrom: 0.3 });
  expect(timeAverage.now).toBeCloseTo((0.4 + 0.5 + 0.55) / 3, 15);
  expect(timeAverage.q).toBeCloseTo(timeAverage.now, 15);
});

test.each([
  [{ step: 0 }, "must be positive"],
  [{ step: NaN }, '"step" must be a finite number'],
  [{ step: -0.1 }, "To run backward"],
  [{ step: 1e-20 }, "lost in rounding"],
  [{ seed: 1.5 }, '"seed" must be a whole number'],
  [{ seed: 2 ** 60 }, '"seed" must be a whole number from 0 to 9007199254740991'],
  [{ every: 0 }, '"every" must be a whole number from 1'],
  [{ step: 1e-10, every: 1 }, "would not fit in memory"],
  [{ averageFrom: 1 }, "No step ends after 1"],
  [{ parameters: { b: 1 } }, 'no parameter "b". It has a.'],
  [{ parameters: { a: "2" } }, "must be a finite number"],
  [{ initial: { x: 1 } }, 'no variable "x"'],
  [{ initial: { q: [1, 2] } }, "needs 1 values"],
  [{ sed: 1 }, 'Unknown option "sed"'],
])("%j is refused", (options, message) => {
  const run = () => integrate(clock, { step: 0.1, until: 1, ...options });
  expect(run).toThrow(OptionError);
  expect(run).toThrow(message);
});

test("a scheme of another interface version is refused", () => {
  expect(() => integrate({ ...clock, version: 3 }, { step: 1, until: 1 })).toThrow(
    "Update darboux",
  );
});

test.each([
  [canonical("p^2/2 - q^4"), "symplectic-euler", "no longer finite"],
  [canonical("p^2/2 + log(q)", { initial: { q: 0.05, p: -9 } }), "heun", "energy is not finite"],
])(
  "a path that leaves the numbers fails with its time and cause (%#)",
  async (model, method, cause) => {
    const scheme = await solver(model, method);
    const run = () => integrate(scheme, { step: 0.1, until: 50 });
    expect(run).toThrow(PathError);
    expect(run).toThrow(new RegExp(`^Path 1 failed at t = [\\d.]+: .*${cause}`));
  },
);
