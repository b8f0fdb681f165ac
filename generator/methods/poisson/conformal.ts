/** Half a step of the damping alone, a step without it, and the other half. */
import { antiderivative } from "../../algebra/calculus/antiderivative.js";
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, factorsOf, half, multiply, negate, sumOf } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import {
  constant,
  variable,
  ZERO,
  type Expr,
  type Variable,
} from "../../algebra/graph/expression.js";
import { call, isCall } from "../../algebra/graph/functions.js";
import { mentions, postorder, substitution } from "../../algebra/graph/traverse.js";
import { scaleVector } from "../../algebra/linear/vector.js";
import { isNegative, isInteger } from "../../algebra/numbers/rational.js";
import { decayOf } from "../../guarantees/damping.js";
import { CONFORMAL_SYMPLECTICITY, SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import { covers, type Guarantee } from "../../guarantees/guarantee.js";
import { POSITIVITY } from "../../guarantees/invariants.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import { inlined } from "../../kernel/language/inline.js";
import type { Diagnostic } from "../../kernel/language/statements.js";
import type { Locate } from "../../support/errors.js";
import { withStandardKeys } from "../../support/spelling.js";
import { hasDamping } from "../../systems/facts.js";
import { homogeneousInvariants, type Homogeneous } from "../../systems/homogeneity.js";
import { System } from "../../systems/system.js";
import { hamiltonian } from "../framework/conditions.js";
import { defineMethod, type Derivation, type Orders } from "../framework/method.js";
import { nested } from "../framework/options.js";
import { BREHIER_COHEN_KOMORI } from "../shared/references.js";
import { adaptiveMean } from "./mean.js";

const LARGEST_EXPONENT = 709;

/** The mean of γ over an interval, with no difference of antiderivatives to cancel at large t. */
function meanDamping(builder: ProcedureBuilder, { model }: System, from: Expr, length: Expr): Expr {
  const { damping, time, parameters } = model;
  if (!mentions([time])(damping)) return damping;
  const atShare = (s: Expr) => substitution([[time, add(from, multiply(s, length))]]);
  const primitive = antiderivative(damping, time);
  const ends = {
    before: substitution([[time, from]]),
    after: substitution([[time, add(from, length)]]),
    gap: length,
  };
  const closed = primitive && dividedDifference(primitive, time, ends);
  // A closed form would pass over a pole in t, and could have one in a parameter.
  const mayBeSingular = (x: Expr, variables: readonly Variable[]) => {
    const holds = mentions(variables);
    return postorder([x]).some(
      (node) =>
        (isCall(node, "pow") && holds(node)) ||
        factorsOf(node).some(([base, k]) => holds(base) && (isNegative(k) || !isInteger(k))),
    );
  };
  if (closed && !mayBeSingular(damping, [time]) && !mayBeSingular(closed, parameters))
    return closed;
  const rounding = roundingScale([time])(damping);
  return adaptiveMean(
    builder,
    [variable("damping")],
    (s) => [atShare(s)(damping)],
    (s) => [atShare(s)(rounding)],
  )[0];
}

function innerRequest(written: unknown, truncation: unknown, at: Locate) {
  const given =
    typeof written === "string"
      ? { method: written }
      : (written ?? { method: "energy-preserving" });
  const { method, ...options } = withStandardKeys(
    given as Record<string, unknown>,
    ["method"],
    (...path) => at("inner", ...path),
  );
  if (typeof method !== "string")
    return at("inner")('"inner" is a method id, or a map such as { method: gauss, stages: 2 }.');
  const isShared = (key?: PropertyKey) => key === "truncation" && !Object.hasOwn(options, key);
  return {
    method,
    options: { ...(truncation !== undefined && { truncation }), ...options },
    at: (...path: PropertyKey[]) => (isShared(path[0]) ? at(...path) : at("inner", ...path)),
  };
}

function decaysOf(
  system: System,
  { preserves }: Derivation,
  laws: readonly Homogeneous[],
): Guarantee[] {
  const isKept = (law: Homogeneous) => covers(preserves, system, law);
  const isSymplectic = [SYMPLECTIC_FORM, CONFORMAL_SYMPLECTICITY].some((form) =>
    preserves.includes(form),
  );
  return [
    ...(isSymplectic ? [CONFORMAL_SYMPLECTICITY] : []),
    ...laws.filter(isKept).map(({ name }): Guarantee => decayOf(name)),
    ...preserves.filter((guarantee) => guarantee === POSITIVITY),
  ];
}

const atMost = (order: Orders, most: Required<Orders>): Orders =>
  Object.fromEntries(
    Object.entries(order).map(([kind, value]) => [
      kind,
      Math.min(value, most[kind as keyof Orders]),
    ]),
  );

export const conformalExponential = defineMethod({
  id: "conformal-exponential",
  summary: "The exact damping, on both sides of a step of another method",
  reference: `${BREHIER_COHEN_KOMORI}, (15)–(17)`,
  options: {
    inner: nested(
      "the method for the model without its damping: an id, or { method, …options } (energy-preserving)",
    ),
    truncation: nested("as for the inner method"),
  },
  conditions: [hamiltonian],
  ignoresChart: true,
  derive(system, options, at, deriveInner) {
    const undamped = new System({ ...system.model, damping: ZERO });
    const inner = deriveInner(undamped, innerRequest(options.inner, options.truncation, at));
    if (!hasDamping(system)) return inner;
    const { step } = inner;
    if (!step.memory.every(({ isRedundant }) => isRedundant)) {
      at("inner")(
        "This method carries a hidden copy of the state, which the damping would miss. Choose another.",
      );
    }

    const builder = new ProcedureBuilder(system.zeroTest);
    const { state, current, time } = system;
    const length = half(step.size);
    const [first, second] = [time, add(time, length)].map((from, k) =>
      builder.define(`Gamma${k + 1}`, multiply(length, meanDamping(builder, system, from, length))),
    );
    const damped = (Gamma: Expr, stage: string, y: readonly Expr[]) =>
      builder.assign(state, stage, scaleVector(call("exp", negate(Gamma)), y));
    const middle = inlined(step, { state: damped(first, "damped", current) });
    builder.include(middle.statements);
    const next = damped(second, "end", middle.results);

    // F(y) e^(kΓ) is constant. As F(y e^Γ), it lasts for as long as y itself does not underflow.
    const laws = homogeneousInvariants(undamped);
    const Gamma = variable("Gamma");
    const total = sumOf([entry(Gamma), first, second]);
    const growth = call("exp", call("min", total, constant(LARGEST_EXPONENT)));
    const restored = laws.map(({ name, value }): Diagnostic => ({
      name: `undamped_${name}`,
      kind: "last",
      value: system.at(time, scaleVector(growth, next))(value),
    }));
    return {
      ...inner,
      step: {
        ...step,
        update: builder.finish(next),
        memory:
          laws.length > 0
            ? [{ variable: Gamma, start: ZERO, next: total, isRedundant: false }]
            : [],
        diagnostics: [
          ...step.diagnostics.map((item, k) => ({ ...item, value: middle.diagnostics[k] })),
          ...restored,
        ],
      },
      order: atMost(inner.order, { strong: 1, weak: 1, ode: 2 }),
      preserves: decaysOf(system, inner, laws),
    };
  },
});
