import { integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { math } from "../../generator/algebra/numbers/mathjs.js";
import { brownianPath, drift, stepJacobian } from "../helpers/measure.js";
import { canonical, gf, PROBLEMS, rigidBody, solver } from "../helpers/models.js";

const plane = (hamiltonian, noise, more = {}) => ({
  coordinates: ["x", "y"],
  momenta: ["u", "v"],
  hamiltonian,
  noise,
  initial: { x: 0.7, y: -0.2, u: 0.3, v: 0.6 },
  ...more,
});
const tangled = plane("(u^2 + v^2)*(1 + x^2/4)/2 + x*v*sin(t) - cos(x - y)", [
  "sin(x*v)/2",
  "u*y^2/3",
]);
const langevin = plane("u^2 + u*v/2 + v^2 + (x^2 + y^2 - 1)^2 + x*y", ["x - y", "y/2"], {
  friction: 0.8,
});

/** The largest entry of MᵀJM − e^(−vh) J, for the Jacobian M of one step. */
function symplecticDefect(scheme, model) {
  const step = 0.1;
  const noise = brownianPath(2, step, 8, 11);
  const columns = stepJacobian(scheme, model.initial, { step, until: step, noise });
  const form = (a, b) => a[0] * b[2] + a[1] * b[3] - a[2] * b[0] - a[3] * b[1];
  const decay = Math.exp(-((model.friction ?? 0) + 2 * (model.damping ?? 0)) * step);
  const defects = columns.flatMap((a, i) =>
    columns.map((b, j) => form(a, b) - decay * (Number(j === i + 2) - Number(i === j + 2))),
  );
  return Math.max(...defects.map(Math.abs));
}

const BASELINES = ["euler-maruyama", "heun", "milstein", "midpoint"];
const GENERATED = [
  "symplectic-euler",
  { method: "symplectic-euler", alpha: 0 },
  gf({ order: 1 }),
  gf({ order: 1.5, alpha: 0.25 }),
  gf({ order: 2, alpha: 1 }),
  gf({ weakOrder: 2 }),
];

test.each([
  ...[...BASELINES, "verlet", ...GENERATED].map((request) => [request, tangled]),
  ...[...BASELINES, "baoab", "conformal-langevin", ...GENERATED].map((request) => [
    request,
    langevin,
  ]),
  [gf({ order: 1.5 }), { ...tangled, friction: 0.8 }],
  ...["midpoint", "energy-preserving"].map((inner) => [
    { method: "conformal-exponential", inner },
    { ...tangled, damping: 0.6 },
  ]),
  ["midpoint", { ...tangled, damping: 0.6 }],
  ["lie-poisson-splitting", plane("u^2 + u*x + x^2 - cos(y) + cosh(v)", ["x*u + x^2", "sin(y)"])],
  ...[
    "srk-w1",
    "srk-w2",
    "srk-s1",
    "gauss",
    "sprk-2",
    "sprk-3",
    "backward-euler",
    "energy-preserving",
    "exponential-discrete-gradient",
    "semi-explicit",
    { method: "semi-explicit", splitting: "lie", restraint: [2, 0.5, { x: 0.3 }] },
    "extended-phase-space",
    { method: "parametric-gauss", stages: 3, alpha: 0.05 },
  ].map((id) => [id, tangled]),
  ...["srk-w5", "srk-s4", "ssrk", "ssrk-b", "srk-explicit"].map((id) => [
    id,
    { ...tangled, noise: ["x*cos(t)", "v - y"] },
  ]),
  ...["srk-w3", "srk-w4", "srk-s2", "srk-s3"].map((id) => [
    id,
    plane("cosh(u + v) + v^2 - cos(x - y)", ["sin(x*y)", "y^3"]),
  ]),
])("%j is symplectic, or conformally so, exactly if it says so (%#)", async (request, model) => {
  const scheme = await solver(model, request);
  const defect = symplecticDefect(scheme, model);
  if (scheme.preserves.some((what) => what.includes("symplectic")))
    expect(defect).toBeLessThan(1e-10);
  else expect(defect).toBeGreaterThan(1e-6);
});

describe("over 10,000 steps", () => {
  const rotating = plane(
    "(u^2 + v^2)/2 + (x^2 + y^2)^2/4 + (x*u + y*v)^2/20",
    ["sin(x^2 + y^2)/5"],
    {
      invariants: { spin: "x*v - y*u" },
    },
  );
  const sliding = plane("(u^2 + v^2)/2 - cos(x - y)", ["sin(x - y)/4"], {
    invariants: { total: "u + v" },
  });

  test.each([
    ["midpoint", rotating, "spin"],
    [gf({ order: 1.5 }), rotating, "spin"],
    [gf({ weakOrder: 2 }), rotating, "spin"],
    ["semi-explicit", rotating, "spin"],
    [{ method: "semi-explicit", splitting: "lie" }, rotating, "spin"],
    ...["midpoint", "srk-w1", "srk-w2", "srk-s1", "gauss"].map((id) => [id, rigidBody, "sphere"]),
  ])("%j keeps a quadratic invariant, and Heun's method does not", async (request, model, name) => {
    const scheme = await solver(model, request);
    expect(scheme.preserves).toContain("quadratic invariants");
    expect(drift(scheme, name)).toBeLessThan(1e-13);
    expect(drift(await solver(model, "heun"), name)).toBeGreaterThan(1e-5);
  });

  test.each([
    "euler-maruyama",
    "heun",
    "milstein",
    "energy-preserving",
    { method: "semi-explicit", restraint: 0.5 },
  ])("%j keeps a linear invariant", async (method) => {
    const scheme = await solver(sliding, method);
    expect(scheme.preserves).toContain("linear invariants");
    expect(drift(scheme, "total")).toBeLessThan(1e-13);
    expect(drift(scheme, "energy")).toBeGreaterThan(1e-2);
  });
});

test.each([
  [1, 0.002, 0.0049],
  [2, 0.004, 0.0038],
])("Kubo, order %d, h = %d, has Deng, Anton and Wong's error %d", async (order, step, printed) => {
  const start = { initial: { q: 0, p: 1 } };
  const kubo = await solver(
    canonical("p^2 + q^2", { noise: ["0.15*(p^2 + q^2)"], ...start }),
    gf({ order, alpha: 1 }),
  );
  // From the same seed, this model's q is the Wiener path itself.
  const wiener = await solver(canonical("0", { noise: ["p"], ...start }), "euler-maruyama");
  let sum = 0;
  for (let path = 1; path <= 400; path++) {
    const options = { step, until: 100, seed: 1, path };
    const { q, p } = integrate(kubo, options).state;
    const angle = 200 + 0.3 * integrate(wiener, options).state.q;
    sum += Math.max(Math.abs(q - Math.sin(angle)), Math.abs(p - Math.cos(angle)));
  }
  expect(Math.abs(sum / 400 / printed - 1)).toBeLessThan(0.04);
});

test("conformal-langevin is Hong, Sun and Wang's (18), with a full mass matrix", async () => {
  const [h, v, dW] = [0.1, 0.8, [0.3, -0.2]];
  const { x, y, u, v: w } = langevin.initial;
  const s = 4 * (x * x + y * y - 1);
  const k = [h * (s * x + y) + dW[0], h * (s * y + x) - dW[0] + dW[1] / 2];
  const hessian = [
    [s + 8 * x * x, 8 * x * y + 1],
    [8 * x * y + 1, s + 8 * y * y],
  ];
  const M = [
    [2, 0.5],
    [0.5, 2],
  ];
  const A = math.add(math.identity([2]), math.multiply(hessian, M, (h * h) / 2));
  const X = math.lusolve(A, math.subtract([u, w], math.multiply(k, 1 + (v * h) / 2))).flat();
  const Q = math.add(
    [x, y],
    math.multiply(M, X, h * (1 - (v * h) / 2)),
    math.multiply(M, k, h / 2),
  );
  const expected = [...Q, ...math.multiply(X, Math.exp(-v * h))];

  const noise = { t: [0, h], w: dW.map((rise) => [0, rise]) };
  const { state } = integrate(await solver(langevin, "conformal-langevin"), {
    step: h,
    until: h,
    noise,
  });
  Object.values(state).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 14));
});

test("baoab is continuous where the friction is set to 0 at run time", async () => {
  const model = { ...PROBLEMS.doubleWell.model, friction: "v", parameters: { v: 1 } };
  const scheme = await solver(model, "baoab");
  const end = (v) => integrate(scheme, { step: 0.1, until: 1, seed: 1, parameters: { v } }).state.p;
  expect(end(0)).toBeCloseTo(end(1e-14), 12);
});

test("friction does not overflow in a long run", async () => {
  const scheme = await solver(PROBLEMS.doubleWell.model, gf({ order: 1 }));
  const { invariants } = integrate(scheme, { step: 0.05, until: 1000, seed: 1 });
  expect(invariants.energy).toBeLessThan(5);
});

test("damping shrinks a Casimir by its law, to second order", async () => {
  const scheme = await solver({ ...rigidBody, noise: [], damping: "t" }, "midpoint");
  const error = (step) => integrate(scheme, { step, until: 1 }).invariants.sphere - Math.exp(-1);
  expect(error(0.02) / error(0.01)).toBeCloseTo(4, 1);
  expect(Math.abs(error(0.01))).toBeLessThan(1e-3);
});
