import { add, half } from "../../algebra/graph/arithmetic.js";
import { ONE, type Expr } from "../../algebra/graph/expression.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import { canonical, frictionless, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { truncation } from "../framework/options.js";
import { modifiedTermsOfSubSteps } from "../modified/stage-energy.js";
import { orderWithoutAreas } from "../shared/claims.js";
import { HAIRER_LUBICH_WANNER } from "../shared/references.js";
import { thetaStep } from "../shared/sub-step.js";

/**
 * With K = h H_0 + Σ ΔW_r H_r,
 *
 *     p½ = p − ½ K_q(t, q, p½)
 *     Q  = q + ½ (K_p(t, q, p½) + K_p(t + h, Q, p½))
 *     P  = p½ − ½ K_q(t + h, Q, p½)
 *
 * The two solves become assignments when K is separable.
 */
export const verlet = defineMethod({
  id: "verlet",
  summary: "Störmer–Verlet: kick, drift, kick",
  reference: HAIRER_LUBICH_WANNER,
  options: { truncation },
  conditions: [canonical, frictionless, undamped],
  derive(system, options) {
    const draft = new StepDraft(system);
    const { coordinates, momenta, time } = system;
    const endTime = add(time, draft.h);
    const [q, p] = system.splitQP(system.stateVector);
    const [drift, kick] = system.splitQP(draft.fieldByTerms.map(half));
    const at = (t: Expr, x: Vector, y: Vector) => system.at(t, [...x, ...y]);

    const pHalf = draft.solve(momenta, "half", p, (P) => kick.map(at(time, q, P)));
    const Q = draft.solve(coordinates, "next", q, (X) =>
      addVectors(drift.map(at(time, q, pHalf)), drift.map(at(endTime, X, pHalf))),
    );
    const P = draft.assign(momenta, "next", addVectors(pHalf, kick.map(at(endTime, Q, pHalf))));
    return {
      ...draft.complete([...Q, ...P], { order: 1, ...options }),
      order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
      isSymmetric: true,
      modifiedTerms: modifiedTermsOfSubSteps(system, [thetaStep(half(ONE))]),
      preserves: [SYMPLECTIC_FORM],
    };
  },
});
