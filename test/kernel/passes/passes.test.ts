import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { withShortRoutines } from "../../../generator/kernel/passes/split.js";
import { stronglyConnectedComponents } from "../../../generator/kernel/solves/components.js";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { largestGap } from "../../helpers/measure.js";
import { canonical, gf, PROBLEMS, solver } from "../../helpers/models.js";

function compiled(model, scheme) {
  const read = readModel({ ...model, schemes: { scheme } });
  return compileScheme(read, read.schemes[0]);
}

const ring = (hamiltonian, boundary = "periodic") => ({
  coordinates: "q[1:40]",
  momenta: "p[1:40]",
  boundary,
  hamiltonian,
  initial: { "q[i]": "sin(i)", p: 0 },
});

test("components come after those that they need", () => {
  expect(stronglyConnectedComponents([[1], [2], [1, 3], [], [4, 0]])).toEqual([
    [3],
    [1, 2],
    [0],
    [4],
  ]);
});

describe("equations", () => {
  test.each([
    ["p^2/2 - cos(q)", "symplectic-euler", []],
    ["p^2/2 - cos(q)", "verlet", []],
    ["p^2*(sin(q)^2 + cos(q)^2)/2 + q^4", "verlet", []],
    ["p^2/2 + sin(q)*p", "symplectic-euler", []],
    ["p^2 + q*p + q^2", "midpoint", []],
    ["p^2/2 - cos(q)", "midpoint", [[1]]],
    ["p^4*(1 + q^2)", "symplectic-euler", [[1]]],
    ["p^4*(1 + q^2)", "midpoint", [[1, 1]]],
  ])("of %s under %s iterate on %j", (hamiltonian, method, lengths) => {
    const { program } = compiled(canonical(hamiltonian), method);
    expect(program.solvers.map((solve) => solve.shape.lengths)).toEqual(lengths);
  });

  test.each([
    ["sum(p[i]^2 + (q[i+1] - q[i])^4, i, 1, 40)", { sites: 40, reach: 1, isCyclic: true }],
    [
      "sum(p[i]^2, i, 1, 40) + sum((q[i+2] - q[i])^4, i, 1, 38)",
      { sites: 40, reach: 2, isCyclic: false },
    ],
  ])("of %s are found to be banded", (hamiltonian, coupling) => {
    expect(compiled(ring(hamiltonian), "midpoint").program.solvers[0].shape).toMatchObject(
      coupling,
    );
  });
});

describe("work", () => {
  test("on parameters and h leaves the step", () => {
    const model = canonical("p^2/(2*m) - exp(m)*sqrt(g/m)*cos(q)", { parameters: { m: 2, g: 3 } });
    const { step } = compiled(model, "symplectic-euler").operations;
    expect(step).toEqual({ additions: 2, multiplications: 2, divisions: 0, functions: 1 });
  });

  test("on the old coordinates leaves the sweeps", () => {
    const { step, sweep } = compiled(canonical("p^4*exp(sin(q))"), "symplectic-euler").operations;
    expect([step.functions, sweep.functions]).toEqual([3, 0]);
  });

  test("on a pair's force is done once for both its ends", () => {
    const model = {
      ...ring(
        "sum(p[i]^2, i, 1, 40) + sum(sum(cos(q[i] - q[j])*m[i]*m[j], j, 1, i - 1), i, 2, 40)",
      ),
      data: { m: Array.from({ length: 40 }, (_, k) => k + 1) },
    };
    const { step } = compiled(model, "verlet").operations;
    const [pairs, sites] = [(40 * 39) / 2, 40];
    expect(step.multiplications).toBeLessThanOrEqual(2 * pairs + 5 * sites);
  });

  test("on indices alone is tabulated", () => {
    const model = ring("sum(p[i]^2 + sin(i)*exp(-i)*q[i]^4, i, 1, 40)");
    expect(compiled(model, "symplectic-euler").operations.step.functions).toBe(0);
  });

  test.each([
    [PROBLEMS.pendulum.model, "verlet", 1],
    [PROBLEMS.synchrotron.model, "verlet", 2],
    [canonical("p^2/2 - cos(q)", { friction: 1, noise: ["q"] }), "baoab", 1],
    [ring("sum(p[i]^2/2 + exp(q[i] - q[i+1]), i, 1, 40)"), "verlet", 40],
  ])("at the end of a step serves the start of the next (%#)", (model, method, functions) => {
    expect(compiled(model, method).operations.step.functions).toBe(functions);
  });

  test("that a step inherits is redone for a shorter last step, and for each path", async () => {
    const scheme = await solver(PROBLEMS.pendulum.model, "verlet");
    const { state } = integrate(scheme, { step: 0.3, until: 0.9 });
    const expected = integrate(scheme, { step: 0.1, until: 0.1, initial: state }).state;
    for (const backend of ["simd", "typescript"]) {
      const { mean, variance } = await ensemble(scheme, {
        step: 0.3,
        until: 1,
        paths: 20,
        backend,
      });
      expect(largestGap(expected, mean)).toBeLessThan(1e-15);
      expect(variance.q).toBe(0);
    }
  });
});

test("a step too long for one function is split, and keeps its order and its Newton solve", async () => {
  const model = {
    coordinates: ["a", "b"],
    momenta: ["u", "v"],
    hamiltonian: "(u^2 + 2*v^2 - 2*u*v*cos(a - b))/(2 + 2*sin(a - b)^2) - 2*cos(a) - cos(b)",
    initial: { a: 1, b: 0.2, u: 0, v: 0.5 },
  };
  const request = gf({ order: 8 });
  expect(withShortRoutines(compiled(model, request).program).helpers.length).toBeGreaterThan(2);
  const scheme = await solver(model, request);
  const reference = integrate(await solver(model, gf({ order: 4 })), {
    step: 1e-3,
    until: 2,
  }).state;
  const error = (step) => largestGap(reference, integrate(scheme, { step, until: 2 }).state);
  expect(Math.log2(error(0.125) / error(0.0625))).toBeGreaterThan(7.8);

  const options = { step: 1, until: 2, initial: { a: 0.1, b: 0.02, u: 0, v: 0.05 } };
  const single = integrate(scheme, options);
  const { mean, diagnostics } = await ensemble(scheme, { ...options, paths: 2 });
  expect(single.diagnostics.newtonSolves).toBeGreaterThan(0);
  expect(diagnostics.newtonSolves).toBe(2 * single.diagnostics.newtonSolves);
  expect(largestGap(single.state, mean)).toBeLessThan(1e-14);
});
