/** The explicit baselines that expand the solution about the old state. */
import { half, multiply, subtract } from "../../algebra/arithmetic.js";
import { ONE } from "../../algebra/expression.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/vector.js";
import { commutator, noisesAreInert, noisesCommute } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import { StepDraft } from "../draft.js";
import { defineMethod, ordersFor } from "../method.js";
import { terms } from "../options.js";
import { KLOEDEN_PLATEN } from "../references.js";
import { stepField, unlessDissipative } from "./common.js";

/** f_r for each noise that is not a family. */
function separateFields(system: System): Vector[] {
  return system.noises
    .filter(({ shape }) => shape.length === 0)
    .map((noise) => system.field(noise.driven(ONE)));
}

export const eulerMaruyama = defineMethod({
  id: "euler-maruyama",
  summary: "Euler's method on the Itô form",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  derive(given) {
    // A family may stay whole if it adds nothing to the Itô correction.
    const families = given.noises.filter(({ shape }) => shape.length > 0);
    const staysWhole = families.every((family) => noisesAreInert(given, [family]));
    const system = staysWhole ? given : given.withSeparateNoises();
    const draft = new StepDraft(system);

    const corrections = separateFields(system).map((f) =>
      scaleVector(half(draft.h), system.derivativeAlong(f, f)),
    );
    const next = addVectors(system.current, addVectors(stepField(draft), ...corrections));
    return {
      ...draft.complete(draft.assign(system.state, "next", next), { order: 0.5 }),
      order: ordersFor(system, { strong: noisesAreInert(given) ? 1 : 0.5, weak: 1, ode: 1 }),
      preserves: unlessDissipative(system, "linear invariants"),
    };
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
    const kick = system.field(system.driven(dW));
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
    const next = addVectors(system.current, addVectors(stepField(draft), symmetric, ...areas));
    return {
      ...draft.complete(draft.assign(system.state, "next", next), { order: 1, ...options }),
      order: ordersFor(system, { strong: 1, weak: 1, ode: 1 }),
      preserves: unlessDissipative(system, "linear invariants"),
    };
  },
});
