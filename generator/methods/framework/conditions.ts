/** Conditions that methods put on a system. Each says what is wrong, or returns false. */
import { jacobiFault } from "../../model/checks/identities.js";
import {
  dependsOnTime,
  hasConstantMass,
  hasDamping,
  hasFriction,
  isAdditive,
  isAffine,
  isSeparable,
  noisesAreForces,
} from "../../systems/facts.js";
import { isSingleIntegrand } from "../../systems/single-integrand.js";
import { Objection, type System } from "../../systems/system.js";

export const canonical = (system: System) =>
  !system.isCanonical && "it needs coordinates and momenta";

export const hamiltonian = (system: System) =>
  system.model.kind !== "hamiltonian" &&
  `it needs one skew structure matrix, and this model is ${system.model.kind}`;

export function poisson(system: System): string | false {
  const fault = jacobiFault(system.model);
  return fault !== undefined && `it needs a Poisson structure, and ${fault}`;
}

export const undamped = (system: System) =>
  hasDamping(system) &&
  'it does not allow damping, but can be the "inner" of conformal-exponential';

export const frictionless = (system: System) => hasFriction(system) && "it does not allow friction";

export const noiseless = (system: System) => system.noiseCount > 0 && "it does not allow noise";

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

export const singleIntegrand = (system: System) =>
  !isSingleIntegrand(system) &&
  "it needs a model without t in which every noise is a multiple of the Hamiltonian";

export const affineStructure = (system: System) =>
  !isAffine(system, system.model.structure?.flat() ?? []) &&
  "it needs a structure matrix that is linear in the state";

/** A condition's verdict, or the objection that it raises. */
export function orObjection(verdict: () => string | false): string | false {
  try {
    return verdict();
  } catch (error) {
    if (error instanceof Objection) return error.message;
    throw error;
  }
}

/** The condition that a part of the derivation raises no objection. */
export function admitting(derive: (system: System) => unknown) {
  return (system: System): false => {
    derive(system);
    return false;
  };
}
