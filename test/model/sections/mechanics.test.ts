/** Lagrangians, brackets, amplitudes and starts, against the same equations written by hand. */
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, gf, solver } from "../../helpers/models.js";

const RUN = { step: 0.05, until: 1 };
const GAUSS = { method: "gauss", stages: 4 };
const run = async (model, scheme = GAUSS, more = {}) =>
  integrate(await solver(model, scheme), { ...RUN, ...more });

describe("a Lagrangian", () => {
  const cart = {
    parameters: { M: 2, m: 0.5, l: 1, g: 9.81 },
    coordinates: ["x", "theta"],
    velocities: ["v", "omega"],
    lagrangian: "(M + m)*v^2/2 + m*l*v*omega*cos(theta) + m*l^2*omega^2/2 + m*g*l*cos(theta)",
    initial: { x: 0, theta: 1, v: 0.2, omega: 0 },
  };

  test("moves as the Euler–Lagrange equations say", async () => {
    // From SciPy's DOP853.
    const { state, observables } = await run(cart, GAUSS, { step: 0.02, until: 5 });
    expect(state.x).toBeCloseTo(1.336540221723, 8);
    expect(observables.omega).toBeCloseTo(-0.08839131145882, 7);
  });

  test("keeps its velocities when a run moves a coordinate, and takes others", async () => {
    const start = (initial) => run(cart, "midpoint", { until: 0, initial });
    expect((await start({ theta: 2 })).observables.v).toBeCloseTo(0.2, 14);
    expect((await start({ omega: 3 })).observables.omega).toBeCloseTo(3, 14);
    expect((await start({ p_x: 7 })).state.p_x).toBe(7);
  });

  test("with constant masses is separable, in loops", async () => {
    const chain = {
      coordinates: "q[1:200]",
      velocities: "v[1:200]",
      lagrangian: "sum(i*v[i]^2/2 - q[i]^4/4, i, 1, 200)",
      initial: { q: 1, "v[i]": "1/i" },
    };
    const { state } = await run(chain, "verlet", { until: 0.05 });
    expect(state["q[2]"]).toBeCloseTo(1 + (0.05 * (1 - 0.025)) / 2, 14);
    await expect(solver(chain, "baoab")).resolves.toBeDefined();
  });

  test("may have a vector potential, and a mass matrix with a 0 on its diagonal", async () => {
    const plane = {
      coordinates: ["x", "y"],
      velocities: ["u", "v"],
      initial: { x: 1, y: 2, u: 0, v: 1 },
    };
    const charge = await run({ ...plane, lagrangian: "(u^2 + v^2)/2 + x*v" });
    expect(charge.observables.u).toBeCloseTo(Math.sin(1), 11);
    const mirror = await run({ ...plane, lagrangian: "u*v - x*y" });
    expect(mirror.state.x).toBeCloseTo(Math.cos(1), 11);
  });
});

test("initial values follow each other, t, and what a run gives", async () => {
  const model = {
    coordinates: "q[1:2, 1:2]",
    momenta: "p[1:2, 1:2]",
    hamiltonian: "dot(p, p)",
    initial: { "p[i]": "(1 + t)*q[i]", "q[1]": [1, 2], "q[2]": "-q[1]" },
  };
  const { state } = await run(model, "verlet", { from: 1, until: 1, initial: { "q[1,2]": 5 } });
  expect(Object.values(state)).toEqual([1, 5, -1, -5, 2, 10, -2, -10]);
});

