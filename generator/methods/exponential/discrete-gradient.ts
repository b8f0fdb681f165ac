/** Exponential schemes: the linear part exactly, and the rest through a symmetric discrete gradient. */
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { add, half, subtract } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { combination, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, dot, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LINEAR_CASIMIRS } from "../../guarantees/invariants.js";
import { hasConstantStructure, isConservative } from "../../systems/facts.js";
import { clockRates } from "../../systems/single-integrand.js";
import { Objection, type System } from "../../systems/system.js";
import { energyIfConserved, orderWithoutAreas } from "../baselines/common.js";
import {
  admitting,
  frictionless,
  hamiltonian,
  singleIntegrand,
  undamped,
} from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, type Derivation } from "../framework/method.js";
import { nested, truncation, type Truncation } from "../framework/options.js";
import { RUAN_WANG } from "../shared/references.js";
import { onNumbers, withNumbers } from "../shared/written-out.js";
import { linearPart } from "./linear-part.js";
import { MatrixFunctions } from "./matrix-functions.js";

/** The variables move to Y one at a time: the mean of doing so in their order, and in reverse. */
function discreteGradient({ system, h }: StepDraft, F: Expr, Y: Vector): Expr[] {
  const { state, current: y } = system;
  const time = add(system.time, half(h));
  return state.map((x, k) => {
    const slopes = [
      [Y, y],
      [y, Y],
    ].map(([earlier, later]) => {
      const at = (own: Expr) =>
        system.at(time, [...earlier.slice(0, k), own, ...later.slice(k + 1)]);
      const slope = dividedDifference(F, x, {
        before: at(y[k]),
        after: at(Y[k]),
        gap: subtract(Y[k], y[k]),
      });
      if (!slope)
        throw new Objection("it needs the Hamiltonians as formulas, so the chart needs an inverse");
      return slope;
    });
    return half(add(...slopes));
  });
}

/** y⁺ = e^(τA) y + τ φ(τA) B ∇̄U + kick(y⁺) */
function exponentialStep(
  draft: StepDraft,
  { A, U }: { A: Matrix; U: Expr },
  tau: Expr,
  sampling: { truncation: Truncation },
  kick?: (Y: Vector) => Vector,
): Derivation {
  const { system } = draft;
  const functions = new MatrixFunctions(draft, combination([tau, A]));
  const [exp, phi] = [functions.exp(), functions.phi()];
  const start = draft.assign(system.state, "linear", exp(system.current));
  const next = draft.solve(system.state, "next", start, (Y) =>
    addVectors(
      phi(scaleVector(tau, system.structured(discreteGradient(draft, U, Y)))),
      ...(kick ? [kick(Y)] : []),
    ),
  );
  const hasCasimirs = !system.isCanonical && isConservative(system);
  return {
    ...draft.complete(next, { order: 1, ...sampling }),
    order: ordersFor(system, { strong: orderWithoutAreas(system), ode: 2 }),
    isSymmetric: true,
    preserves: [...energyIfConserved(system), ...(hasCasimirs ? [LINEAR_CASIMIRS] : [])],
  };
}

const constantStructure = (system: System) =>
  (system.model.lax !== undefined || !hasConstantStructure(system)) &&
  "it needs a constant structure matrix";

const constantDamping = ({ zeroTest, time, model }: System) =>
  zeroTest.dependenceOn([time])(model.damping) && "it needs a damping that does not depend on t";

const options = {
  quadratic: nested(
    "the part of H_0 that is integrated exactly: auto, kinetic or an expression (kinetic with friction, else auto)",
  ),
  truncation,
};

export const exponentialDiscreteGradient = defineMethod({
  id: "exponential-discrete-gradient",
  summary: "The linear part exactly, and a discrete gradient for the rest",
  reference: `${RUAN_WANG}, (2.8)`,
  options,
  conditions: [constantStructure, constantDamping, admitting(withNumbers)],
  derive: (given, { quadratic, ...sampling }, at) =>
    onNumbers(given, (system) => {
      const draft = new StepDraft(system);
      const split = linearPart(system, quadratic, at("quadratic"));
      if (system.noiseCount === 0) return exponentialStep(draft, split, draft.h, sampling);
      const halfway = new MatrixFunctions(draft, combination([half(draft.h), split.A])).exp();
      return exponentialStep(draft, split, draft.h, sampling, (Y) => {
        const matrices = [...new Set(system.noises.map(({ structure }) => structure))];
        const [first, ...others] = matrices.map((Q) => {
          const weights = draft.increments.map((dW, r) =>
            system.noises[r].structure === Q ? dW : ZERO,
          );
          return system.structured(discreteGradient(draft, system.driven(weights), Y), Q);
        });
        return halfway(addVectors(first, ...others));
      });
    }),
});

export const exponentialEnergy = defineMethod({
  id: "exponential-discrete-gradient-energy",
  summary: "The same on the random clock of a model whose noises are multiples of its energy",
  reference: `${RUAN_WANG}, (3.15)`,
  options,
  conditions: [
    hamiltonian,
    constantStructure,
    frictionless,
    undamped,
    admitting(withNumbers),
    singleIntegrand,
  ],
  derive: (given, { quadratic, ...sampling }, at) =>
    onNumbers(given, (system) => {
      const draft = new StepDraft(system);
      const tau = draft.define(
        "tau",
        add(draft.h, dot(clockRates(system) ?? [], draft.increments)),
      );
      return exponentialStep(draft, linearPart(system, quadratic, at("quadratic")), tau, sampling);
    }),
});
