/** The baselines that come from the stochastic Taylor series. */
import { add, half, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO } from "../../algebra/graph/expression.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LINEAR_INVARIANTS } from "../../guarantees/invariants.js";
import { commutator, noisesAreInert, noisesCommute } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, type Derivation } from "../framework/method.js";
import { terms } from "../framework/options.js";
import { KLOEDEN_PLATEN } from "../shared/references.js";
import { unlessDissipative } from "./common.js";

/** f_r for each noise that is not a family. */
function separateFields(system: System): Vector[] {
  return system.noises
    .filter(({ shape }) => shape.length === 0)
    .map((noise) => system.noiseField([ONE], [noise]));
}

/** A draft, and what the Itô form adds to h f_0: (h/2) Σ L_rr. */
function itoForm(given: System) {
  // A family may stay whole if it adds nothing to the correction.
  const families = given.noises.filter(({ shape }) => shape.length > 0);
  const staysWhole = families.every((family) => noisesAreInert(given, [family]));
  const system = staysWhole ? given : given.withSeparateNoises();
  const draft = new StepDraft(system);
  const parts = separateFields(system).map((f) =>
    scaleVector(half(draft.h), system.derivativeAlong(f, f)),
  );
  return {
    draft,
    system,
    correction: addVectors(
      system.state.map(() => ZERO),
      ...parts,
    ),
  };
}

function firstOrder(system: System, draft: StepDraft, next: Vector): Derivation {
  return {
    ...draft.complete(next, { order: 0.5, truncation: "none" }),
    order: ordersFor(system, { strong: noisesAreInert(system) ? 1 : 0.5, weak: 1, ode: 1 }),
    preserves: unlessDissipative(system, LINEAR_INVARIANTS),
  };
}

export const eulerMaruyama = defineMethod({
  id: "euler-maruyama",
  summary: "Euler's method on the Itô form",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  derive(given) {
    const { draft, system, correction } = itoForm(given);
    const next = addVectors(system.current, addVectors(draft.field, correction));
    return firstOrder(given, draft, draft.assign(system.state, "next", next));
  },
});

export const backwardEuler = defineMethod({
  id: "backward-euler",
  summary: "Euler's method on the Itô form, implicit in the drift",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  derive(given) {
    const { draft, system, correction } = itoForm(given);
    const drift = addVectors(scaleVector(draft.h, system.drift), correction);
    const kick = system.noiseField(draft.increments);
    const next = draft.solve(system.state, "next", system.current, (Y) =>
      addVectors(drift.map(system.at(add(system.time, draft.h), Y)), kick),
    );
    return firstOrder(given, draft, next);
  },
});

export const milstein = defineMethod({
  id: "milstein",
  summary: "The Taylor scheme of strong order 1",
  reference: KLOEDEN_PLATEN,
  options: { terms },
  conditions: [],
  derive(given, options) {
    const commutes = noisesCommute(given);
    const system = commutes ? given : given.withSeparateNoises();
    const draft = new StepDraft(system);
    const dW = draft.increments;

    // Σ L_rs J_rs is a symmetric part in ΔW, and a commutator for each Lévy area.
    const kick = system.noiseField(dW);
    const symmetric = system.derivativeAlong(kick, kick).map(half);
    const fields = commutes ? [] : separateFields(system);
    const areas = fields.flatMap((g, s) =>
      fields.slice(0, s).flatMap((f, r) => {
        const bracket = commutator(system, f, g);
        if (bracket.every((value) => system.zeroTest.isZero(value))) return [];
        const area = subtract(draft.integral([r + 1, s + 1]), half(multiply(dW[r], dW[s])));
        return [scaleVector(area, bracket)];
      }),
    );
    const next = addVectors(system.current, addVectors(draft.field, symmetric, ...areas));
    return {
      ...draft.complete(draft.assign(system.state, "next", next), { order: 1, ...options }),
      order: ordersFor(system, { strong: 1, weak: 1, ode: 1 }),
      preserves: unlessDissipative(system, LINEAR_INVARIANTS),
    };
  },
});
