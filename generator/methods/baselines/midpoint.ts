import { add, half } from "../../algebra/graph/arithmetic.js";
import { ONE } from "../../algebra/graph/expression.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { QUADRATIC_INVARIANTS } from "../../guarantees/invariants.js";
import { isAdditive, isDriftAffineAlongNoises } from "../../systems/facts.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { truncation } from "../framework/options.js";
import { modifiedTermsOfSubSteps } from "../modified/stage-energy.js";
import { orderWithoutAreas, structureIfConstant, unlessDissipative } from "../shared/claims.js";
import { DENG_ANTON_WONG } from "../shared/references.js";
import { rungeKuttaStep } from "../shared/sub-step.js";

/** Y = y + F(t + h/2, (y + Y)/2), where F = h f_0 + Σ ΔW_r f_r. */
export const midpoint = defineMethod({
  id: "midpoint",
  summary: "The implicit midpoint rule",
  reference: `${DENG_ANTON_WONG}, (2.11)`,
  options: { truncation },
  conditions: [],
  generality: "fields",
  derive(system, options) {
    const draft = new StepDraft(system);
    const { state, stateVector: current, time } = system;

    const next = draft.solve(state, "next", current, (Y) =>
      draft.field.map(system.at(add(time, half(draft.h)), addVectors(current, Y).map(half))),
    );
    return {
      ...draft.complete(next, { order: 1, ...options }),
      order: ordersFor(system, {
        strong: orderWithoutAreas(system),
        // The step has h² f_0″(f_r, f_r)/8 in its mean, where the flow has twice that.
        weak: isAdditive(system) && isDriftAffineAlongNoises(system) ? 2 : 1,
        ode: 2,
      }),
      isSymmetric: true,
      suitsAnyFriction: true,
      modifiedTerms: modifiedTermsOfSubSteps(system, [rungeKuttaStep([[half(ONE)]], [ONE])]),
      preserves: unlessDissipative(system, ...structureIfConstant(system), QUADRATIC_INVARIANTS),
    };
  },
});
