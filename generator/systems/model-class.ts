/** The class of a system for order conditions, read off its derivatives. */
import { entry } from "../algebra/graph/arrays.js";
import { variable } from "../algebra/graph/expression.js";
import type { Vector } from "../algebra/linear/vector.js";
import type { NodeKind, Part } from "../algebra/series/trees.js";
import type { ModelClass } from "../tableaus/classes.js";
import { noisesCommute } from "./facts.js";
import type { System } from "./system.js";

/** The positions in the state of each part. A Poisson model has all its variables in both. */
export function positionsOf(system: System, part: Part): number[] {
  const pairs = system.coordinates.length;
  const all = system.state.map((_, k) => k);
  return system.isCanonical ? all.filter((k) => k < pairs === (part === "q")) : all;
}

/** What one part of a field depends on, or undefined if that part is zero. */
export function readsOf(
  system: System,
  field: Vector,
  part: Part,
): NodeKind["dependsOn"] | undefined {
  const { zeroTest, state, time } = system;
  const values = positionsOf(system, part).map((k) => field[k]);
  if (values.every((value) => zeroTest.isZero(value))) return undefined;
  return (["q", "p", "t"] as const).filter((read) => {
    const variables = read === "t" ? [time] : positionsOf(system, read).map((k) => state[k]);
    return values.some(zeroTest.dependenceOn(variables));
  });
}

export function classOf(system: System): ModelClass {
  const direction = system.state.map(({ shape }) => entry(variable("u", shape)));
  const fields = [system.drift, system.arbitraryField()];
  const kinds = fields.flatMap((field, colour) =>
    (["q", "p"] as const).flatMap((part): NodeKind[] => {
      const reads = readsOf(system, field, part);
      if (!reads) return [];
      // Only the velocity of a quadratic kinetic energy: it is what the second-order class adds.
      const isVelocity = colour === 0 && part === "q" && reads.join() === "p";
      const slopes = isVelocity ? system.derivativeAlong(direction, system.halves(field)[0]) : [];
      const isLinear = isVelocity && !slopes.some(system.zeroTest.dependenceOn(system.state));
      return [{ isNoise: colour > 0, part, dependsOn: reads, isLinear }];
    }),
  );
  return { name: "this model", kinds, noises: system.noiseCount, commutes: noisesCommute(system) };
}
