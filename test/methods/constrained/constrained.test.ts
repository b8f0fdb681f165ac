import { ensemble, integrate, OptionError } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import {
  constrainedFlow,
  modelFile,
  onSurface,
  SEPARABLE,
  TANGLED,
} from "../../helpers/constrained.js";
import { drift, largestGap, slope } from "../../helpers/measure.js";
import { solver } from "../../helpers/models.js";

const rk = (options) => ({ method: "constrained-rk", ...options });
const prk = (A) => ({ method: "constrained-prk", tableau: { A } });
const splitting = (kick, drift) => ({ method: "constrained-splitting", kick, drift });
const RUTH = splitting(["7/24", "3/4", "-1/24"], ["2/3", "-2/3", 1]);
const LOPSIDED = prk([
  [0, 0, 0],
  ["1/4", "1/6", "-1/12"],
  ["1/5", "1/2", "3/10"],
]);

const pick = (state, names) => Object.fromEntries([...names].map((name) => [name, state[name]]));

describe.each([
  [
    "a non-separable model",
    TANGLED,
    [
      ["constrained-euler", 1, 1],
      [{ method: "constrained-euler", adjoint: true }, 1, 1],
      ["constrained-euler-pair", 2, 2],
      ["rattle", 2, 2],
      ...[3, 4].map((stages) => [{ method: "lobatto", stages }, 2 * stages - 2, 2 * stages - 2]),
      ...[4, 6].map((compose) => [{ method: "rattle", compose }, compose, compose]),
      [{ method: "lobatto", compose: 6 }, 6, 6],
      [LOPSIDED, 1, 1],
      [{ method: "alpha-rattle", alpha: 0.2 }, 1, 1],
      ...["a", "b"].map((family) => [{ method: "alpha-prk", family, alpha: 0.02 }, 2, 2]),
      [rk({}), 2, 2],
      [rk({ stages: 2 }), 2, 2],
      [rk({ stages: 3 }), 4, 4],
      [rk({ stages: 3, form: "index-3" }), 4, 2],
      [rk({ stages: 2, form: "velocity" }), 4, 2],
      [rk({ stages: 3, form: "velocity" }), 6, 4],
      [rk({ form: "unconstrained" }), 2, 2],
      [rk({ stages: 2, form: "unconstrained" }), 4, 4],
      [rk({ form: "unconstrained", compose: 4 }), 4, 4],
      [rk({ stages: 2, project: true }), 4, 4],
      [rk({ reversible: true }), 2, 2],
    ],
  ],
  [
    "a separable model",
    SEPARABLE,
    [
      ["shake", 2, 2],
      [splitting([0, 1], ["1/2", "1/2"]), 2, 2],
      [splitting(["1/4", "3/4"], ["1/3", "2/3"]), 1, 1],
      [{ method: "rattle", compose: 8 }, 8, 8],
    ],
  ],
  [
    "a model with t",
    onSurface("(u^2 + v^2 + w^2)*(1 + t*y/3)/2 + z*cos(3*t)"),
    [
      ["rattle", 2, 2],
      ["lobatto", 4, 4],
      [{ method: "constrained-euler-pair", compose: 4 }, 4, 4],
      [rk({ stages: 2, form: "unconstrained" }), 4, 4],
      [rk({ stages: 2, project: true }), 4, 4],
    ],
  ],
])("on %s", (_, model, table) => {
  const until = 0.8;
  let truth;

  test.each(table)("%j has the order %i in q and %i in p", async (request, ...orders) => {
    truth ??= constrainedFlow(model, until);
    const scheme = await solver(model, request);
    expect(scheme.order.ode).toBe(Math.min(...orders));
    const counts = [6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256];
    const ends = counts.map((count) => integrate(scheme, { step: until / count, until }).state);
    ["xyz", "uvw"].forEach((names, k) => {
      const errors = ends.map((end) => largestGap(pick(end, names), truth));
      const end = errors.findLastIndex((error) => error > 5e-12) + 1;
      const measured = -slope(counts.slice(end - 3, end), errors.slice(end - 3, end));
      expect(Math.abs(measured - orders[k])).toBeLessThan(0.25);
    });
  });
});

