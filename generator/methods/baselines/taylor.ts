/**
 * The baselines that come from the stochastic Taylor series of dy = f_0 dt + Σ f_r ∘dW_r. Below,
 * F = h f_0 + Σ ΔW_r f_r, and L_rs = (∂f_s/∂y) f_r.
 */
import { add, half, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO } from "../../algebra/graph/expression.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LINEAR_INVARIANTS } from "../../guarantees/invariants.js";
import { commutator, noiseDerivativesVanish, noisesCommute } from "../../systems/facts.js";
import { Objection, type System } from "../../systems/system.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, type Derivation } from "../framework/method.js";
import { terms } from "../framework/options.js";
import { unlessDissipative } from "../shared/claims.js";
import { KLOEDEN_PLATEN } from "../shared/references.js";

/** f_r for each noise that is not a family. */
function singleNoiseFields(system: System): Vector[] {
  return system.noises
    .filter(({ shape }) => shape.length === 0)
    .map((noise) => system.noiseField([ONE], [noise]));
}

/** A draft for the system, and the correction (h/2) Σ L_rr that the Itô form adds to h f_0. */
function itoForm(given: System): { draft: StepDraft; correction: Vector } {
  const coloured = given.noises.filter(({ correlationTime }) => correlationTime);
  if (!noiseDerivativesVanish(given, coloured)) {
    throw new Objection('it corrects for white noise, and this one has a "correlationTime"');
  }
  // A family of noises need not be written out if it adds nothing to the correction, or adds a loop.
  const families = given.noises.filter(({ shape }) => shape.length > 0);
  const ofFamilies = families
    .filter((family) => !noiseDerivativesVanish(given, [family]))
    .map((family) => family.selfDerivative());
  const staysWhole = ofFamilies.every((sum) => sum !== undefined);
  const system = staysWhole ? given : given.withSeparateNoises();
  const draft = new StepDraft(system);
  const ofSingles = singleNoiseFields(system).map((f) => system.derivativeAlong(f, f));
  const corrections = [...ofSingles, ...(staysWhole ? ofFamilies : [])].map((sum) =>
    scaleVector(half(draft.h), sum),
  );
  const zero = system.state.map(() => ZERO);
  return { draft, correction: addVectors(zero, ...corrections) };
}

/** Completes either of Euler's methods. The strong order is 1 only if every L_rs is 0. */
function eulerScheme(system: System, draft: StepDraft, next: Vector): Derivation {
  return {
    ...draft.complete(next, { order: 0.5, truncation: "none" }),
    order: ordersFor(system, { strong: noiseDerivativesVanish(system) ? 1 : 0.5, weak: 1, ode: 1 }),
    isIto: true,
    preserves: unlessDissipative(system, LINEAR_INVARIANTS),
  };
}

/** Y = y + F + (h/2) Σ L_rr */
export const eulerMaruyama = defineMethod({
  id: "euler-maruyama",
  summary: "Euler's method on the Itô form",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  generality: "fields",
  derive(given) {
    const { draft, correction } = itoForm(given);
    const { system } = draft;
    const next = addVectors(system.stateVector, addVectors(draft.field, correction));
    return eulerScheme(given, draft, draft.assign(system.state, "next", next));
  },
});

/** Y = y + h a(t + h, Y) + Σ ΔW_r f_r(t, y), with the Itô drift a = f_0 + ½ Σ L_rr. */
export const backwardEuler = defineMethod({
  id: "backward-euler",
  summary: "Euler's method on the Itô form, implicit in the drift",
  reference: KLOEDEN_PLATEN,
  options: {},
  conditions: [],
  generality: "fields",
  derive(given) {
    const { draft, correction } = itoForm(given);
    const { system } = draft;
    const drift = addVectors(scaleVector(draft.h, system.drift), correction);
    const noise = system.noiseField(draft.increments);
    const next = draft.solve(system.state, "next", system.stateVector, (Y) =>
      addVectors(drift.map(system.at(add(system.time, draft.h), Y)), noise),
    );
    return eulerScheme(given, draft, next);
  },
});

/** A_rs (L_rs − L_sr) for each pair r < s that does not commute. A_rs is their Lévy area. */
function areaTerms(draft: StepDraft): Vector[] {
  const { system, increments: dW } = draft;
  const fields = singleNoiseFields(system);
  const areas: Vector[] = [];
  for (let s = 0; s < fields.length; s++) {
    for (let r = 0; r < s; r++) {
      const bracket = commutator(system, fields[r], fields[s]);
      if (bracket.every((value) => system.zeroTest.isZero(value))) continue;
      const area = subtract(draft.integral([r + 1, s + 1]), half(multiply(dW[r], dW[s])));
      areas.push(scaleVector(area, bracket));
    }
  }
  return areas;
}

/** Y = y + F + Σ L_rs J_rs, where J_rs = ΔW_r ΔW_s/2 + A_rs. */
export const milstein = defineMethod({
  id: "milstein",
  summary: "The Taylor scheme of strong order 1",
  reference: KLOEDEN_PLATEN,
  options: { terms },
  conditions: [],
  generality: "fields",
  derive(given, options) {
    const commutes = noisesCommute(given);
    const system = commutes ? given : given.withSeparateNoises();
    const draft = new StepDraft(system);

    const noise = system.noiseField(draft.increments);
    const symmetric = system.derivativeAlong(noise, noise).map(half);
    const areas = commutes ? [] : areaTerms(draft);
    const next = addVectors(system.stateVector, addVectors(draft.field, symmetric, ...areas));
    return {
      ...draft.complete(draft.assign(system.state, "next", next), { order: 1, ...options }),
      order: ordersFor(system, { strong: 1, weak: 1, ode: 1 }),
      isIto: true,
      preserves: unlessDissipative(system, LINEAR_INVARIANTS),
    };
  },
});
