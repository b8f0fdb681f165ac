/** The steps that are derived from tableaus, and the published results of the stored ones. */
import { checkTableau } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { squareRoot } from "../../../generator/algebra/graph/arithmetic.js";
import { constant } from "../../../generator/algebra/graph/expression.js";
import { roundToRational } from "../../../generator/algebra/numbers/constants.js";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { FormulaWriter } from "../../../generator/algebra/print/formulas.js";
import { brownianPath, driven, exactFlow, largestGap, mean, slope } from "../../helpers/measure.js";
import { canonical, PROBLEMS, rigidBody, solver } from "../../helpers/models.js";
import { compiled } from "./compiled.js";

const LEAPFROG = {
  method: "runge-kutta",
  tableau: {
    alpha: ["1/2", "1/2"],
    beta: { dW: [0, 1], "dZ/h": [1, -1] },
    q: {
      A: [
        [0, 0],
        ["1/2", "1/2"],
      ],
      B: {},
    },
    p: {
      A: [
        ["1/2", 0],
        ["1/2", 0],
      ],
      B: {
        "dZ/h": [
          [1, 0],
          [1, 0],
        ],
      },
    },
  },
};
const doubleWell = canonical("p^2/2 + q^4/4 - q^2/2", {
  noise: ["-q", "-q"],
  initial: { q: 0, p: 1 },
});

describe("the step of a tableau", () => {
  test.each([
    [LEAPFROG, doubleWell, [], "1 2 01 02"],
    ["ssrk", doubleWell, [1, 1], "1 2 01 02"],
    ["srk-s2", PROBLEMS.synchrotron.model, [1], "1 2"],
    ["srk-s3", PROBLEMS.synchrotron.model, [1, 1], "1 2"],
    ["srk-s1", PROBLEMS.noncommuting.model, [2, 2], "1 2"],
    [{ method: "gauss", stages: 3 }, PROBLEMS.noncommuting.model, [6], "1 2"],
    [{ method: "gauss", stages: 3 }, PROBLEMS.synchrotron.model, [3], "1 2"],
  ])(
    "solves only the cycles, and draws only the integrals, that %j has here",
    (request, model, sizes, words) => {
      const { program, data } = compiled(model, request);
      expect(program.solvers.map(({ shape }) => shape.lengths.length)).toEqual(sizes);
      expect(data.integrals.map(({ word }) => word.join("")).join(" ")).toBe(words);
    },
  );

  test.each([
    ["srk-s2", PROBLEMS.synchrotron.model, "midpoint"],
    [{ method: "gauss", stages: 1 }, rigidBody, "midpoint"],
    [
      { method: "continuous-stage", quadrature: { points: 1 } },
      PROBLEMS.oneNoise.model,
      "midpoint",
    ],
    [
      { method: "continuous-stage", kernel: "1/2 + tau - sigma", truncation: 8 },
      PROBLEMS.noncommuting.model,
      "gauss",
    ],
    ["pseudo-symplectic-trapezoid", doubleWell, "heun"],
  ])("gives %j the steps of a known method, in a free run", async (request, model, known) => {
    const options = { step: 0.1, until: 2, seed: 1, paths: 20 };
    const [a, b] = await Promise.all(
      [request, known].map(async (scheme) => ensemble(await solver(model, scheme), options)),
    );
    expect(largestGap(a.mean, b.mean)).toBeLessThan(1e-13);
  });

  test("clips ΔW only where it multiplies the unknowns of a solve", () => {
    const sampling = (request) => compiled(PROBLEMS.synchrotron.model, request).derived.sampling;
    expect(["srk-s1", "srk-s3"].map(sampling)).toEqual(["exactly, with ΔW clipped", "exactly"]);
  });

  test("states the order of a tableau of rounded decimals up to their rounding", () => {
    const tableau = {
      A: [
        [0, 0, 0],
        [0.5, 0, 0],
        [-1, 2, 0],
      ],
      alpha: [1 / 6, 2 / 3, 1 / 6],
    };
    const scheme = compiled(PROBLEMS.pendulum.model, { method: "runge-kutta", tableau });
    expect(scheme.derived).toMatchObject({ order: { ode: 3 }, warnings: [] });
    expect(checkTableau(tableau)).toMatchObject({
      deterministic: 3,
      remarks: [expect.stringContaining("precision of their digits")],
    });
  });

  test("draws three-point variables with the probabilities 1/6, 2/3 and 1/6", async () => {
    const scheme = await solver(doubleWell, "srk-w3");
    const increment = (normal) => {
      const run = driven(scheme, 4, () => normal);
      run.sample();
      return run.workspace.noise[0];
    };
    // Bisection finds the normal at which the increment leaves 0.
    let inside = 0;
    let outside = 2;
    for (let k = 0; k < 50; k++) {
      const middle = (inside + outside) / 2;
      if (increment(middle) === 0) inside = middle;
      else outside = middle;
    }
    expect(math.erf(inside / Math.SQRT2)).toBeCloseTo(2 / 3, 13);
    expect([increment(-1), increment(1)]).toEqual(
      [-Math.sqrt(12), Math.sqrt(12)].map((x) => expect.closeTo(x, 14)),
    );
  });

  test("warns of continuous coefficients that are not symplectic, and claims nothing", () => {
    const coefficients = { A: "tau*sigma", alpha: 1, B: "1/2", beta: 1 };
    const { derived } = compiled(doubleWell, { method: "continuous-stage", coefficients });
    expect(derived.warnings[0]).toContain("not symplectic: alpha(τ) A_q(τ,σ)");
    expect(derived.preserves).toEqual([]);
  });
});

