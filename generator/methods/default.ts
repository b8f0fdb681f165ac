/** The scheme for a model that lists none. */
import { ZERO } from "../algebra/graph/expression.js";
import {
  arbitraryHamiltonian,
  hasConstantStructure,
  hasDamping,
  hasFriction,
  isLinearGradient,
  isSeparable,
} from "../systems/facts.js";
import { isSingleIntegrand } from "../systems/single-integrand.js";
import { System } from "../systems/system.js";
import { exponentialDiscreteGradient } from "./exponential/discrete-gradient.js";
import { objectionTo } from "./framework/attempt.js";
import { baoab } from "./langevin/baoab.js";
import { transformedMidpoint } from "./poisson/log-canonical.js";
import { liePoissonSplitting } from "./poisson/splitting.js";

interface Choice {
  readonly id: string;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly reason: string;
}

/** A found chart is never chosen unasked: it may end where the path goes. */
function forPoisson(system: System): Choice {
  const keeps = "keeps the Poisson structure and every Casimir";
  if (system.model.chart) return { id: "midpoint", reason: `in the chart it ${keeps}` };
  if (hasConstantStructure(system))
    return { id: "midpoint", reason: `with a constant B it ${keeps}` };
  if (!objectionTo(liePoissonSplitting, system)) {
    return { id: liePoissonSplitting.id, reason: `it is explicit, and ${keeps}` };
  }
  const isPositive = system.state.every(({ typical = [] }) => typical[0] > 0);
  if (isPositive && !objectionTo(transformedMidpoint, system)) {
    return { id: transformedMidpoint.id, reason: `it stays positive, and ${keeps}` };
  }
  return isSingleIntegrand(system)
    ? { id: "energy-preserving", reason: "it keeps the energy and quadratic Casimirs" }
    : { id: "midpoint", reason: "it keeps quadratic Casimirs" };
}

export function defaultScheme(system: System): Choice {
  const { lax, problem } = system.model;
  if (lax) return { id: "isospectral-midpoint", reason: "it keeps the spectrum" };
  if (problem)
    return {
      id: problem.isRotation ? "dissipative-lie-leapfrog" : "dissipative-rattle",
      reason: "it has momentum, and stays feasible",
    };
  if (system.model.constraints.length > 0)
    return { id: "rattle", reason: "it is symplectic, and stays on the manifold" };
  if (isLinearGradient(system)) {
    return objectionTo(exponentialDiscreteGradient, system)
      ? { id: "midpoint", reason: "it is stable for a stiff linear part" }
      : { id: exponentialDiscreteGradient.id, reason: "it integrates the linear part exactly" };
  }
  if (hasDamping(system)) {
    const { id, reason } = defaultScheme(new System({ ...system.model, damping: ZERO }));
    return {
      id: "conformal-exponential",
      options: { inner: id },
      reason: `it takes the damping exactly, around ${id}. That suits the rest, since ${reason}`,
    };
  }
  if (!system.isCanonical) return forPoisson(system);
  if (hasFriction(system)) {
    const reason = "it shrinks the symplectic form exactly as the friction does";
    return { id: objectionTo(baoab, system) ? "generating-function" : "baoab", reason };
  }
  return isSeparable(system, arbitraryHamiltonian(system))
    ? { id: "verlet", reason: "it is symplectic, and explicit for a separable model" }
    : { id: "midpoint", reason: "it is symplectic, and keeps quadratic invariants" };
}
