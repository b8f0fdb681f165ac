import { mentions } from "../../algebra/graph/traverse.js";
import { POISSON_STRUCTURE, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { ENERGY, EVERY_CASIMIR } from "../../guarantees/invariants.js";
import {
  dependsOnTime,
  hasConstantStructure,
  isConservative,
  noisesCommute,
} from "../../systems/facts.js";
import { isSingleIntegrand } from "../../systems/single-integrand.js";
import type { System } from "../../systems/system.js";
import { ordersFor, type Orders } from "../framework/method.js";

/** The strong order of a method that reads only ΔW, and is right for a single noise. */
export function orderWithoutAreas(system: System): number {
  return noisesCommute(system) ? 1 : 0.5;
}

/** For a method that treats ΔW as it does h, and takes t at the middle of the step. */
export function ordersOnRandomClock(system: System, ode: number): Orders {
  const strong = isSingleIntegrand(system) ? Math.floor(ode / 2) : orderWithoutAreas(system);
  return ordersFor(system, {
    strong,
    weak: 1,
    ode: dependsOnTime(system) ? Math.min(2, ode) : ode,
  });
}

/** For a method that keeps h H_0 + Σ ΔW_r H_r, which keeps H_0 if that is a multiple of it. */
export function energyIfConserved(system: System): Guarantee[] {
  return isSingleIntegrand(system) && !mentions([system.time])(system.model.hamiltonian)
    ? [ENERGY]
    : [];
}

export function unlessDissipative(system: System, ...guarantees: Guarantee[]): Guarantee[] {
  return isConservative(system) ? guarantees : [];
}

/** What a symplectic method that suits any vector field keeps, which needs B to be constant. */
export function constantForm(system: System): Guarantee[] {
  if (system.isCanonical) return [SYMPLECTIC_FORM];
  return hasConstantStructure(system) ? [POISSON_STRUCTURE, EVERY_CASIMIR] : [];
}
