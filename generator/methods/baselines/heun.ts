import { add, half } from "../../algebra/graph/arithmetic.js";
import { addVectors } from "../../algebra/linear/vector.js";
import { LINEAR_INVARIANTS } from "../../guarantees/invariants.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { orderWithoutAreas, unlessDissipative } from "../shared/claims.js";
import { KLOEDEN_PLATEN } from "../shared/references.js";

/** Y = y + (F(t, y) + F(t + h, y + F(t, y)))/2, where F = h f_0 + Σ ΔW_r f_r. */
export const heun = defineMethod({
  id: "heun",
  summary: "The explicit trapezoidal rule",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  generality: "fields",
  derive(system) {
    const draft = new StepDraft(system);
    const { state, stateVector: current, time } = system;
    const F = draft.field;

    const first = draft.assign(state, "change", F);
    const guess = draft.assign(state, "guess", addVectors(current, first));
    const second = F.map(system.at(add(time, draft.h), guess));
    const mean = addVectors(first, second).map(half);
    const next = draft.assign(state, "next", addVectors(current, mean));
    return {
      ...draft.complete(next, { order: 1 }),
      order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
      preserves: unlessDissipative(system, LINEAR_INVARIANTS),
    };
  },
});