test("Ruth's third-order splitting has only order 2 with a constraint", async () => {
  const [scheme, fine] = await Promise.all(
    [RUTH, { method: "lobatto", stages: 4 }].map((request) => solver(SEPARABLE, request)),
  );
  const truth = integrate(fine, { step: 0.01, until: 1 }).state;
  const steps = [0.004, 0.002, 0.001];
  expect(
    slope(
      steps,
      steps.map((step) => largestGap(truth, integrate(scheme, { step, until: 1 }).state)),
    ),
  ).toBeCloseTo(2, 0);
});

test("index-3 with two stages warns that it does not converge in p", () => {
  const model = readModel({ ...SEPARABLE, schemes: { s: rk({ stages: 2, form: "index-3" }) } });
  expect(compileScheme(model, model.schemes[0]).derived.warnings[0]).toContain(
    "does not converge in p",
  );
});

const pendulum = modelFile("test/cases/constrained-spherical-pendulum/model.yaml");
const satellites = modelFile("test/cases/constrained-satellites/model.yaml");

test.each([
  [
    "5.1",
    pendulum,
    "alpha-rattle",
    0.5,
    [
      [4, 3.3643e-4, 3.522e-4],
      [16, 2.1895e-5, 2.2535e-5],
      [64, 1.3724e-6, 1.4108e-6],
    ],
  ],
  [
    "5.3",
    pendulum,
    "alpha-prk",
    1,
    [
      [4, 4.0025e-7, 4.7611e-7],
      [16, 1.5692e-9, 1.8665e-9],
    ],
  ],
  [
    "5.4",
    satellites,
    "alpha-rattle",
    1,
    [
      [4, 1.229e-3, 1.93e-3],
      [16, 7.5975e-5, 1.1931e-4],
    ],
  ],
])("Li and Wang's table %s is reproduced", async (_, model, method, until, rows) => {
  const truth = integrate(await solver(model, { method: "lobatto", stages: 5 }), {
    step: 1 / 32,
    until,
  }).state;
  const scheme = await solver(model, method);
  for (const [count, ...printed] of rows) {
    const { state } = integrate(scheme, { step: 1 / count, until });
    [model.momenta, model.coordinates].forEach((names, k) => {
      expect(
        Math.hypot(...names.map((name) => state[name] - truth[name])) / printed[k],
      ).toBeCloseTo(1, 3);
    });
  }
});

describe("over 10,000 steps", () => {
  const swinging = { ...pendulum, initial: { ...pendulum.initial, p1: 1.2 } };

  test.each([
    "rattle",
    "shake",
    "constrained-euler",
    "lobatto",
    LOPSIDED,
    RUTH,
    "alpha-rattle",
    "alpha-prk",
    rk({}),
    rk({ form: "velocity" }),
    rk({ project: true }),
  ])("%j keeps the constraints exactly if it says so, and the momentum", async (request) => {
    const scheme = await solver(swinging, request);
    const options = { step: 0.05, until: 500 };
    const { diagnostics } = integrate(scheme, options);
    const claims = (...properties) =>
      properties.some((property) => scheme.preserves.includes(property));
    for (const [isClaimed, error] of [
      [claims("the constraints", "quadratic constraints"), diagnostics.largestConstraint],
      [claims("the hidden constraints"), diagnostics.largestHiddenConstraint],
    ]) {
      if (isClaimed) expect(error).toBeLessThan(1e-13);
      else expect(error).toBeGreaterThan(1e-6);
    }
    if (claims("quadratic momenta")) expect(drift(scheme, "L3", options)).toBeLessThan(1e-13);
  });
});

