/** Orders and guarantees that depend on the system, and that methods of several families claim. */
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

/** The strong order of a method that has order 1 for one noise, and uses no Lévy areas. */
export function orderWithoutAreas(system: System): number {
  return noisesCommute(system) ? 1 : 0.5;
}

/**
 * The orders of an ODE method of order `ode` that treats each ΔW as it does h, and takes t at the
 * middle of the step. If every noise is a multiple of H_0, its step is one of the ODE, of a random
 * length like √h. The strong order is then half the ODE order.
 */
export function ordersOnRandomClock(system: System, ode: number): Orders {
  const strong = isSingleIntegrand(system) ? Math.floor(ode / 2) : orderWithoutAreas(system);
  return ordersFor(system, {
    strong,
    weak: 1,
    ode: dependsOnTime(system) ? Math.min(2, ode) : ode,
  });
}

/** For a method that keeps h H_0 + Σ ΔW_r H_r. It keeps the energy if that sum is a multiple of H_0. */
export function energyIfConserved(system: System): Guarantee[] {
  const mentionsTime = mentions([system.time])(system.model.hamiltonian);
  return isSingleIntegrand(system) && !mentionsTime ? [ENERGY] : [];
}

/** The guarantees, unless the system has friction or damping. */
export function unlessDissipative(system: System, ...guarantees: Guarantee[]): Guarantee[] {
  return isConservative(system) ? guarantees : [];
}

/** The structure that a symplectic Runge–Kutta method keeps: none, unless the matrix B is constant. */
export function structureIfConstant(system: System): Guarantee[] {
  if (system.isCanonical) return [SYMPLECTIC_FORM];
  return hasConstantStructure(system) ? [POISSON_STRUCTURE, EVERY_CASIMIR] : [];
}
