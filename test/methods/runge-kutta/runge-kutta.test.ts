import { checkTableau } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { squareRoot } from "../../../generator/algebra/graph/arithmetic.js";
import { constant } from "../../../generator/algebra/graph/expression.js";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { roundToRational } from "../../../generator/algebra/numbers/constants.js";
import { FormulaWriter } from "../../../generator/algebra/print/formulas.js";
import { orderOfComposition } from "../../../generator/methods/framework/compose.js";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { brownianPath, driven, exactFlow, largestGap, mean, slope } from "../../helpers/measure.js";
import { canonical, PROBLEMS, rigidBody, solver } from "../../helpers/models.js";

function compiled(model, scheme) {
  const read = readModel({ ...model, schemes: { scheme } });
  return compileScheme(read, read.schemes[0]);
}

const LEAPFROG = {
  method: "runge-kutta",
  tableau: {
    ...{ alpha: ["1/2", "1/2"], beta: { dW: [0, 1], "dZ/h": [1, -1] } },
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
const well = canonical("p^2/2 + q^4/4 - q^2/2", { noise: ["-q", "-q"], initial: { q: 0, p: 1 } });

describe("the engine", () => {
  test.each([
    [LEAPFROG, well, [], "1 2 01 02"],
    ["ssrk", well, [1, 1], "1 2 01 02"],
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
    ["pseudo-symplectic-trapezoid", well, "heun"],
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
      deterministic: 0,
      remarks: [expect.stringContaining("deterministic order 3")],
    });
  });

  test("draws three-point variables with the probabilities 1/6, 2/3 and 1/6", async () => {
    const scheme = await solver(well, "srk-w3");
    const increment = (normal) => {
      const run = driven(scheme, 4, () => normal);
      run.sample();
      return run.workspace.noise[0];
    };
    let [inside, outside] = [0, 2];
    for (let k = 0; k < 50; k++) {
      const middle = (inside + outside) / 2;
      [inside, outside] = increment(middle) === 0 ? [middle, outside] : [inside, middle];
    }
    expect(math.erf(inside / Math.SQRT2)).toBeCloseTo(2 / 3, 13);
    expect([increment(-1), increment(1)]).toEqual(
      [-Math.sqrt(12), Math.sqrt(12)].map((x) => expect.closeTo(x, 14)),
    );
  });

  test("warns of continuous coefficients that are not symplectic, and claims nothing", () => {
    const coefficients = { A: "tau*sigma", alpha: 1, B: "1/2", beta: 1 };
    const { derived } = compiled(well, { method: "continuous-stage", coefficients });
    expect(derived.warnings[0]).toContain("not symplectic: alpha(τ) A_q(τ,σ)");
    expect(derived.preserves).toEqual([]);
  });
});

