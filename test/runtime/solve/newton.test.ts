import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { largestGap } from "../../helpers/measure.js";
import { canonical, gf, solver } from "../../helpers/models.js";

/** The end of one path, from each back end. */
async function bothEnds(scheme, options) {
  const single = integrate(scheme, options);
  const { mean, failed } = await ensemble(scheme, { ...options, paths: 1 });
  expect(failed).toBe(0);
  return { ends: [single.state, mean], newtonSolves: single.diagnostics.newtonSolves };
}

describe.each([
  ["sweeps", 0.1, "midpoint"],
  ["sweeps", 0.1, gf({ order: 1.5 })],
  ["Newton's method", 1.5, "midpoint"],
])("%s (h = %d, %j) reach round-off", (how, step, request) => {
  // q and p in units of a and b. The step is the same map at every scale.
  const model = canonical("a*b*(1 + (q/a)^2)*(1 + (p/b)^2)/2", {
    parameters: { a: 1, b: 1 },
    noise: ["a*b*sin(q/a)/10"],
    initial: { q: "0.7*a", p: 0 },
  });

  test.each([
    [1e6, 1e6],
    [1e-12, 1e-12],
    [1e6, 1e-12],
    [1e-12, 1e6],
  ])("with q of size %d and p of size %d", async (a, b) => {
    const scheme = await solver(model, request);
    const options = { step, until: 10 * step, seed: 1 };
    const { ends, newtonSolves } = await bothEnds(scheme, { ...options, parameters: { a, b } });
    expect(newtonSolves > 0).toBe(how !== "sweeps");
    for (const { q, p } of ends) {
      expect(largestGap(integrate(scheme, options).state, { q: q / a, p: p / b })).toBeLessThan(
        2e-14,
      );
    }
  });
});

test("a stiff step satisfies its own equations", async () => {
  const h = 0.5;
  const scheme = await solver(
    canonical("p^2/2 + 1e4*q^4/4", { initial: { q: 1, p: 0 } }),
    "midpoint",
  );
  const { ends, newtonSolves } = await bothEnds(scheme, { step: h, until: h });
  expect(newtonSolves).toBe(1);
  for (const { q, p } of ends) {
    expect(q).toBeCloseTo(1 + (h * p) / 2, 14);
    expect(p).toBeCloseTo(-h * 1e4 * ((1 + q) / 2) ** 3, 11);
  }
});

test.each(["periodic", "zero"])(
  "a stiff chain with %s ends is solved in its band",
  async (boundary) => {
    const N = 3001;
    const h = 0.5;
    const model = {
      coordinates: `q[1:${N}]`,
      momenta: `p[1:${N}]`,
      boundary,
      hamiltonian: `sum(p[i]^2/2 + 200*(q[i+1] - q[i])^2 + (q[i+1] - q[i])^4/4, i, 1, ${N})`,
      initial: { "q[i]": "sin(i^2)", p: 0 },
    };
    const scheme = await solver(model, "midpoint");
    const { ends, newtonSolves } = await bothEnds(scheme, { step: h, until: h });
    expect(newtonSolves).toBe(1);
    for (const end of ends) {
      const middle = (i) => (Math.sin(i * i) + end[`q[${i}]`]) / 2;
      const force = (stretch) => 400 * stretch + stretch ** 3;
      const beyondEnd = boundary === "zero" ? 0 : middle(1);
      const right = (i) => (i < N ? middle(i + 1) : beyondEnd);
      for (const i of [2, 1500, N - 1, N]) {
        const expected = h * (force(right(i) - middle(i)) - force(middle(i) - middle(i - 1)));
        expect(end[`p[${i}]`]).toBeCloseTo(expected, 11);
      }
    }
  },
);

