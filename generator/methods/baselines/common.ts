import { add, multiply } from "../../algebra/arithmetic.js";
import type { Expr } from "../../algebra/expression.js";
import { addVectors, scaleVector } from "../../algebra/vector.js";
import { hasDamping, hasFriction, noisesCommute } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { StepDraft } from "../draft.js";
import type { Property } from "../method.js";

/** K = h H_0 + Σ ΔW_r H_r */
export function stepHamiltonian({ system, h, increments }: StepDraft): Expr {
  return add(multiply(h, system.model.hamiltonian), system.driven(increments));
}

/** F = h f_0 + Σ ΔW_r f_r, with friction and damping inside f_0. */
export function stepField(draft: StepDraft): Expr[] {
  const { system, h } = draft;
  return addVectors(system.field(stepHamiltonian(draft)), scaleVector(h, system.dissipation));
}

/** The strong order of a method that reads only ΔW, and is right for a single noise. */
export function orderWithoutAreas(system: System): number {
  return noisesCommute(system) ? 1 : 0.5;
}

export function unlessDissipative(system: System, ...properties: Property[]): Property[] {
  return hasFriction(system) || hasDamping(system) ? [] : properties;
}
