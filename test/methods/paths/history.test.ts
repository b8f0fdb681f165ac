/** A path's past, and runs backward in time. */
import { compile, listMethods } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { slope } from "../../helpers/measure.js";
import { canonical, PROBLEMS, rigidBody, solver } from "../../helpers/models.js";

describe("integral(f)", () => {
  // The energy changes by the integral of ∂H/∂t.
  const balance = "H - initial(H) - integral(diff(H, t))";
  const driven = canonical("H", {
    definitions: { H: PROBLEMS.forced.model.hamiltonian },
    observables: { balance },
  });

  test.each([
    ["midpoint", 2],
    [{ method: "midpoint", compose: 4 }, 4],
    [{ method: "gauss", stages: 3 }, 6],
  ])("has the order of %j", async (method, order) => {
    const scheme = await solver(driven, method);
    const steps = [0.2, 0.1, 0.05];
    const errors = steps.map((step) =>
      Math.abs(integrate(scheme, { step, from: 1, until: 5 }).observables.balance),
    );
    expect(Math.abs(slope(steps, errors) - order)).toBeLessThan(0.3);
  });

  test("may hold another, and decide an event", async () => {
    const model = canonical("p^2/2 - cos(q)", {
      observables: {
        gap: "integral(integral(-sin(q)) + initial(p)) - q + initial(q)",
        span: "t - initial(t)",
      },
      events: { enough: { when: "integral(2*t) > 8", stop: true } },
    });
    const scheme = await solver(model, { method: "gauss", stages: 3 });
    const options = { step: 0.07, from: 1, until: 9 };
    const expected = { gap: expect.closeTo(0, 10), span: expect.closeTo(2, 11) };
    expect(integrate(scheme, options).observables).toEqual(expected);
    expect((await ensemble(scheme, { ...options, paths: 2 })).mean).toMatchObject(expected);
  });

  test("gives Jarzynski's equality", async () => {
    const model = canonical("p^2/2 + (1 + 3*t)*q^2/2", {
      definitions: { W: "integral(3*q^2/2)" },
      observables: { weight: "exp(-W)" },
      initial: { q: "normal(0, 1)", p: "normal(0, 1)" },
    });
    const { mean, standardError } = await ensemble(await compile(model), {
      step: 0.01,
      until: 1,
      paths: 40_000,
      seed: 1,
    });
    expect(Math.abs(mean.weight - 0.5)).toBeLessThan(4 * standardError.weight);
  });
});

test("the past is kept for arrays, inside sums, with velocities and on a structure matrix", async () => {
  const chain = {
    coordinates: "q[1:3]",
    velocities: "v[1:3]",
    lagrangian: "sum(v[i]^2 - q[i]^4, i, 1, 3)",
    definitions: { "moved[i]": "integral(v[i])", start: "initial(v)" },
    observables: {
      "gap[i]": "moved[i] - q[i] + initial(q[i])",
      total: "sum(integral(v[j]*v[j]), j, 1, 3) - integral(dot(v, v))",
      first: "start[2]",
    },
    initial: { "q[i]": "i/3", v: [0, 0.5, 1] },
  };
  const method = { method: "gauss", stages: 3 };
  const { observables } = integrate(await solver(chain, method), { step: 0.02, until: 2 });
  expect(observables).toMatchObject({
    "gap[3]": expect.closeTo(0, 9),
    total: expect.closeTo(0, 12),
    first: 0.5,
  });

  const body = {
    state: "m[1:3]",
    brackets: { "m[1], m[2]": "m[3]", "m[2], m[3]": "m[1]", "m[3], m[1]": "m[2]" },
    hamiltonian: "m[1]^2 + 2*m[2]^2",
    observables: { "start[i]": "initial(m[i])", change: "integral(4*m[2]*m[3]) - m[1]" },
    initial: { m: [1, 2, 3] },
  };
  const spun = integrate(await solver(body, method), { step: 0.005, until: 1 }).observables;
  expect(spun).toMatchObject({ "start[2]": 2, change: expect.closeTo(-1, 8) });
});

describe("a run backward", () => {
  const stiff = {
    state: ["x", "y"],
    linear: [
      [-0.3, 2],
      [-2, 0],
    ],
    structure: [
      [0, 1],
      [-1, 0],
    ],
    hamiltonian: "cos(x) + x*y^2/4",
    initial: { x: 0.5, y: 0.2 },
  };
  const pendulum = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    hamiltonian: "(u^2 + v^2)/2 + y",
    constraints: ["x^2 + y^2 - 1"],
    projectInitial: true,
    initial: { x: 0.6, y: -0.8, u: 0.4, v: 0.3 },
  };
  const toda = {
    matrix: "W[1:3, 1:3]",
    algebra: "symmetric",
    lax: "upper(W) - lower(W)",
    initial: {
      W: [
        [1, 0.5, 0],
        [0.5, 0, 1],
        [0, 1, -1],
      ],
    },
  };
  const damped = canonical("p^2/2 - cos(q) + q*sin(t)", { friction: 0.5 });

  test.each([
    ["separable", PROBLEMS.pendulum.model, /./],
    ["damped", damped, /baoab|gjf|conformal|generating/],
    ["Poisson", { ...rigidBody, noise: undefined }, /splitting|orthogonal|energy/],
    ["stiff", stiff, /exponential/],
    ["constrained", pendulum, /./],
    ["isospectral", toda, /isospectral|toda/],
  ])("undoes a forward run of the %s model, with each of its methods", async (_, model, wanted) => {
    const { apply } = await listMethods(model);
    const ids = apply.map(({ method }) => method).filter((id) => wanted.test(id));
    expect(ids.length).toBeGreaterThan(0);
    for (const id of ids) {
      const scheme = await compile(model, id);
      const start = integrate(scheme, { step: 1, until: 0 }).state;
      const { state } = integrate(scheme, { step: 0.001, until: 0.4005 });
      const back = { step: 0.001, from: 0.4005, until: 0, initial: state };
      const { mean } = await ensemble(scheme, { ...back, step: -0.001, paths: 1 });
      const tolerance = scheme.order.ode > 1 ? 1e-5 : 1e-2;
      for (const [name, value] of Object.entries(integrate(scheme, back).state)) {
        expect(Math.abs(value - start[name]), id).toBeLessThan(tolerance);
        expect(mean[name], id).toBeCloseTo(value, 9);
      }
    }
  });

  test("has its records and averages at the right times", async () => {
    const scheme = await compile(canonical("p^2/2", { observables: { time: "t" } }));
    const options = { step: 1, until: -3.5, every: 2, averageFrom: -2 };
    const { trajectory, timeAverage } = integrate(scheme, options);
    expect([...trajectory.t]).toEqual([0, -2, -3.5]);
    expect(timeAverage.time).toBe(-3.25);
    expect((await ensemble(scheme, { ...options, paths: 1 })).timeAverage.mean.time).toBe(-3.25);
  });

  test("is refused with noise", async () => {
    const scheme = await compile(PROBLEMS.doubleWell.model);
    expect(() => integrate(scheme, { step: 0.1, until: -1 })).toThrow(/cannot run backward/);
  });
});
