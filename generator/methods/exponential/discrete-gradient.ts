/**
 * Exponential discrete gradient methods, for dy = (A y + B∇U) dt + Σ Q_r ∇H_r ∘dW_r. The linear part
 * is integrated exactly, so a stiff A does not limit the step. Below, φ(N) = (e^N − I)/N, and ∇̄ is
 * a discrete gradient between the old state y and the new state Y.
 */
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { add, half, subtract } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { matrixCombination } from "../../algebra/linear/matrix.js";
import { addVectors, dot, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LINEAR_CASIMIRS } from "../../guarantees/invariants.js";
import type { Locate } from "../../support/errors.js";
import { hasConstantStructure, isConservative } from "../../systems/facts.js";
import { timeChangeRates } from "../../systems/single-integrand.js";
import { Objection, type System } from "../../systems/system.js";
import { energyIfConserved, orderWithoutAreas } from "../shared/claims.js";
import {
  raisesNoObjection,
  frictionless,
  hamiltonian,
  singleIntegrand,
  undamped,
} from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { unparsedOption, truncation, type OptionValues } from "../framework/options.js";
import { RUAN_WANG } from "../shared/references.js";
import { deriveOnScalarSystem, scalarSystem } from "../shared/written-out.js";
import { semilinearDrift, type SemilinearDrift } from "./linear-part.js";
import { MatrixFunctions } from "./matrix-functions.js";

/**
 * The symmetrised Itoh–Abe discrete gradient, with ∇̄F·(Y − y) = F(Y) − F(y). The variables move from
 * y to Y one at a time, and each gets a divided difference. ∇̄F is the mean of doing so in the order
 * of the state and in reverse.
 */
function discreteGradient({ system, h }: StepDraft, F: Expr, Y: Vector): Expr[] {
  const { state, stateVector: y } = system;
  const midTime = add(system.time, half(h));

  /** In variable k, with those before it taken from `earlier` and those after it from `later`. */
  function difference(k: number, earlier: Vector, later: Vector): Expr {
    const at = (value: Expr) =>
      system.at(midTime, [...earlier.slice(0, k), value, ...later.slice(k + 1)]);
    const ends = { before: at(y[k]), after: at(Y[k]), gap: subtract(Y[k], y[k]) };
    const slope = dividedDifference(F, state[k], ends);
    if (slope) return slope;
    throw new Objection("it needs the Hamiltonians as formulas, so the chart needs an inverse");
  }
  return state.map((_, k) => half(add(difference(k, Y, y), difference(k, y, Y))));
}

/** Σ Q_r ∇̄H_r ΔW_r. The noises that share a matrix Q share one discrete gradient. */
function noiseTerm(draft: StepDraft, Y: Vector): Expr[] {
  const { system } = draft;
  const matrices = new Set(system.noises.map(({ structure }) => structure));
  const [first, ...others] = [...matrices].map((Q) => {
    const weights = draft.increments.map((dW, r) => (system.noises[r].structure === Q ? dW : ZERO));
    return system.applyStructure(discreteGradient(draft, system.noiseHamiltonian(weights), Y), Q);
  });
  return addVectors(first, ...others);
}

/** Solves Y = e^(τA) y + τ φ(τA) B ∇̄U + forcing(Y). */
function exponentialStep(
  draft: StepDraft,
  { A, U }: SemilinearDrift,
  tau: Expr,
  forcing?: (Y: Vector) => Vector,
): Vector {
  const { system } = draft;
  const functions = new MatrixFunctions(draft, matrixCombination([tau, A]));
  const exp = functions.exp();
  const phi = functions.phi();
  const linearFlow = draft.assign(system.state, "linear", exp(system.stateVector));
  return draft.solve(system.state, "next", linearFlow, (Y) => {
    const nonlinear = phi(scaleVector(tau, system.applyStructure(discreteGradient(draft, U, Y))));
    return forcing ? addVectors(nonlinear, forcing(Y)) : nonlinear;
  });
}

/** Y = e^(hA) y + h φ(hA) B ∇̄U + e^(hA/2) Σ Q_r ∇̄H_r ΔW_r */
function generalStep(draft: StepDraft, drift: SemilinearDrift): Vector {
  const { system, h } = draft;
  if (system.noiseCount === 0) return exponentialStep(draft, drift, h);
  const halfFlow = new MatrixFunctions(draft, matrixCombination([half(h), drift.A])).exp();
  return exponentialStep(draft, drift, h, (Y) => halfFlow(noiseTerm(draft, Y)));
}

/** Y = e^(τA) y + τ φ(τA) B ∇̄U, where H_r = σ_r H_0 and τ = h + Σ σ_r ΔW_r. */
function energyStep(draft: StepDraft, drift: SemilinearDrift): Vector {
  const sigma = timeChangeRates(draft.system) ?? [];
  const tau = draft.define("tau", add(draft.h, dot(sigma, draft.increments)));
  return exponentialStep(draft, drift, tau);
}

const options = {
  quadratic: unparsedOption(
    "the part of H_0 that is integrated exactly: auto, kinetic or an expression (kinetic with friction, else auto)",
  ),
  truncation,
};

/** The two methods differ only in the step that they write. This is the rest of their `derive`. */
function deriveWith(writeStep: (draft: StepDraft, drift: SemilinearDrift) => Vector) {
  return (given: System, { quadratic, truncation }: OptionValues<typeof options>, at: Locate) =>
    deriveOnScalarSystem(given, (system) => {
      const draft = new StepDraft(system);
      const drift = semilinearDrift(system, quadratic, at("quadratic"));
      const next = writeStep(draft, drift);
      const hasCasimirs = !system.isCanonical && isConservative(system);
      return {
        ...draft.complete(next, { order: 1, truncation }),
        order: ordersFor(system, { strong: orderWithoutAreas(system), ode: 2 }),
        isSymmetric: true,
        preserves: [...energyIfConserved(system), ...(hasCasimirs ? [LINEAR_CASIMIRS] : [])],
      };
    });
}

const constantStructure = (system: System) =>
  (system.model.lax !== undefined || !hasConstantStructure(system)) &&
  "it needs a constant structure matrix";

const constantDamping = ({ zeroTest, time, model }: System) =>
  zeroTest.dependenceOn([time])(model.damping) && "it needs a damping that does not depend on t";

export const exponentialDiscreteGradient = defineMethod({
  id: "exponential-discrete-gradient",
  summary: "The linear part exactly, and a discrete gradient for the rest",
  reference: `${RUAN_WANG}, (2.8)`,
  options,
  conditions: [constantStructure, constantDamping, raisesNoObjection(scalarSystem)],
  derive: deriveWith(generalStep),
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
    raisesNoObjection(scalarSystem),
    singleIntegrand,
  ],
  derive: deriveWith(energyStep),
});
