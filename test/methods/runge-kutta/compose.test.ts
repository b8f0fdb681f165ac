/** Compositions of symmetric Runge–Kutta methods. */
import { integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { orderOfComposition } from "../../../generator/methods/framework/compose.js";
import { largestGap } from "../../helpers/measure.js";
import { canonical, PROBLEMS, rigidBody, solver } from "../../helpers/models.js";
import { compiled } from "./compiled.js";

describe("compose", () => {
  test("keeps what its base keeps, and leaves a base that is good enough alone", async () => {
    const model = { ...rigidBody, noise: [] };
    const scheme = await solver(model, { method: "midpoint", compose: 6 });
    expect(integrate(scheme, { step: 0.02, until: 200 }).invariants.sphere).toBeCloseTo(1, 12);
    expect(compiled(model, { method: "gauss", compose: 4 }).program.solvers).toHaveLength(1);
  });

  test("evaluates one force for each sub-step of Verlet", () => {
    expect(
      compiled(PROBLEMS.pendulum.model, { method: "verlet", compose: 6 }).operations.step.functions,
    ).toBe(9);
  });

  test("derives the order of given weights", () => {
    const g = 1 / (4 - Math.cbrt(4));
    expect(orderOfComposition([g, g, 1 - 4 * g, g, g], 2)).toBe(4);
    expect(orderOfComposition([g, 1 - 4 * g, g, g, g], 2)).toBe(3);
    expect(orderOfComposition([0.5, 0.5], 4)).toBe(4);
    expect(orderOfComposition(Array(16).fill(1 / 16), 10)).toBe(10);
    // Solution A of Yoshida, "Construction of higher order symplectic integrators".
    const half = [
      1.04242620869991, 1.82020630970714, 0.157739928123617, 2.44002732616735, -0.0071698941970812,
      -2.44699182370524, -1.61582374150097,
    ];
    const middle = 1 - 2 * half.reduce((a, b) => a + b);
    expect(orderOfComposition([...half, middle, ...half.toReversed()], 2)).toBe(8);
  });

  test("takes a tableau that is symmetric only on this model", async () => {
    const tableau = {
      q: {
        alpha: [1, 0],
        A: [
          [0, 0],
          [1, 0],
        ],
      },
      p: {
        alpha: [0.5, 0.5],
        A: [
          [0.5, 0],
          [0.5, 0.5],
        ],
      },
    };
    const schemes = [{ method: "runge-kutta", tableau }, { method: "verlet" }].map((scheme) =>
      solver(canonical("p^2/2 - cos(q)"), { ...scheme, compose: 4 }),
    );
    const [mine, verlet] = (await Promise.all(schemes)).map(
      (scheme) => integrate(scheme, { step: 0.01, until: 1 }).state,
    );
    expect(largestGap(mine, verlet)).toBeLessThan(1e-8);
    expect(() =>
      compiled(canonical("p^2*(1 + q^2)"), { method: "runge-kutta", tableau, compose: 4 }),
    ).toThrow("symmetric");
  });
});
