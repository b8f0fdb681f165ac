import { hasDamping, hasFriction, noisesCommute } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { Property } from "../method.js";

/** The strong order of a method that reads only ΔW, and is right for a single noise. */
export function orderWithoutAreas(system: System): number {
  return noisesCommute(system) ? 1 : 0.5;
}

export function unlessDissipative(system: System, ...properties: Property[]): Property[] {
  return hasFriction(system) || hasDamping(system) ? [] : properties;
}
