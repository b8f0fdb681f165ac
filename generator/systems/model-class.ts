/** The class of a system, which decides the order conditions that a tableau must meet for it. */
import { generalEntry } from "../algebra/graph/arrays.js";
import { variable } from "../algebra/graph/expression.js";
import type { Vector } from "../algebra/linear/vector.js";
import type { NodeKind, Part } from "../algebra/series/trees.js";
import type { ModelClass } from "../tableaus/classes.js";
import { noisesCommute } from "./facts.js";
import type { System } from "./system.js";

const PARTS: readonly Part[] = ["q", "p"];

/** The positions in the state of the coordinates or the momenta. A Poisson model has all in both. */
export function positionsOf(system: System, part: Part): number[] {
  const all = [...system.state.keys()];
  if (!system.isCanonical) return all;
  const pairCount = system.coordinates.length;
  return part === "q" ? all.slice(0, pairCount) : all.slice(pairCount);
}

/** Which of q, p and t one part of a vector field depends on, or undefined if that part is zero. */
export function dependenciesOf(
  system: System,
  field: Vector,
  part: Part,
): NodeKind["dependsOn"] | undefined {
  const { zeroTest, state, time } = system;
  const values = positionsOf(system, part).map((k) => field[k]);
  if (values.every((value) => zeroTest.isZero(value))) return undefined;
  return (["q", "p", "t"] as const).filter((argument) => {
    const variables =
      argument === "t" ? [time] : positionsOf(system, argument).map((k) => state[k]);
    return values.some(zeroTest.dependenceOn(variables));
  });
}

/** The kinds of node that the system's trees can have: one for each part of a field that is not 0. */
export function classOf(system: System): ModelClass {
  const fields = [
    { isNoise: false, field: system.drift },
    { isNoise: true, field: system.arbitraryNoiseField() },
  ];
  const kinds: NodeKind[] = [];
  for (const { isNoise, field } of fields) {
    for (const part of PARTS) {
      const dependsOn = dependenciesOf(system, field, part);
      if (!dependsOn) continue;
      // Linearity is noted only for a velocity M⁻¹p, which makes the equation one of second order.
      const isVelocity = !isNoise && part === "q" && dependsOn.join() === "p";
      const isLinear = isVelocity && hasConstantJacobian(system, system.splitQP(field)[0]);
      kinds.push({ isNoise, part, dependsOn, isLinear });
    }
  }
  return { name: "this model", kinds, noises: system.noiseCount, commutes: noisesCommute(system) };
}

function hasConstantJacobian(system: System, values: Vector): boolean {
  const direction = system.state.map(({ shape }) => generalEntry(variable("u", shape)));
  return !system
    .derivativeAlong(direction, values)
    .some(system.zeroTest.dependenceOn(system.state));
}
