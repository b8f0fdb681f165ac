/** What the constrained methods share: the models that they take, and the claims that they make. */
import { CONSTRAINTS, HIDDEN_CONSTRAINTS } from "../../guarantees/constraints.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { QUADRATIC_MOMENTA } from "../../guarantees/invariants.js";
import type { System } from "../../systems/system.js";
import { canonical, frictionless, noiseless, undamped } from "../framework/conditions.js";
import type { Derivation } from "../framework/method.js";
import { modifiedTermsOfSubSteps } from "../modified/stage-energy.js";
import type { SubStep } from "../shared/sub-step.js";
import { ConstrainedDraft } from "./engine.js";

/** The part of a method's definition that says which models it takes. */
export const CONSTRAINED = {
  takes: "constraints",
  conditions: [canonical, noiseless, frictionless, undamped],
} as const;

/** The guarantees, if the model has constraints. The methods also run on a model without. */
export function ifConstrained({ model }: System, ...guarantees: Guarantee[]): Guarantee[] {
  return model.constraints.length > 0 ? guarantees : [];
}

/** The guarantees of a step that ends on the manifold g = f = 0. */
export function manifoldGuarantees(system: System): Guarantee[] {
  return ifConstrained(system, CONSTRAINTS, HIDDEN_CONSTRAINTS);
}

/** The scheme that takes some symplectic sub-steps in turn. The last must end on the manifold. */
export function symplecticScheme(
  system: System,
  subSteps: readonly SubStep[],
  { order, isSymmetric }: { order: number; isSymmetric: boolean },
): Derivation {
  const draft = new ConstrainedDraft(system);
  return {
    ...draft.completeAt(draft.advance(draft.start, subSteps)),
    order: { ode: order },
    isSymmetric,
    modifiedTerms: modifiedTermsOfSubSteps(system, subSteps),
    preserves: [...manifoldGuarantees(system), SYMPLECTIC_FORM, QUADRATIC_MOMENTA],
  };
}