test.each([
  ...[
    "rattle",
    "constrained-euler",
    "constrained-euler-pair",
    "lobatto",
    LOPSIDED,
    RUTH,
    { method: "alpha-prk", alpha: 0.02 },
  ].map((request) => [request, true]),
  ["alpha-rattle", false],
  [rk({ project: true }), false],
])("%j keeps the symplectic form on the manifold: %s", async (request, isSymplectic) => {
  // On an ellipse, whose canonical variables are the angle θ and p·∂q/∂θ.
  const model = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    hamiltonian: "(u^2 + v^2)/2 + y + sin(x)",
    constraints: ["x^2/4 + y^2 - 1"],
    initial: { x: 2, y: 0, u: 0, v: 0 },
  };
  const scheme = await solver(model, request);
  const stepped = (theta, momentum) => {
    const [a, b] = [-2 * Math.sin(theta), Math.cos(theta)];
    const speed = momentum / (a * a + b * b);
    const initial = { x: 2 * Math.cos(theta), y: Math.sin(theta), u: speed * a, v: speed * b };
    const { x, y, u, v } = integrate(scheme, { step: 0.3, until: 0.3, initial }).state;
    return [Math.atan2(y, x / 2), -2 * y * u + (x / 2) * v];
  };
  const delta = 1e-5;
  const [[a, c], [b, d]] = [
    [delta, 0],
    [0, delta],
  ].map(([s, t]) =>
    stepped(0.4 + s, 1 + t).map((value, k) => (value - stepped(0.4 - s, 1 - t)[k]) / (2 * delta)),
  );
  expect(scheme.preserves.includes("the symplectic form")).toBe(isSymplectic);
  if (isSymplectic) expect(Math.abs(a * d - b * c - 1)).toBeLessThan(1e-9);
  else expect(Math.abs(a * d - b * c - 1)).toBeGreaterThan(1e-5);
});

test("alpha: energy keeps the energy of the pendulum, with Li and Wang's largest α", async () => {
  for (const [method, largest] of [
    ["alpha-rattle", 0.53],
    ["alpha-prk", 1.8e-5],
  ]) {
    const scheme = await solver(pendulum, method);
    const options = { step: 0.1, until: 30 };
    expect(drift(scheme, "energy", options)).toBeLessThan(1e-15);
    expect(integrate(scheme, options).diagnostics.largestAlpha / largest).toBeCloseTo(1, 1);
  }
  expect(drift(await solver(pendulum, "rattle"), "energy", { step: 0.1, until: 30 })).toBeCloseTo(
    8e-6,
    6,
  );
});

test("steps with no α are counted, and warned of once", async () => {
  const scheme = await solver(pendulum, { method: "alpha-rattle", limit: 0.01 });
  const options = { step: 0.1, until: 30 };
  for (const { diagnostics, warnings } of [
    integrate(scheme, options),
    await ensemble(scheme, { ...options, paths: 1 }),
  ]) {
    expect(diagnostics.stepsWithoutAlpha).toBeGreaterThan(0);
    expect(warnings).toEqual([
      expect.stringContaining(`On ${diagnostics.stepsWithoutAlpha} steps no α`),
    ]);
  }
});

const rods = (N, more = {}) => ({ ...modelFile("models/rods.yaml"), sizes: { N }, ...more });
const anchored = (N) =>
  rods(N, {
    boundary: undefined,
    constraints: [
      { for: "k = 2:N", constraint: "(x[k] - x[k-1])^2 + (y[k] - y[k-1])^2 = 1" },
      "x[1]^2 + y[1]^2 = 1",
    ],
  });