describe("Zhou, Zhang, Hong and Song", () => {
  test("table 11: the errors of ssrk, and the slopes", async () => {
    const steps = [2, 3, 4, 5, 6].map((k) => 2 ** -k);
    const fields = [(t, q, p) => [p, q - q ** 3], () => [0, 1], () => [0, 1]];
    const schemes = await Promise.all(
      ["ssrk", "srk-explicit", "euler-maruyama"].map((id) => solver(well, id)),
    );
    const squares = Array.from({ length: 1500 }, (_, seed) => {
      const noise = brownianPath(2, 1, 1024, seed);
      const { q, p } = exactFlow(fields, well.initial, noise);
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

test.each([
  ["pseudo-symplectic-trapezoid", {}, 2],
  ["pseudo-symplectic-trapezoid", { alpha: 0.3 }, 1],
  ["pseudo-symplectic-midpoint", {}, 1.5],
  ["pseudo-symplectic-midpoint", { alpha: 0.3 }, 1.5],
  ["pseudo-symplectic-rk", {}, 2],
])("%s %j has a defect of its derived pseudo-symplectic order %d", async (method, set, order) => {
  const model = {
    ...{
      coordinates: ["x", "y"],
      momenta: ["u", "v"],
      initial: { x: 0.7, y: -0.2, u: 0.3, v: 0.6 },
    },
    ...{
      hamiltonian: "3*(sin(x*v + u) + cos(y - u*x) + v^2*y)",
      noise: ["4*x + 3*v", "4*u - 2*y"],
    },
  };
  const scheme = await solver(model, { method, ...set });
  const defect = (step, seed) => {
    const column = (name) => {
      const end = (shift) =>
        Object.values(
          integrate(scheme, {
            step,
            until: step,
            seed,
            initial: { [name]: model.initial[name] + shift },
          }).state,
        );
      return math.divide(math.subtract(end(1e-4), end(-1e-4)), 2e-4);
    };
    const [a, b] = ["x", "v"].map(column);
    return a[0] * b[2] + a[1] * b[3] - a[2] * b[0] - a[3] * b[1];
  };
  const steps = [9, 10, 11].map((k) => 2 ** -k);
  const sizes = steps.map((step) =>
    Math.sqrt(mean(Array.from({ length: 40 }, (_, seed) => defect(step, seed) ** 2))),
  );
  expect(checkTableau(method, { set }).pseudoSymplectic).toBe(order);
  expect(Math.abs(slope(steps, sizes) - order - 1)).toBeLessThan(0.2);
});

describe("EQUIP", () => {
  const pendulum = canonical("p^2/2 - cos(q)", {
    noise: ["(p^2/2 - cos(q))/2"],
    initial: { q: 0.5, p: 0 },
  });
  const kepler = {
    ...{
      coordinates: ["x", "y"],
      momenta: ["u", "v"],
      initial: { x: 0.5, y: 0, u: 0, v: "sqrt(3)" },
    },
    ...{
      definitions: { K: "(u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)" },
      hamiltonian: "K",
      noise: ["K/10"],
    },
    invariants: { other: "x*v - y*u" },
  };
  const predators = {
    ...{
      state: ["x", "y", "z"],
      structure: [
        [0, 1, -1],
        [-1, 0, 1],
        [1, -1, 0],
      ],
      initial: { x: 1, y: 2, z: 3 },
    },
    ...{ hamiltonian: "x*y*z", noise: ["x*y*z/2"], casimirs: { other: "x + y + z" } },
  };
  const spread = (values) => Math.max(...values) - Math.min(...values);

  test.each([
    [pendulum, 3],
    [kepler, 2],
    [predators, 3],
  ])("keeps the energy for 3,000 steps, where Gauss does not (%#)", async (model, stages) => {
    const options = { step: 0.1, until: 300, seed: 1, every: 1 };
    const [equip, gauss] = await Promise.all(
      ["equip", "gauss"].map((method) => solver(model, { method, stages })),
    );
    const { invariants } = integrate(equip, options).trajectory;
    for (const values of Object.values(invariants)) expect(spread(values)).toBeLessThan(1e-12);
    expect(spread(integrate(gauss, options).trajectory.invariants.energy)).toBeGreaterThan(1e-8);
    const { overTime, failed } = await ensemble(equip, { ...options, paths: 8 });
    expect([failed, spread(overTime.mean.energy) < 1e-12]).toEqual([0, true]);
  });

  test("halves a step that has no root, and reports that and its α", async () => {
    const scheme = await solver(pendulum, "equip");
    const options = { step: 0.5, until: 20, seed: 1 };
    const alphas = [];
    const { diagnostics, invariants } = integrate(scheme, {
      ...options,
      observer: (point) => alphas.push(point.diagnostics.alpha),
    });
    expect(invariants.energy).toBeCloseTo(-Math.cos(0.5), 13);
    expect(diagnostics.halvings).toBeGreaterThan(0);
    expect(diagnostics.largestAlpha).toBeLessThanOrEqual(1 / (8 * Math.sqrt(3)));
    expect(Math.max(...alphas.map(Math.abs))).toBeGreaterThan(0);

    const paths = [1, 2, 3].map((path) => integrate(scheme, { ...options, path }).diagnostics);
    const together = (await ensemble(scheme, { ...options, paths: 3, backend: "typescript" }))
      .diagnostics;
    expect(together.halvings).toBe(paths[0].halvings + paths[1].halvings + paths[2].halvings);
    expect(together.largestAlpha).toBe(Math.max(...paths.map(({ largestAlpha }) => largestAlpha)));
  });

  test.each(["p^2/2 + 1 - cos(q)", "p^2/2 + (1 - exp(-q))^2", "sqrt(1 + p^2) - 1 + q^2/2"])(
    "allows for the cancellation in %s",
    async (hamiltonian) => {
      const scheme = await solver(canonical(hamiltonian, { initial: { q: 0.05, p: 0 } }), "equip");
      const { invariants } = integrate(scheme, { step: 0.1, until: 100, every: 1 }).trajectory;
      expect(spread(invariants.energy)).toBeLessThan(1e-13);
    },
  );

  test("leaves α at 0 where Gauss keeps the energy already", async () => {
    const scheme = await solver(canonical("p^2 + q^2", { noise: ["(p^2 + q^2)/5"] }), "equip");
    expect(integrate(scheme, { step: 0.1, until: 10, seed: 1 }).diagnostics).toMatchObject({
      largestAlpha: 0,
      halvings: 0,
    });
  });

  test.each(["simd", "typescript"])(
    "on %s, fails a path that no halving saves",
    async (backend) => {
      const scheme = await solver(
        canonical("p^2/2 + sqrt(q)", { initial: { q: 0.01, p: -1 } }),
        "equip",
      );
      const { failures } = await ensemble(scheme, { step: 0.1, until: 1, paths: 1, backend });
      expect(failures).toEqual([{ path: 1, t: 0, cause: expect.stringContaining("20 halvings") }]);
    },
  );
});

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

test("with a random clock, the weak order of Gauss is at least its strong one", () => {
  const model = canonical("p^2/2 - cos(q)", { noise: ["(p^2/2 - cos(q))/2"] });
  const { order } = compiled(model, { method: "gauss", stages: 3 }).derived;
  expect(order).toEqual({ strong: 3, weak: 3 });
});

test("an irrational entry is printed as a decimal", () => {
  const entry = constant(roundToRational(squareRoot(constant(2))));
  expect(new FormulaWriter().inFull(entry)).toBe("1.41421356237309504880169");
});