describe("Zhou, Zhang, Hong and Song", () => {
  test("table 11: the errors of ssrk, and the slopes", async () => {
    const steps = [2, 3, 4, 5, 6].map((k) => 2 ** -k);
    const fields = [(t, q, p) => [p, q - q ** 3], () => [0, 1], () => [0, 1]];
    const schemes = await Promise.all(
      ["ssrk", "srk-explicit", "euler-maruyama"].map((id) => solver(doubleWell, id)),
    );
    const squares = Array.from({ length: 1500 }, (_, seed) => {
      const noise = brownianPath(2, 1, 1024, seed);
      const { q, p } = exactFlow(fields, doubleWell.initial, noise);
      const ends = schemes.map((scheme) =>
        steps.map((step) => integrate(scheme, { step, until: 1, noise }).state),
      );
      return ends.map((row) => row.map((end) => (end.q - q) ** 2 + (end.p - p) ** 2));
    });
    const errors = schemes.map((_, s) =>
      steps.map((_, k) => Math.sqrt(mean(squares.map((rows) => rows[s][k])))),
    );
    expect(Math.abs(errors[0][0] / 2.73e-2 - 1)).toBeLessThan(0.1);
    expect(Math.abs(errors[0][4] / 1.15e-4 - 1)).toBeLessThan(0.1);
    [1.99, 2.11, 1.12].forEach((printed, s) =>
      expect(Math.abs(slope(steps, errors[s]) - printed)).toBeLessThan(0.2),
    );
  });

  test.each([
    ["ssrk", -0.00770667820155],
    ["ssrk-b", 0],
    [{ method: "ssrk-b", b: "-(2 + sqrt(6))/6" }, 0],
  ])("%j makes an oscillator's mean energy grow at the rate σ²(½ + %d)", async (request, C) => {
    const h = 0.5;
    const scheme = await solver(
      canonical("(p^2 + q^2)/2", { noise: ["-q"], initial: { q: 0, p: 0 } }),
      request,
    );
    // The step is a rotation plus a shift that is linear in two standard normals.
    const gains = [
      [1, 0],
      [0, 1],
    ].map((normals) => {
      const run = driven(scheme, h, () => normals.shift());
      run.reset();
      return Math.hypot(...run.step(0)) ** 2 / 2;
    });
    expect((gains[0] + gains[1]) / h).toBeCloseTo(0.5 + C, 13);
  });
});

test("with a random clock, the weak order of Gauss is at least its strong one", () => {
  const model = canonical("p^2/2 - cos(q)", { noise: ["(p^2/2 - cos(q))/2"] });
  const { order } = compiled(model, { method: "gauss", stages: 3 }).derived;
  expect(order).toEqual({ strong: 3, weak: 3 });
});

test("an irrational entry is printed as a decimal", () => {
  const entry = constant(roundToRational(squareRoot(constant(2))));
  expect(new FormulaWriter().inFull(entry)).toBe("1.41421356237309504880169");
});
