/**
 * A method for a model with the damping −γ(t) y. With Γ₁ and Γ₂ the integrals of γ over the two
 * halves of the step, and Φ a step of an inner method on the model without its damping,
 *
 *     y⁺ = e^(−Γ₂) Φ(e^(−Γ₁) y)
 *
 * If Φ conserves a function F that is homogeneous of degree k, then F decays exactly as e^(−k ∫γ).
 */
import { add, half, negate } from "../../algebra/graph/arithmetic.js";
import { constant, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { decayOf } from "../../guarantees/damping.js";
import { CONFORMAL_SYMPLECTICITY, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import { covers, type Guarantee } from "../../guarantees/guarantee.js";
import { POSITIVITY } from "../../guarantees/invariants.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import { inlineStep } from "../../kernel/language/inline.js";
import type { Diagnostic, Memory, Step } from "../../kernel/language/statements.js";
import type { SchemeRequest } from "../../model/core.js";
import type { Locate } from "../../support/errors.js";
import { withStandardKeys } from "../../support/spelling.js";
import { hasDamping } from "../../systems/facts.js";
import { homogeneousInvariants, type Homogeneous } from "../../systems/homogeneity.js";
import { System } from "../../systems/system.js";
import { hamiltonian } from "../framework/conditions.js";
import { defineMethod, type Orders } from "../framework/method.js";
import { unparsedOption } from "../framework/options.js";
import { BREHIER_COHEN_KOMORI } from "../shared/references.js";
import { dampingIntegral } from "./damping-integral.js";

/** The largest whole x for which e^x is a finite double. */
const MAX_EXPONENT = constant(709);

/** The splitting of the damping limits the order, whatever the inner method's is. */
const MAX_ORDERS: Required<Orders> = { strong: 1, weak: 1, ode: 2 };

function limitedOrders(inner: Orders): Orders {
  const limited = Object.entries(inner).map(([kind, order]) => [
    kind,
    Math.min(order, MAX_ORDERS[kind as keyof Orders]),
  ]);
  return Object.fromEntries(limited);
}

/** The option `inner` as a request. The outer `truncation` applies unless it has its own. */
function innerRequest(
  written: unknown,
  outerTruncation: unknown,
  at: Locate,
): Omit<SchemeRequest, "name"> {
  const atInner: Locate = (...path) => at("inner", ...path);
  const inner = written ?? "energy-preserving";
  const map = typeof inner === "string" ? { method: inner } : (inner as Record<string, unknown>);
  const { method, ...options } = withStandardKeys(map, ["method"], atInner);
  if (typeof method !== "string") {
    return atInner()('"inner" is a method id, or a map such as { method: gauss, stages: 2 }.');
  }
  const inherited = outerTruncation === undefined ? {} : { truncation: outerTruncation };
  const isInherited = (key?: PropertyKey) => key === "truncation" && !Object.hasOwn(options, key);
  return {
    method,
    options: { ...inherited, ...options },
    at: (...path) => (isInherited(path[0]) ? at(...path) : atInner(...path)),
  };
}

/** What becomes of the inner method's guarantees under damping. */
function dampedGuarantees(
  system: System,
  inner: readonly Guarantee[],
  invariants: readonly Homogeneous[],
): Guarantee[] {
  const guarantees: Guarantee[] = [];
  if (inner.includes(SYMPLECTIC_FORM) || inner.includes(CONFORMAL_SYMPLECTICITY)) {
    guarantees.push(CONFORMAL_SYMPLECTICITY);
  }
  for (const invariant of invariants) {
    if (covers(inner, system, invariant)) guarantees.push(decayOf(invariant.name));
  }
  if (inner.includes(POSITIVITY)) guarantees.push(POSITIVITY);
  return guarantees;
}

/**
 * Reports the constant of motion F(y) e^(kΓ) for each invariant, where Γ = ∫γ since the start of
 * the path. It is computed as F(y e^Γ), which is accurate for as long as y itself does not underflow.
 */
function undampedInvariants(
  system: System,
  invariants: readonly Homogeneous[],
  next: Vector,
  integralsOfStep: Vector,
): { memory: Memory[]; diagnostics: Diagnostic[] } {
  if (invariants.length === 0) return { memory: [], diagnostics: [] };
  const Gamma = variable("Gamma");
  const nextGamma = add(Gamma, ...integralsOfStep);
  const undoDamping = call("exp", call("min", nextGamma, MAX_EXPONENT));
  const atUndamped = system.at(system.time, scaleVector(undoDamping, next));
  return {
    memory: [{ variable: Gamma, start: ZERO, next: nextGamma, isRedundant: false, isPast: true }],
    diagnostics: invariants.map(({ name, value }) => ({
      name: `undamped_${name}`,
      kind: "last",
      value: atUndamped(value),
    })),
  };
}

/** The inner step between the two halves of the damping. */
function dampedStep(system: System, inner: Step, invariants: readonly Homogeneous[]): Step {
  const builder = new ProcedureBuilder(system.zeroTest);
  const { state, stateVector: current, time, model } = system;
  const halfStep = half(inner.size);
  const midTime = add(time, halfStep);
  const Gamma1 = builder.define("Gamma1", dampingIntegral(builder, model, time, halfStep));
  const Gamma2 = builder.define("Gamma2", dampingIntegral(builder, model, midTime, halfStep));
  const damp = (Gamma: Expr, y: Vector) => scaleVector(call("exp", negate(Gamma)), y);

  const start = builder.assign(state, "damped", damp(Gamma1, current));
  const middle = inlineStep(inner, { state: start });
  builder.include(middle.statements);
  const next = builder.assign(state, "end", damp(Gamma2, middle.results));

  const { memory, diagnostics } = undampedInvariants(system, invariants, next, [Gamma1, Gamma2]);
  const innerDiagnostics = inner.diagnostics.map((diagnostic, k) => ({
    ...diagnostic,
    value: middle.diagnostics[k],
  }));
  return {
    ...inner,
    update: builder.finish(next),
    memory,
    diagnostics: [...innerDiagnostics, ...diagnostics],
  };
}

export const conformalExponential = defineMethod({
  id: "conformal-exponential",
  summary: "The exact damping, on both sides of a step of another method",
  reference: `${BREHIER_COHEN_KOMORI}, (15)–(17)`,
  options: {
    inner: unparsedOption(
      "the method for the model without its damping: an id, or { method, …options } (energy-preserving)",
    ),
    truncation: unparsedOption("as for the inner method"),
  },
  conditions: [hamiltonian],
  generality: "fields",
  ignoresChart: true,
  derive(system, options, at, deriveInner) {
    const undamped = new System({ ...system.model, damping: ZERO });
    const inner = deriveInner(undamped, innerRequest(options.inner, options.truncation, at));
    if (!hasDamping(system)) return inner;
    if (!inner.step.memory.every(({ isRedundant }) => isRedundant)) {
      at("inner")(
        "This method carries a hidden copy of the state, which the damping would miss. Choose another.",
      );
    }
    const invariants = homogeneousInvariants(undamped);
    return {
      ...inner,
      step: dampedStep(system, inner.step, invariants),
      order: limitedOrders(inner.order),
      preserves: dampedGuarantees(system, inner.preserves, invariants),
    };
  },
});
