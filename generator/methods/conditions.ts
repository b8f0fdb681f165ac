/** Conditions that methods put on a system. Each says what is wrong, or returns false. */
import {
  dependsOnTime,
  hasConstantMass,
  hasDamping,
  hasFriction,
  isAdditive,
  isSeparable,
  noisesAreForces,
} from "../systems/facts.js";
import type { System } from "../systems/system.js";

export const canonical = (system: System) =>
  !system.isCanonical && "it needs coordinates and momenta, and this is a Poisson model";

export const undamped = (system: System) => hasDamping(system) && "it does not allow damping";

export const frictionless = (system: System) => hasFriction(system) && "it does not allow friction";

export const autonomous = (system: System) =>
  dependsOnTime(system) && "it needs a model that does not depend on t";

export const separable = (system: System) =>
  !isSeparable(system, system.model.hamiltonian) &&
  "it needs a Hamiltonian T(p) + U(q), and here ∂²H/∂q∂p is not zero";

export const constantMass = (system: System) =>
  !hasConstantMass(system) &&
  "it needs a quadratic kinetic energy, and here ∂²H/∂p² is not constant";

export function constantRandomForces(system: System): string | false {
  const culprit = system.noises.find(
    (noise) => !isAdditive(system, [noise]) || !noisesAreForces(system, [noise]),
  );
  return !!culprit && `it needs noises σ·q with constant σ, and noise ${culprit.first} is not one`;
}

export function additive(system: System): string | false {
  const culprit = system.noises.find((noise) => !isAdditive(system, [noise]));
  return !!culprit && `it needs additive noise, and noise ${culprit.first} depends on the state`;
}

export function randomForces(system: System): string | false {
  const culprit = system.noises.find((noise) => !noisesAreForces(system, [noise]));
  return !!culprit && `it needs noises that hold no momentum, and noise ${culprit.first} does`;
}

export function timelessVelocity(system: System): string | false {
  const [velocity] = system.halves(system.drift);
  const isTimed = velocity.some(system.zeroTest.dependenceOn([system.time]));
  return isTimed && "it needs a kinetic energy that does not depend on t";
}