describe("brackets", () => {
  const spins = (N, more = {}) => ({
    sizes: { N },
    state: "S[1:N, 1:3]",
    boundary: "periodic",
    brackets: {
      "S[i,1], S[i,2]": "S[i,3]",
      "S[i,2], S[i,3]": "S[i,1]",
      "S[i,3], S[i,1]": "S[i,2]",
    },
    hamiltonian: "-sum(dot(S[i], S[i+1]), i, 1, N)",
    casimirs: { "length[i]": "dot(S[i], S[i])" },
    initial: { "S[i]": "[0.6*cos(2*pi*i/N), 0.6*sin(2*pi*i/N), 0.8]" },
    ...more,
  });

  test.each([5, 40])("give a ring of %i spins its exact wave, and keep each length", async (N) => {
    const scheme = await solver(spins(N), GAUSS);
    const { state, invariants, warnings } = integrate(scheme, RUN);
    const frequency = 2 * 0.8 * (1 - Math.cos((2 * Math.PI) / N));
    expect(state[`S[${N},1]`]).toBeCloseTo(0.6 * Math.cos(frequency), 11);
    expect(invariants["length[3]"]).toBeCloseTo(1, 14);
    expect(warnings).toEqual([]);
    const { mean } = await ensemble(scheme, { ...RUN, paths: 2, threads: 1 });
    expect(mean["length[5]"]).toBeCloseTo(1, 14);
  });

  test("a lost array of Casimirs gets a few warnings", async () => {
    const twisted = spins(40, { initial: { "S[i]": "[cos(i^2), sin(i^2), 0.5]" } });
    const lost = await run(twisted, "euler-maruyama", { step: 0.2, until: 1 });
    expect(lost.warnings.filter((text) => text.includes("conserves"))).toHaveLength(5);
  });

  test.each([4, 20])("that are constant have a chart, for %i vortices", async (N) => {
    const vortices = {
      sizes: { N },
      state: ["x[1:N]", "y[1:N]"],
      brackets: { "x[i], y[i]": "1/i" },
      hamiltonian: "-sum(sum(i*j*log(hypot(x[i] - x[j], y[i] - y[j])), j, 1, i - 1), i, 2, N)/100",
      initial: { "x[i]": "i*cos(i)", "y[i]": "i*sin(i)" },
    };
    const scheme = await solver(vortices, gf({ order: 4 }));
    expect(scheme.preserves).toContain("the Poisson structure");
    expect(integrate(scheme, RUN).state["y[3]"]).toBeCloseTo(
      (await run(vortices)).state["y[3]"],
      9,
    );
  });

  test("that are given both ways round count once", async () => {
    const model = (brackets) => ({
      state: "u[1:40]",
      brackets,
      hamiltonian: "sum(cos(u))",
      initial: { "u[i]": "i/10" },
    });
    const both = await run(model({ "u[i], u[j]": "(j - i)/100" }));
    const upper = await run(model({ "u[i], u[j]": "if(j > i, (j - i)/100, 0)" }));
    expect(both.state["u[7]"]).toBeCloseTo(upper.state["u[7]"], 12);
    expect(both.state["u[7]"]).not.toBeCloseTo(0.7, 1);
  });

  test.each(["S[i+1,3]", "S[i,2]", "if(i == 33, S[i,2], 0)"])(
    "with %s break Jacobi's identity, and get a warning",
    async (value) => {
      const brackets = { "S[i,1], S[i,2]": value, "S[i,2], S[i,3]": "S[i,1]" };
      const { warnings } = await run(spins(40, { brackets, casimirs: {} }));
      expect(warnings.join()).toContain("Jacobi");
    },
  );
});

describe("amplitudes", () => {
  test("obey i dψ/dt = ∂H/∂ψ̄, and results name their parts", async () => {
    const model = {
      amplitudes: "psi[1:2]",
      definitions: { sy: "[[0, -I], [I, 0]]" },
      hamiltonian: "dot(conj(psi), sy*psi) + abs(psi[1])^2 + abs(psi[2])^2",
      observables: { z: "psi[1]^2" },
      initial: { psi: ["I", 0] },
    };
    const { state, observables, invariants } = await run(model);
    const [c, s] = [Math.cos(1), Math.sin(1)];
    expect(state["psi[1].re"]).toBeCloseTo(c * s, 11);
    expect(state["psi[2].im"]).toBeCloseTo(s * c, 11);
    expect(observables["z.im"]).toBeCloseTo(c * c * Math.sin(2), 11);
    expect(invariants.energy).toBeCloseTo(1, 13);
  });

  test("have a modified energy that is near their energy", async () => {
    const model = { amplitudes: "z", hamiltonian: "abs(z)^4", initial: { z: "exp(I)" } };
    const { invariants } = await run(model, { method: "midpoint", modifiedEnergy: 2 });
    expect(Object.values(invariants)).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 2)]);
  });

  test("couple to coordinates", async () => {
    const coupled = canonical("p^2/2 + q*abs(z)^2", {
      amplitudes: "z",
      initial: { q: 0, p: 1, z: 1 },
    });
    // q = t − t²/2, and the phase is −∫q dt.
    expect((await run(coupled, gf({ order: 6 }))).state["z.im"]).toBeCloseTo(-Math.sin(1 / 3), 9);
  });

  test("refuse data that make the Hamiltonian complex", async () => {
    const model = {
      data: {
        K: [
          [1, 2],
          [2, 0],
        ],
      },
      amplitudes: "z[1:2]",
      hamiltonian: "dot(conj(z), K*z)",
      initial: { z: 1 },
    };
    await expect(run(model)).resolves.toBeDefined();
    await expect(run(model, GAUSS, { data: { K: [1, 2, 3, 0] } })).rejects.toThrow("must be real");
  });
});
