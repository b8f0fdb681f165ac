/** Runs that meet a tie, a tail, a contact or a removable singularity. */
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, gf, solver } from "../../helpers/models.js";

async function finalState(model, scheme, options) {
  const compiled = await solver(model, scheme);
  const { state, warnings } = integrate(compiled, options);
  const { mean } = await ensemble(compiled, { ...options, paths: 2, threads: 1 });
  return { state, mean, warnings };
}

const particle = (potential, q, p) => canonical(`p^2/2 + ${potential}`, { initial: { q, p } });

describe("at a tie", () => {
  test.each(["verlet", "midpoint", gf({ order: 6 })])(
    "softplus in pieces moves as the smooth formula does, with %j",
    async (scheme) => {
      const options = { step: 0.1, until: 0.3 };
      const pieces = particle("max(q, 0) + log1p(exp(-abs(q)))", 0, 0.5);
      const { state, mean } = await finalState(pieces, scheme, options);
      const smooth = await finalState(particle("log(1 + exp(q))", 0, 0.5), scheme, options);
      expect(state.p).toBeCloseTo(smooth.state.p, 14);
      expect(mean.p).toBeCloseTo(smooth.state.p, 14);
    },
  );

  test("a particle at rest in a kink stays there", async () => {
    const { state } = await finalState(particle("abs(q)", 0, 0), "midpoint", {
      step: 0.1,
      until: 1,
    });
    expect(state).toEqual({ q: 0, p: 0 });
  });

  test("nested ties in a chain give the force of the function that they spell", async () => {
    const chain = (V) => ({
      coordinates: "q[1:12]",
      momenta: "p[1:12]",
      hamiltonian: `dot(p, p)/2 + sum(i*sin(${V.replaceAll("d", "(q[i+1] - q[i])")}), i, 1, 11)`,
      initial: { q: 0, "p[i]": "cos(i)" },
    });
    const run = (V) => finalState(chain(V), gf({ order: 4 }), { step: 0.1, until: 0.1 });
    const [pieces, smooth] = [await run("max(max(d, 0), 0) + min(d, 0)"), await run("d")];
    expect(pieces.state["p[5]"]).toBeCloseTo(smooth.state["p[5]"], 14);
  });
});

test.each(["verlet", "gauss"])(
  "a path may start at the centre of a radial potential, with %s",
  async (scheme) => {
    const radial = {
      coordinates: "q[1:2]",
      momenta: "p[1:2]",
      hamiltonian: "dot(p, p)/2 + log(cosh(norm(q))) + sinc(hypot(q[1], q[2]))",
      initial: { q: 0, p: [0.6, 0.8] },
    };
    const options = { step: 0.1, until: 1 };
    const { mean } = await finalState(radial, scheme, options);
    const { state } = await finalState(particle("log(cosh(q)) + sinc(q)", 0, 1), scheme, options);
    expect(mean["q[2]"]).toBeCloseTo(0.8 * state.q, 13);
  },
);

describe("far out in a tail", () => {
  test.each([
    ["0.05*log(cosh(q/0.05))", 50, 0, -1],
    ["-1/(1 + exp((q - 1)/0.01))", 20, 2, 2],
    ["-1/cosh(q)^2", 900, 2, 2],
    ["exp(-exp(q))", 900, 2, 2],
  ])("the force of %s is finite", async (potential, q, p, expected) => {
    for (const scheme of ["verlet", gf({ order: 4 })]) {
      const options = { step: 0.25, until: 1 };
      const { state, mean } = await finalState(particle(potential, q, p), scheme, options);
      expect([state.p, mean.p]).toEqual([
        expect.closeTo(expected, 12),
        expect.closeTo(expected, 12),
      ]);
    }
  });

  test("a mixture of Gaussians pulls as its nearest member does", async () => {
    const model = {
      ...particle("-log(sum(exp(-(q - mu[i])^2/2), i, 1, 3))", 101, 0),
      data: { mu: [-3, 1, -1] },
    };
    const { state, mean } = await finalState(model, "verlet", { step: 0.001, until: 0.1 });
    expect(state.q).toBeCloseTo(1 + 100 * Math.cos(0.1), 6);
    expect(mean.energy).toBeCloseTo(5000, 3);
  });
});

test.each(["max(0, -q)^2.5", "max(-q, 0)^n", "sqrt(max(0, -q))^3"])(
  "outside the contact %s a particle is free, at order 6",
  async (potential) => {
    const model = { ...particle(potential, 1, -1), parameters: { n: 2.5 } };
    const { state } = await finalState(model, gf({ order: 6 }), { step: 0.125, until: 0.5 });
    expect(state).toEqual({ q: 0.5, p: -1 });
  },
);

describe("terms that cancel", () => {
  const short = { step: 0.001, until: 0.001 };

  test.each(["pi", "theta"])("a straight bond with the rest angle %s bends back", async (rest) => {
    const bond = (potential) => ({ ...particle(potential, 0, 0.5), parameters: { theta: "pi" } });
    const options = { step: 0.1, until: 1 };
    const { state } = await finalState(bond(`(acos(-cos(q)) - ${rest})^2/2`), "gauss", options);
    const harmonic = await finalState(bond("q^2/2"), "gauss", options);
    expect(state.q).toBeCloseTo(harmonic.state.q, 12);
  });

  test("log(1 + r)/r has its force at r = 1e-12", async () => {
    const { state, warnings } = await finalState(
      particle("-log(1 + q)/q", 1e-12, 0),
      "verlet",
      short,
    );
    expect(state.p).toBeCloseTo(-0.0005, 9);
    expect(warnings).toEqual([]);
  });

  test("a slow relativistic particle has its kinetic energy", async () => {
    const model = canonical("sqrt(p^2*c^2 + m^2*c^4) - m*c^2", {
      parameters: { m: 2, c: 3e8 },
      initial: { q: 0, p: 1 },
    });
    expect((await finalState(model, "verlet", short)).mean.energy).toBeCloseTo(0.25, 14);
  });

  test("a pendulum has its energy at a tiny amplitude", async () => {
    const { mean } = await finalState(particle("1 - cos(q)", 1e-9, 0), "verlet", short);
    expect(mean.energy / 5e-19).toBeCloseTo(1, 5);
  });

  test.each(["(q - sin(q))/q^3", "1/tanh(q) - 1/q"])(
    "%s has no safe form, and warns only near 0",
    async (potential) => {
      const compiled = await solver(particle(potential, 1, 0), "verlet");
      const warningsAt = (q, p) => integrate(compiled, { ...short, initial: { q, p } }).warnings;
      expect(warningsAt(1e-9, 0.3).join()).toMatch(/loses its digits/);
      expect(warningsAt(1e-9, 0).join()).toMatch(/loses its digits/);
      expect(warningsAt(0.5, 0)).toEqual([]);
    },
  );

  test("forces that balance at an equilibrium get no warning", async () => {
    const model = particle("1/q + exp(q - 1)", 1, 0);
    expect((await finalState(model, "verlet", short)).warnings).toEqual([]);
  });
});
