import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { readModel } from "../../generator/model/read.js";
import { gf, solver } from "../helpers/models.js";

const LATTICE = {
  coordinates: "q[1:2, 1:2]",
  momenta: "p[1:2, 1:2]",
  hamiltonian: "dot(p, p)/2 + sum(sum(q[i,j]^4, j, 1, 2), i, 1, 2)",
  initial: { "q[i,j]": "i/2 - j/3", p: 0.1 },
};
const FAMILY = { for: "i = 1:2, j = i:2", hamiltonian: "(i + 2*j)/9 * sin(q[i,j])" };
const MEMBERS = ["3/9 * sin(q[1,1])", "5/9 * sin(q[1,2])", "6/9 * sin(q[2,2])"];
const restrained = (restraint) => ({ method: "extended-phase-space", restraint });

async function endOf(noise, scheme) {
  const options = { step: 0.05, until: 0.5, seed: 3 };
  return integrate(await solver({ ...LATTICE, noise }, scheme), options).state;
}

test.each([
  ["verlet", "verlet"],
  [gf({ order: 1 }), gf({ order: 1 })],
  [restrained([1, "i + j/2"]), restrained([1, 1.5, 2, 3])],
])("noises over two ranges are their members, the last index fastest: %j", async (one, other) => {
  const state = await endOf([FAMILY], one);
  for (const [name, value] of Object.entries(await endOf(MEMBERS, other))) {
    expect(state[name], name).toBeCloseTo(value, 12);
  }
});

test("an item over two ranges gets one warning, and only if it moves nothing", () => {
  const warningsOf = (hamiltonian) =>
    readModel({ ...LATTICE, noise: { ...FAMILY, hamiltonian } }).warnings;
  expect(warningsOf("i + j")).toEqual([expect.stringContaining("Noise 1 has no effect")]);
  expect(warningsOf("1 + (i - 1)*q[i,j]")).toEqual([]);
});
