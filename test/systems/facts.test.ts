import { expect, test } from "vitest";
import { schemesOf } from "../../generator/methods/selection.js";
import { readModel } from "../../generator/model/read.js";
import { describeSystem } from "../../generator/systems/facts.js";
import { System } from "../../generator/systems/system.js";
import { canonical, rigidBody } from "../helpers/models.js";

const parameters = { a: 0 };

test.each([
  [canonical("p^2 + q^4"), "canonical, separable, no noise", "verlet"],
  [canonical("(p + q)^2 + (p - q)^2"), "canonical, separable, no noise", "verlet"],
  [canonical("p^2 + a*q*p", { parameters }), "canonical, not separable, no noise", "midpoint"],
  [
    canonical("p^2 + q*sin(t)", { noise: ["q*t", "p"] }),
    "canonical, separable, time-dependent, 2 commuting additive noises",
    "verlet",
  ],
  [
    canonical("p^2", { noise: ["sin(q)", "q^2"] }),
    "canonical, separable, 2 commuting multiplicative noises",
    "verlet",
  ],
  [
    canonical("p^2", { parameters, noise: ["q^2", "a*p^2"] }),
    "canonical, separable, 2 non-commuting multiplicative noises",
    "verlet",
  ],
  [
    canonical("p^2", { noise: ["abs(q)"] }),
    "canonical, separable, 1 multiplicative noise",
    "verlet",
  ],
  [
    canonical("p^2", { parameters, friction: "a", noise: ["q"] }),
    "Langevin, separable, 1 additive noise",
    "baoab",
  ],
  [
    canonical("p^2", { friction: 1, noise: ["q^2"] }),
    "Langevin, separable, 1 multiplicative noise",
    "generating-function",
  ],
  [
    canonical("p^2", { noise: [{ for: "k = 1:2", hamiltonian: "sin(k*q + p)" }] }),
    "canonical, not separable, 2 non-commuting multiplicative noises",
    "midpoint",
  ],
  [rigidBody, "Poisson, 1 multiplicative noise", "lie-poisson-splitting"],
])(
  "structure %# is detected for all parameter values, and picks a method",
  (model, facts, method) => {
    const system = new System(readModel(model));
    expect(describeSystem(system).join(", ")).toBe(facts);
    const { requests, note } = schemesOf(system);
    expect(requests.map((request) => request.method)).toEqual([method]);
    expect(note).toContain(`"solver" is ${method}: it `);
  },
);
