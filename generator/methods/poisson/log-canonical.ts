/**
 * Methods for the log-canonical structure B_ij = b_ij y_i y_j of Lotka–Volterra systems. In ln y the
 * structure matrix is the constant b. Both methods solve for the change u in ln y:
 *
 *     u = b g(u),     y⁺ = y ⊙ exp(u)
 *
 * where ⊙ multiplies entry by entry, and g approximates y ⊙ ∇G for G = h H_0 + Σ ΔW_r H_r.
 * So y stays positive, and every Casimir α·ln y is conserved, whatever g is.
 */
import { add, divide, half, multiply } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, expc, isCall } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { matrixTimesVector, matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, multiplyVectors, type Vector } from "../../algebra/linear/vector.js";
import { inFull } from "../../algebra/print/formulas.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import { withoutVariables } from "../../algebra/rewrite/simplify.js";
import { termwise } from "../../algebra/rewrite/terms.js";
import { POISSON_STRUCTURE } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { EVERY_CASIMIR, POSITIVITY } from "../../guarantees/invariants.js";
import { symplecticBasis } from "../../systems/charts/product-form.js";
import { Objection, type System } from "../../systems/system.js";
import { energyIfConserved, orderWithoutAreas } from "../shared/claims.js";
import { raisesNoObjection, hamiltonian, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, type Derivation } from "../framework/method.js";
import { truncation, type Truncation } from "../framework/options.js";
import { WANG_WANG_CAO } from "../shared/references.js";
import { averagedGradient } from "./averaged-gradient.js";

/** The matrix b. Throws an objection if the structure is not log-canonical. */
function interactionMatrix({ model, state, time, zeroTest }: System): Matrix {
  const need = "it needs B_ij = b_ij y_i y_j with constant b";
  const B = model.structure;
  if (!B) throw new Objection(need);
  return matrixOf(state.length, (i, j) => {
    const b = withoutVariables(
      divide(B[i][j], multiply(state[i], state[j])),
      [time, ...state],
      zeroTest,
    );
    if (b) return b;
    throw new Objection(
      `${need}, and B[${i + 1},${j + 1}] = ${inFull(B[i][j])} is not of that form`,
    );
  });
}

/** y ⊙ exp(u) */
function timesExp(y: Vector, u: Vector): Expr[] {
  return y.map((value, k) => multiply(value, call("exp", u[k])));
}

/** y ⊙ ∇F, which is the gradient of F in ln y. */
function logarithmicGradient(system: System, F: Expr): Expr[] {
  return multiplyVectors(system.stateVector, system.gradient(F)).map(cancellation());
}

/** g = L ⊙ ∫₀¹ ∇G(y + s(y⁺ − y)) ds, with the logarithmic mean L = (y⁺ − y)/u. */
function gradientByLogarithmicMean(draft: StepDraft, G: Expr, u: Vector): Vector {
  const { system } = draft;
  const mentionsState = mentions(system.state);
  // The mean of 1/y is 1/L, so a term that is linear in ln y needs no averaging.
  const isLinearInLog = (term: Expr) =>
    isCall(term, "log") && !logarithmicGradient(system, term).some(mentionsState);
  const logTerms = termwise(mentionsState, (term) => (isLinearInLog(term) ? term : ZERO))(G);
  const otherTerms = termwise(mentionsState, (term) => (isLinearInLog(term) ? ZERO : term))(G);

  const L = multiplyVectors(system.stateVector, u.map(expc));
  const averaged = averagedGradient(draft, otherTerms, multiplyVectors(L, u));
  return addVectors(logarithmicGradient(system, logTerms), multiplyVectors(L, averaged));
}

/** g = m ⊙ ∇G(m), at the geometric mean m of y and y⁺. */
function gradientAtGeometricMean({ system }: StepDraft, G: Expr, u: Vector): Vector {
  const m = timesExp(system.stateVector, u.map(half));
  return logarithmicGradient(system, G).map(system.at(system.time, m));
}

/** The step for one choice of g, which gives it the `guarantees` beyond those of every choice. */
function logarithmicStep(
  system: System,
  options: { truncation: Truncation },
  g: (draft: StepDraft, G: Expr, u: Vector) => Vector,
  guarantees: readonly Guarantee[],
): Derivation {
  const draft = new StepDraft(system);
  const { state, stateVector: current, time, model } = system;
  const b = interactionMatrix(system);
  const G = system.at(add(time, half(draft.h)), current)(draft.hamiltonian);
  for (const y of state) draft.check(isPositive(y), `${y.name} must start positive, and is {}`, y);

  // u is a relative change, so its tolerance is absolute.
  const scales = {
    sizes: state.map(() => ONE),
    roundings: state.map((y) => divide(draft.roundingErrorOf(y), y)),
  };
  const zeros = state.map(() => ZERO);
  const u = draft.solve(
    state,
    "growth",
    zeros,
    (U) => matrixTimesVector(b, g(draft, G, U)),
    scales,
  );
  const next = draft.assign(state, "next", timesExp(current, u));

  /** α·ln y, for each α in a basis of the kernel of b. */
  function findCasimirs(): Expr[] {
    const kernel = symplecticBasis(b, system.zeroTest)?.kernel ?? [];
    const logarithms = current.map((y) => call("log", y));
    return matrixTimesVector(kernel, logarithms);
  }
  return {
    ...draft.complete(next, { order: 1, ...options }),
    order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
    isSymmetric: true,
    preserves: [...guarantees, EVERY_CASIMIR, POSITIVITY],
    casimirs: model.casimirs.length > 0 ? undefined : findCasimirs,
  };
}

const conditions = [hamiltonian, undamped, raisesNoObjection(interactionMatrix)];

/** Conserves the energy as well as the Casimirs, but is not a Poisson map. */
export const energyCasimir = defineMethod({
  id: "energy-casimir",
  summary: "For Lotka–Volterra systems: B at the logarithmic mean, times the averaged gradient",
  reference: `${WANG_WANG_CAO}, (9)`,
  options: { truncation },
  conditions,
  ignoresChart: true,
  derive: (system, options) =>
    logarithmicStep(system, options, gradientByLogarithmicMean, energyIfConserved(system)),
});

/** A Poisson map, which does not conserve the energy. */
export const transformedMidpoint = defineMethod({
  id: "transformed-midpoint",
  summary: "For Lotka–Volterra systems: the midpoint rule in ln y",
  reference: `${WANG_WANG_CAO}, (54)`,
  options: { truncation },
  conditions,
  ignoresChart: true,
  derive: (system, options) =>
    logarithmicStep(system, options, gradientAtGeometricMean, [POISSON_STRUCTURE]),
});