test("rounding inside the force is not taken for a failure", async () => {
  const toda = canonical("p^2/2 + exp(q) - q", { initial: { q: 1e-5, p: 0 } });
  const { ends } = await bothEnds(await solver(toda, "midpoint"), { step: 0.5, until: 2000 });
  for (const { q, p } of ends) expect(Math.hypot(q, p) / 1e-5).toBeCloseTo(1, 4);
});

test.each([
  ["p^2/2 + (3/2 - q^2)^2", Math.sqrt(1.5)],
  ["p^2/2 + exp(q) - q", 0],
  ["p^2/2 + (1 - exp(-q))^2", 0],
])("%s comes to rest, where its force is all cancellation", async (hamiltonian, rest) => {
  for (const request of ["midpoint", gf({ order: 1 }), "gauss"]) {
    const scheme = await solver(canonical(hamiltonian, { friction: 1 }), request);
    const { ends } = await bothEnds(scheme, { step: 0.1, until: 300 });
    for (const { q } of ends) expect(q).toBeCloseTo(rest, 14);
  }
});

test("sweeps that begin by expanding do not settle on a far root", async () => {
  const scheme = await solver(canonical("p^2/2 - cos(q)"), "midpoint");
  for (let q = 0.5; q < 0.9; q += 0.004) {
    const { ends } = await bothEnds(scheme, { step: 4, until: 4, initial: { q, p: 0 } });
    for (const { p } of ends) expect(p / q).toBeCloseTo(-0.8, 1);
  }
});

test("a small entry of an array is solved beside a large one", async () => {
  const pair = {
    coordinates: "q[1:2]",
    momenta: "p[1:2]",
    hamiltonian: "sum(p[i]^2/2, i, 1, 2) + 8*q[2]^2",
    initial: { q: [1e8, 1e-8], p: [1e8, 0] },
  };
  const options = { step: 0.1, until: 1 };
  const alone = integrate(
    await solver(canonical("p^2/2 + 8*q^2", { initial: { q: 1, p: 0 } }), "midpoint"),
    options,
  );
  const { ends } = await bothEnds(await solver(pair, "midpoint"), options);
  for (const end of ends) expect(end["q[2]"] * 1e8).toBeCloseTo(alone.state.q, 13);
});

test("a state at rest at zero stays there", async () => {
  const scheme = await solver(canonical("p^2/2 + q^4", { initial: { q: 0, p: 0 } }), "midpoint");
  expect(integrate(scheme, { step: 1, until: 3 })).toMatchObject({
    state: { q: 0, p: 0 },
    diagnostics: { newtonSolves: 0 },
  });
});

describe.each(["simd", "typescript"])("on %s a step fails", (backend) => {
  const causeOf = async (model, method, step) =>
    (await ensemble(await solver(model, method), { step, until: step, paths: 1, backend }))
      .failures[0]?.cause;

  test("that has only a far root", async () => {
    // The midpoint m solves m − (h²/4) m³ = 1, whose positive roots vanish at h² = 16/27.
    const model = canonical("p^2/2 - q^4/4", { initial: { q: 1, p: 0 } });
    expect(await causeOf(model, "midpoint", 0.769)).toBeUndefined();
    expect(await causeOf(model, "midpoint", 0.771)).toContain("did not converge");
    expect(await causeOf(model, "midpoint", 3)).toContain("did not converge");
  });

  test("whose linear system is singular", async () => {
    const well = canonical("p^2/2 + (3/2 - q^2)^2", { friction: 1, initial: { q: 0, p: 1 } });
    expect(await causeOf(well, "conformal-langevin", 1 / Math.sqrt(3))).toContain("singular");
    const lattice = {
      coordinates: "q[1:4]",
      momenta: "p[1:4]",
      hamiltonian: "sum(p[i]^2/2 - q[i]^2, i, 1, 4)",
      initial: { q: 0, p: 1 },
    };
    expect(await causeOf(lattice, "conformal-langevin", 1)).toContain("singular");
    expect(await causeOf(lattice, "conformal-langevin", 2)).toBeUndefined();
  });
});
