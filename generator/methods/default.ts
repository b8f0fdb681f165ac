/** Chooses a scheme for a model that lists none: the one that best keeps the model's structure. */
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
import type { Method } from "./framework/method.js";
import { baoab } from "./langevin/baoab.js";
import { transformedMidpoint } from "./poisson/log-canonical.js";
import { liePoissonSplitting } from "./poisson/splitting.js";

interface Choice {
  /** The method's id. */
  readonly id: string;
  readonly options?: Readonly<Record<string, unknown>>;
  /** Why the method suits the model, for the note that the user sees. */
  readonly reason: string;
}

/** The method for the first class of models that the system belongs to. */
export function defaultScheme(system: System): Choice {
  const { lax, problem, constraints } = system.model;
  if (lax) return { id: "isospectral-midpoint", reason: "it keeps the spectrum" };
  if (problem) {
    const id = problem.isRotation ? "dissipative-lie-leapfrog" : "dissipative-rattle";
    return { id, reason: "it has momentum, and stays feasible" };
  }
  if (constraints.length > 0) {
    return { id: "rattle", reason: "it is symplectic, and stays on the manifold" };
  }
  if (isLinearGradient(system)) return forLinearGradient(system);
  if (hasDamping(system)) return forDamped(system);
  return system.isCanonical ? forCanonical(system) : forPoisson(system);
}

function applies(method: Method, system: System): boolean {
  return objectionTo(method, system) === undefined;
}

function forLinearGradient(system: System): Choice {
  if (applies(exponentialDiscreteGradient, system)) {
    return { id: exponentialDiscreteGradient.id, reason: "it integrates the linear part exactly" };
  }
  return { id: "midpoint", reason: "it is stable for a stiff linear part" };
}

function forDamped(system: System): Choice {
  const { id, reason } = defaultScheme(new System({ ...system.model, damping: ZERO }));
  return {
    id: "conformal-exponential",
    options: { inner: id },
    reason: `it takes the damping exactly, around ${id}. That suits the rest, since ${reason}`,
  };
}

function forCanonical(system: System): Choice {
  if (hasFriction(system)) {
    const id = applies(baoab, system) ? "baoab" : "generating-function";
    return { id, reason: "it shrinks the symplectic form exactly as the friction does" };
  }
  if (isSeparable(system, arbitraryHamiltonian(system))) {
    return { id: "verlet", reason: "it is symplectic, and explicit for a separable model" };
  }
  return { id: "midpoint", reason: "it is symplectic, and keeps quadratic invariants" };
}

/** Only a chart that the model declares is used, since a path may leave the domain of a found one. */
function forPoisson(system: System): Choice {
  const keepsStructure = "keeps the Poisson structure and every Casimir";
  if (system.model.chart) return { id: "midpoint", reason: `in the chart it ${keepsStructure}` };
  if (hasConstantStructure(system)) {
    return { id: "midpoint", reason: `with a constant B it ${keepsStructure}` };
  }
  if (applies(liePoissonSplitting, system)) {
    return { id: liePoissonSplitting.id, reason: `it is explicit, and ${keepsStructure}` };
  }
  const startsPositive = system.state.every(({ typical = [] }) => typical[0] > 0);
  if (startsPositive && applies(transformedMidpoint, system)) {
    return { id: transformedMidpoint.id, reason: `it stays positive, and ${keepsStructure}` };
  }
  if (isSingleIntegrand(system)) {
    return { id: "energy-preserving", reason: "it keeps the energy and quadratic Casimirs" };
  }
  return { id: "midpoint", reason: "it keeps quadratic Casimirs" };
}
