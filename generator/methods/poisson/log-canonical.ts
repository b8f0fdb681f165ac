/** B_ij = b_ij y_i y_j. In x = ln y the structure is the constant b, and both methods solve for the change u in x. */
import { add, divide, half, multiply } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, expc, isCall } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { applied, matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, multiplyVectors, type Vector } from "../../algebra/linear/vector.js";
import { inFull } from "../../algebra/print/formulas.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import { freeOf } from "../../algebra/rewrite/simplify.js";
import { termwise } from "../../algebra/rewrite/terms.js";
import { POISSON_STRUCTURE } from "../../guarantees/forms.js";
import type { Guarantee } from "../../guarantees/guarantee.js";
import { EVERY_CASIMIR, POSITIVITY } from "../../guarantees/invariants.js";
import { symplecticBasis } from "../../systems/charts/product-form.js";
import { Objection, type System } from "../../systems/system.js";
import { energyIfConserved, orderWithoutAreas } from "../baselines/common.js";
import { admitting, hamiltonian, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, type Derivation } from "../framework/method.js";
import { truncation, type Truncation } from "../framework/options.js";
import { WANG_WANG_CAO } from "../shared/references.js";
import { averagedGradient } from "./averaged-gradient.js";

function interactions({ model, state, time, zeroTest }: System): Matrix {
  const need = "it needs B_ij = b_ij y_i y_j with constant b";
  const B = model.structure;
  if (!B) throw new Objection(need);
  return matrixOf(state.length, (i, j) => {
    const b = freeOf(divide(B[i][j], multiply(state[i], state[j])), [time, ...state], zeroTest);
    if (!b)
      throw new Objection(
        `${need}, and B[${i + 1},${j + 1}] = ${inFull(B[i][j])} is not of that form`,
      );
    return b;
  });
}

/** `force` gives what stands for y ⊙ ∇G over a step of u. */
function logarithmicStep(
  system: System,
  options: { truncation: Truncation },
  preserved: readonly Guarantee[],
  force: (draft: StepDraft, G: Expr, u: Vector) => Vector,
): Derivation {
  const draft = new StepDraft(system);
  const { state, current, time, model } = system;
  const b = interactions(system);
  const G = system.at(add(time, half(draft.h)), current)(draft.hamiltonian);
  for (const y of state) draft.check(isPositive(y), `${y.name} must start positive, and is {}`, y);

  const scales = {
    sizes: state.map(() => ONE),
    roundings: state.map((y) => divide(draft.roundingOf(y), y)),
  };
  const u = draft.solve(
    state,
    "growth",
    state.map(() => ZERO),
    (U) => applied(b, force(draft, G, U)),
    scales,
  );
  const next = draft.assign(
    state,
    "next",
    multiplyVectors(
      current,
      u.map((x) => call("exp", x)),
    ),
  );
  const logarithms = current.map((y) => call("log", y));
  return {
    ...draft.complete(next, { order: 1, ...options }),
    order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
    isSymmetric: true,
    preserves: [...preserved, EVERY_CASIMIR, POSITIVITY],
    casimirs:
      model.casimirs.length > 0
        ? undefined
        : () => applied(symplecticBasis(b, system.zeroTest)?.kernel ?? [], logarithms),
  };
}

/** y ⊙ ∇F */
const logarithmicGradient = (system: System, F: Expr) =>
  multiplyVectors(system.current, system.gradient(F)).map(cancellation());

const common = {
  options: { truncation },
  conditions: [hamiltonian, undamped, admitting(interactions)],
  ignoresChart: true,
} as const;

export const energyCasimir = defineMethod({
  ...common,
  id: "energy-casimir",
  summary: "For Lotka–Volterra systems: B at the logarithmic mean, times the averaged gradient",
  reference: `${WANG_WANG_CAO}, (9)`,
  derive: (system, options) =>
    logarithmicStep(system, options, energyIfConserved(system), (draft, G, u) => {
      const moves = mentions(system.state);
      // The mean of 1/y is 1/L, so a term that is linear in ln y needs no average.
      const isLogarithmic = (term: Expr) =>
        isCall(term, "log") && !logarithmicGradient(system, term).some(moves);
      const [logarithms, rest] = [true, false].map((wanted) =>
        termwise(moves, (term) => (isLogarithmic(term) === wanted ? term : ZERO))(G),
      );
      const L = multiplyVectors(system.current, u.map(expc));
      const averaged = averagedGradient(draft, rest, multiplyVectors(L, u));
      return addVectors(logarithmicGradient(system, logarithms), multiplyVectors(L, averaged));
    }),
});

export const transformedMidpoint = defineMethod({
  ...common,
  id: "transformed-midpoint",
  summary: "For Lotka–Volterra systems: the midpoint rule in ln y",
  reference: `${WANG_WANG_CAO}, (54)`,
  derive: (system, options) =>
    logarithmicStep(system, options, [POISSON_STRUCTURE], (_, G, u) => {
      const geometricMean = multiplyVectors(
        system.current,
        u.map((x) => call("exp", half(x))),
      );
      return logarithmicGradient(system, G).map(system.at(system.time, geometricMean));
    }),
});
