/** What a scheme reports beside the model's own quantities: its modified energy, and its tangents. */
import { half, multiply } from "../../algebra/graph/arithmetic.js";
import { constant, ONE } from "../../algebra/graph/expression.js";
import type { Statement } from "../../kernel/language/statements.js";
import type { Quantity } from "../../model/core.js";
import type { Model } from "../../model/model.js";
import type { Derivation, Observation } from "../framework/method.js";
import { MODIFIED_ENERGY, sumModifiedTerms } from "../modified/option.js";

/** Each list follows the model's list of that name. */
export interface AddedQuantities {
  readonly invariants: readonly Quantity[];
  readonly observables: readonly Quantity[];
  /** These come before all the values. */
  readonly statements: readonly Statement[];
}

export const NOTHING_ADDED: AddedQuantities = { invariants: [], observables: [], statements: [] };

function modifiedEnergy(model: Model, { modified, step }: Derivation): Observation {
  if (!modified) return { statements: [], quantities: [] };
  const { statements, results } = sumModifiedTerms(modified, step.size);
  // The canonical Hamiltonian of amplitudes is half their energy.
  const energy = model.invariants.at(0)?.value ?? model.hamiltonian;
  const factor = half(energy) === model.hamiltonian ? constant(2) : ONE;
  return {
    statements,
    quantities: [{ name: MODIFIED_ENERGY, value: multiply(factor, results[0]) }],
  };
}

export function quantitiesAddedBy(derivation: Derivation, model: Model): AddedQuantities {
  const { statements, quantities: invariants } = modifiedEnergy(model, derivation);
  if (!derivation.tangents) return { invariants, observables: [], statements };
  const quantities = [...model.invariants, ...invariants, ...model.observables];
  const ofTangents = derivation.tangents.observe({ statements, quantities });
  return { invariants, observables: ofTangents.quantities, statements: ofTangents.statements };
}
