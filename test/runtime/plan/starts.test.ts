/** Random starts, and tables of starts. */
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { canonical, solver } from "../../helpers/models.js";

const PATHS = 20_000;

/** The means and variances of a model's start. */
async function startOf(model) {
  return ensemble(await compile(model), { step: 1, until: 0, paths: PATHS, seed: 1 });
}

const lattice = (more) => ({
  coordinates: "q[1:2, 1:3]",
  momenta: "p[1:2, 1:3]",
  hamiltonian: "sum(p .^ 2)/2",
  observables: {
    alongRow: "q[1,1]*q[1,2]",
    alongColumn: "q[1,1]*q[2,1]",
    withMomentum: "q[1,1]*p[1,1]",
  },
  ...more,
});

test("normal and uniform have their laws, and follow the parameters and each other", async () => {
  const initial = { q: "uniform(1, 1 + a)", p: "normal(q, 0.5)" };
  const observables = { fourth: "(p - q)^4" };
  const { mean, variance } = await startOf(
    canonical("p^2/2", { parameters: { a: 2 }, initial, observables }),
  );
  expect(mean.q).toBeCloseTo(2, 1.5);
  expect(variance.q).toBeCloseTo(1 / 3, 1.8);
  expect(variance.p).toBeCloseTo(1 / 3 + 1 / 4, 1.5);
  expect(mean.fourth).toBeCloseTo(3 / 16, 1.5);
});

test.each([
  [{ q: "normal(0, 1)" }],
  [{ "q[i]": "normal(0, 1)" }],
  [{ "q[i,j]": "normal(0, 1)" }],
  [{ "q[i]": "[0, 0, 0] + normal(0, 1)" }],
  [{ "q[i]": ["normal(0, 1)", "normal(0, 1)", "normal(0, 1)"] }],
  [{ "q[i,j]": "sum(normal(0, 1/2), k, 1, 4)" }],
  [{ "q[i]": "normal([0, 0, 0], 1)" }],
])("with %j each entry draws for itself", async (initial) => {
  const { mean, variance } = await startOf(lattice({ initial: { ...initial, p: "normal(0, 1)" } }));
  expect(variance["q[2,3]"]).toBeCloseTo(1, 1);
  for (const product of ["alongRow", "alongColumn", "withMomentum"])
    expect(mean[product]).toBeCloseTo(0, 1);
});

test("a definition draws once for each of its entries, however often it is used", async () => {
  const model = lattice({
    definitions: {
      "n[i = 1:2]": ["normal(0, 1)", "normal(0, 1)", "normal(0, 1)"],
      angle: "uniform(0, 2*pi)",
    },
    initial: { "q[i]": "n[i]/norm(n[i])", "p[i]": ["cos(angle)", "sin(angle)", 0] },
  });
  const observables = {
    ...model.observables,
    length: "norm(q[2])",
    speed: "norm(p[1])",
    gap: "p[1,1] - p[2,1]",
  };
  const { mean, variance } = await startOf({ ...model, observables });
  expect(variance.length + variance.speed + variance.gap).toBeLessThan(1e-28);
  expect(variance["q[1,3]"]).toBeCloseTo(1 / 3, 1.5);
  expect(mean.alongColumn).toBeCloseTo(0, 1.5);
});

test("the two parts of an amplitude share their draw", async () => {
  const model = {
    amplitudes: "psi[1:2]",
    hamiltonian: "abs(psi[1])^4",
    observables: { size: "abs(psi[2])" },
  };
  const { variance } = await startOf({ ...model, initial: { psi: "exp(I*uniform(0, 2*pi))" } });
  expect(variance.size).toBeLessThan(1e-28);
  expect(variance["psi[2].re"]).toBeCloseTo(0.5, 1.5);
});

test("a start depends only on the seed and the path, and leaves the noise as it is", async () => {
  const free = canonical("0*q", { noise: ["q"] });
  const random = await compile({ ...free, initial: { q: "normal(0, 1)", p: 0 } });
  const options = { step: 0.1, until: 1, seed: 7 };
  const path = integrate(random, { ...options, path: 12 });
  expect(path.state.p).toBeCloseTo(
    integrate(await compile(free), { ...options, path: 12, initial: { p: 0 } }).state.p,
    14,
  );
  for (const more of [
    { paths: 12, backend: "typescript" },
    { paths: 3000, step: 0.5, threads: 2 },
  ]) {
    const { outPaths } = await ensemble(random, { ...options, ...more, outPaths: true });
    expect(outPaths.values.q[11]).toBe(path.state.q);
  }
  expect(integrate(random, { ...options, initial: { q: 3 } }).state.q).toBe(3);
});

test("a table gives some variables, the others follow, and more paths go through it again", async () => {
  const scheme = await compile(canonical("p^2/2", { initial: { q: 1, p: "2*q" } }));
  const options = { step: 1, until: 1, starts: { q: [1, 2, 4] }, outPaths: true };
  expect([...(await ensemble(scheme, { ...options, paths: 6 })).outPaths.values.q]).toEqual([
    3, 6, 12, 3, 6, 12,
  ]);
  expect((await ensemble(scheme, options)).paths).toBe(3);
  expect(integrate(scheme, { step: 1, until: 1, starts: options.starts, path: 3 }).state.q).toBe(
    12,
  );
  await expect(ensemble(scheme, { ...options, paths: 4 })).rejects.toThrow(/multiple of 3/);
  await expect(ensemble(scheme, { ...options, starts: { x: [1] } })).rejects.toThrow(
    /no variable "x"/,
  );
  await expect(ensemble(scheme, { ...options, starts: { q: [1], p: [1, 2] } })).rejects.toThrow(
    /one length/,
  );
});

test("each random start is put on the constraints, and one that cannot start is named", async () => {
  const model = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    hamiltonian: "(u^2 + v^2)/2 + y",
    constraints: ["x^2 + y^2 - 1"],
    projectInitial: true,
    observables: { hidden: "x*u + y*v" },
    initial: { x: 0.6, y: 0.8, u: "normal(0, 1)", v: "normal(0, 1)" },
  };
  const options = { step: 0.1, until: 0, paths: 200, seed: 1 };
  expect((await ensemble(await compile(model), options)).variance.hidden).toBeLessThan(1e-28);
  const root = await compile(canonical("p^2/2", { initial: { q: "sqrt(normal(2, 1))", p: 0 } }));
  for (const threads of [1, 2]) {
    await expect(ensemble(root, { ...options, threads })).rejects.toThrow(
      /At the start of path \d+: .* initial q/,
    );
  }
});

test("paths that start apart are each held to their own energy", async () => {
  const model = canonical("p^2/2 + q^4", { initial: { q: "normal(0, 0.5)", p: "normal(0, 0.5)" } });
  const options = { step: 0.01, until: 20, paths: 200, seed: 1 };
  expect((await ensemble(await solver(model, "verlet"), options)).warnings).toEqual([]);
  const { warnings } = await ensemble(await solver(model, "euler-maruyama"), {
    ...options,
    until: 10,
  });
  expect(warnings).toEqual([expect.stringContaining('conserves "energy"')]);
});

test("a value that the starts would hide is refused, and a backward ensemble has no warning", async () => {
  const scheme = await solver(canonical("p^2/2 - cos(q)"), "verlet");
  const options = { step: 0.1, until: -1, starts: { q: [0.1, 0.2] } };
  await expect(ensemble(scheme, { ...options, initial: { q: 1 } })).rejects.toThrow(
    "already give q",
  );
  expect((await ensemble(scheme, { ...options, initial: { p: 1 } })).warnings).toEqual([]);
});