test.each(["rattle", "lobatto", "shake", rk({}), rk({ form: "unconstrained" })])(
  "%j on a chain has a band that does not grow, however its constraints are written",
  async (request) => {
    const bands = [30, 90].map((N) => {
      const model = readModel({ ...anchored(N), schemes: { s: request } });
      return compileScheme(model, model.schemes[0]).program.solvers.map(({ shape }) => shape.band);
    });
    expect(bands[1]).toEqual(bands[0]);
    expect(Math.max(...bands[0])).toBeLessThan(70);
    const [a, b] = await Promise.all(
      [rods(20), anchored(20)].map((model) => solver(model, request)),
    );
    const options = { step: 0.02, until: 0.5 };
    expect(
      largestGap(integrate(a, options).state, (await ensemble(b, { ...options, paths: 1 })).mean),
    ).toBeLessThan(1e-10);
  },
);

test("a step that cannot reach the manifold fails with its time", async () => {
  const falling = { ...pendulum, hamiltonian: "(p1^2 + p2^2 + p3^2)/2 + 9*max(0, t - 2)^2*q1" };
  for (const [model, method] of [
    [falling, "rattle"],
    [falling, "lobatto"],
    [pendulum, "alpha-rattle"],
  ]) {
    const scheme = await solver(model, method);
    const options = model === falling ? { step: 1, until: 9 } : { step: 30, until: 90 };
    expect(() => integrate(scheme, options)).toThrow(/failed at t = [0-4]: the step is too long/);
    expect((await ensemble(scheme, { ...options, paths: 2 })).failed).toBe(2);
  }
});

test("index-3 solves a double pendulum at rest, and warns of a short last step", async () => {
  const model = {
    ...{ coordinates: ["x", "y", "X", "Y"], momenta: ["u", "v", "U", "V"] },
    hamiltonian: "(u^2 + v^2 + U^2 + V^2)/2 + y + Y",
    constraints: ["x^2 + y^2 = 1", "(X - x)^2 + (Y - y)^2 = 1"],
    initial: { x: 0.6, y: -0.8, X: 0.6, Y: -1.8, u: 0, v: 0, U: 0, V: 0 },
  };
  const scheme = await solver(model, rk({ form: "index-3", stages: 3 }));
  for (const step of [0.05, 1e-3]) {
    const { invariants, warnings } = integrate(scheme, { step, until: 10 * step });
    expect([invariants.energy, warnings]).toEqual([expect.closeTo(-2.6, 5), []]);
  }
  expect(integrate(scheme, { step: 0.05, until: 0.11 }).warnings).toEqual([
    expect.stringContaining("whole step"),
  ]);
});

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
        ...{ coordinates: "q[1:5000]", momenta: "p[1:5000]", projectInitial: true },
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

test.each([
  [
    { constraints: ["q1 + p1"] },
    "rattle",
    'model.constraints.0: A constraint may use the coordinates and parameters, but not "p1"',
  ],
  [{ constraints: ["q1 - t"] }, "rattle", 'but not "t"'],
  [{ noise: ["q1"] }, "rattle", 'model.noise: No method here allows "noise"'],
  [{ friction: 1 }, "rattle", '"friction" together with'],
  [{}, "verlet", "it ignores constraints. These do: rattle, shake"],
  [{ hamiltonian: "(p1^2 + p2^2 + p3^2)*(2 + q1)" }, "shake", "T(p) + U(q)"],
  [{}, { method: "shake", compose: 4 }, "needs a symmetric method"],
  [{}, rk({ compose: 4 }), "needs a symmetric method"],
  [{}, rk({ form: "velocity", project: true }), "belongs to the form index-2"],
  [{}, rk({ tableau: { A: [[1]], alpha: [1] } }), "not symplectic"],
  [
    {},
    prk([
      [0, 0],
      [1, 0],
    ]),
    "none may be 0",
  ],
  [
    {},
    prk([
      [0, 0, 0],
      [0, 0, 0],
      ["1/4", "1/2", "1/4"],
    ]),
    "not determined",
  ],
  [{}, splitting([1], [0.9]), "must add up to 1"],
])("bad input is refused (%#)", async (change, request, cause) => {
  await expect(solver({ ...pendulum, ...change }, request)).rejects.toThrow(cause);
});
