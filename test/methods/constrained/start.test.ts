/** A start that is off the manifold is refused, or moved onto it. */
import { integrate, OptionError } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { solver } from "../../helpers/models.js";
import { pendulum, rods } from "./examples.js";

describe("a start", () => {
  const options = { step: 0.1, until: 0 };
  const refusal = async (model, more = {}) => {
    const scheme = await solver(model, "rattle");
    try {
      integrate(scheme, { ...options, ...more });
    } catch (error) {
      expect(error).toBeInstanceOf(OptionError);
      return error.message;
    }
  };

  test.each([
    [{ "y[3]": -1.7 }, /position is 0.0\d+ off the constraints: \(x\[k\].* at k = [34] is /],
    [{ "v[5]": 0.1 }, /velocity leaves the constraints: .* at k = 5 changes/],
  ])("that is off gets the nearest point, ready to paste (%#)", async (initial, cause) => {
    const message = await refusal(rods(5), { initial });
    expect(message).toMatch(cause);
    const pasted = parse(message.slice(message.indexOf("initial:")));
    expect(await refusal(rods(5, pasted))).toBeUndefined();

    const projected = integrate(await solver(rods(5, { projectInitial: true }), "rattle"), {
      ...options,
      initial,
    });
    expect(Object.values(projected.state)).toEqual(Object.values(pasted.initial).flat());
    expect(projected.warnings).toEqual([expect.stringContaining("The start was moved")]);
  });

  test("that is off by rounding is moved in silence, whatever the scale of g", async () => {
    const model = { ...pendulum, constraints: ["1e12*(q1^2 + q2^2 + q3^2 - 1)"] };
    const { state, warnings } = integrate(await solver(model, "rattle"), {
      ...options,
      initial: { q2: 0, q3: -1 - 5e-10 },
    });
    expect([state.q3, warnings]).toEqual([-1, []]);
  });

  test("is judged in its own units", async () => {
    const scheme = await solver(
      { ...pendulum, parameters: { R: 1 }, constraints: ["q1^2 + q2^2 + q3^2 - R^2"] },
      "rattle",
    );
    const warningsAt = (R, q1, q3) =>
      integrate(scheme, {
        ...options,
        parameters: { R },
        initial: { q1, q2: 0, q3, p1: 0, p2: R, p3: 0 },
      }).warnings;
    expect(warningsAt(1e-10, 3e-10, 4e-10)).toEqual([
      expect.stringContaining("The start was moved"),
    ]);
    expect(warningsAt(1.5e11, 1e-5, 1.5e11)).toEqual([]);
  });

  test.each(["rattle", "lobatto"])(
    "on a large sphere is projected, and %s steps, without a full matrix",
    async (method) => {
      const model = {
        coordinates: "q[1:5000]",
        momenta: "p[1:5000]",
        projectInitial: true,
        hamiltonian: "sum(p[i]^2, i, 1, 5000)/2",
        constraints: "sum((1 + i/5000)*q[i]^2, i, 1, 5000) - 7000",
        initial: { q: 1, p: 0.1 },
      };
      const { diagnostics } = integrate(await solver(model, method), { step: 0.1, until: 0.1 });
      expect(diagnostics.largestConstraint).toBeLessThan(1e-9);
    },
  );

  test.each([
    [
      { ...pendulum, constraints: ["q1^2 + q2^2 + q3^2 - 1", "q1", "2 - 2*(q1^2 + q2^2 + q3^2)"] },
      "redundant at the start: q1^2 + q2^2 + q3^2 - 1; 2 - 2*(",
    ],
    [
      rods(30, { constraints: [...rods(1).constraints, "x[1]^2 + y[1]^2 - 1"] }),
      "at k = 1; x[1]^2 + y[1]^2 - 1. Remove one",
    ],
    [
      rods(30, {
        constraints: [
          ...rods(1).constraints,
          "sum(y[i], i, 1, 30) = 0",
          "sum(2*y[i], i, 1, 30) = 0",
        ],
      }),
      "redundant at the start: sum(y[i], i, 1, 30) = 0; sum(2*",
    ],
    [{ ...pendulum, constraints: ["(q1^2 + q2^2 + q3^2 - 1)^2"] }, "vanishes at the start"],
    [{ ...pendulum, constraints: ["q1^2 + q2^2 + q3^2 + 1"] }, "no nearest point"],
    [{ ...pendulum, hamiltonian: "p1^2" }, "G H_pp Gᵀ is singular"],
  ])("with singular constraints is refused, and they are named (%#)", async (model, cause) => {
    expect(await refusal(model)).toContain(cause);
  });
});
