import { compile } from "darboux";
import { minimize } from "darboux/runtime";
import { expect, test } from "vitest";
import { largestGap } from "../../helpers/measure.js";

/** A problem in the numbers u and v, for coordinates in the units L and K and an objective in E. */
const inUnits = ({ initial: [u, v], minimize: objective, ...more }) =>
  compile({
    parameters: { E: 1, L: 1, K: 1 },
    coordinates: ["x", "y"],
    definitions: { u: "x/L", v: "y/K" },
    minimize: `E*(${objective})`,
    initial: { x: `${u}*L`, y: `${v}*K` },
    ...more,
  });

const UNITS = [
  [1, 1],
  [1.6e-19, 1],
  [1e-21, 3e-10],
  [1e-30, 1e12],
  [1, 1.5e11],
  [1, 1e-9],
  [1e-5, 1],
  [2e33, 1.5e11],
  [1e20, 1],
];

const BOWL = { minimize: "(u - 1)^2 + 2*(v - 2)^2", initial: [0, 0] };
const BANANA = "(1 - u)^2 + 100*(v - u^2)^2";

test.each([
  ["a bowl", BOWL, [1, 2]],
  ["a bowl at the origin", { minimize: "u^2 + u*v + v^2", initial: [1, 0] }, [0, 0]],
  ["Rosenbrock's valley", { minimize: BANANA, initial: [-1.2, 1] }, [1, 1]],
  ["a steep start", { minimize: "exp(u) - 2*u + v^2", initial: [30, 1] }, [Math.LN2, 0]],
  ["a pair of atoms", { minimize: "u^-12 - 2*u^-6 + (v - u)^2", initial: [1.3, 1] }, [1, 1]],
  [
    "a circle",
    { minimize: "-3*u - 4*v", constraints: ["u^2 + v^2 = 1"], initial: [1, 0] },
    [0.6, 0.8],
  ],
  [
    "a circle, where the gradient vanishes",
    { minimize: "u^2", constraints: ["u^2 + v^2 = 1"], initial: [0.6, 0.8] },
    [0, 1],
  ],
  ["a wall that holds", { ...BOWL, inequalities: ["y <= K"] }, [1, 1]],
  ["walls that are left again", { ...BOWL, inequalities: ["u <= 1.01", "v <= 2.01"] }, [1, 2]],
])("the minimum of %s is the same in all units", async (_, problem, [u, v]) => {
  const scheme = await inUnits(problem);
  for (const [E, L] of UNITS) {
    const { converged, state } = minimize(scheme, { parameters: { E, L, K: L } });
    const gap = largestGap({ u: state.x / L, v: state.y / L }, { u, v });
    expect({ E, L, converged, gap }).toEqual({ E, L, converged: true, gap: expect.closeTo(0, 6) });
  }
});

test("a flat minimum is found in all units", async () => {
  const scheme = await inUnits({ minimize: "(u - 1)^4 + v^4", initial: [0, 1] });
  for (const [E, L] of UNITS) {
    const { converged, state } = minimize(scheme, { parameters: { E, L, K: L } });
    expect({ E, L, converged }).toEqual({ E, L, converged: true });
    expect(largestGap({ u: state.x / L, v: state.y / L }, { u: 1, v: 0 })).toBeLessThan(2e-3);
  }
});

test("a rotation is found for an objective in joules", async () => {
  const scheme = await compile({
    coordinates: "X[1:2, 1:2]",
    group: "SO",
    minimize: "-1e-20*(3*X[1,1] + 4*X[2,1])",
    initial: { X: "identity" },
  });
  const { converged, state } = minimize(scheme);
  expect([converged, state["X[2,1]"]]).toEqual([true, expect.closeTo(0.8, 9)]);
});

test("coordinates in unlike units converge with a metric, and say so without one", async () => {
  const problem = { ...BOWL, inequalities: ["x >= -1"] };
  const options = { parameters: { K: 1e10 }, maxIterations: 300 };
  expect(minimize(await inUnits(problem), options)).toMatchObject({
    converged: false,
    failure: expect.stringContaining('give a "metric"'),
  });
  const { converged, state } = minimize(
    await inUnits({ ...problem, metric: [1, "K^-2"] }),
    options,
  );
  expect([converged, state.y / 1e10]).toEqual([true, expect.closeTo(2, 8)]);
});
