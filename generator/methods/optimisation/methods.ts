/** Optimisers that follow a damped particle: q̇ = g⁻¹p/m, ṗ = −η̇ p − ∇f − JᵀΛ. */
import {
  add,
  divide,
  half,
  multiply,
  negate,
  scale,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { atMost, indicator, isPositive } from "../../algebra/graph/predicates.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { scaleVector, subtractVectors } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Problem } from "../../model/sections/problem.js";
import type { Locate } from "../../support/errors.js";
import { Objection, type System } from "../../systems/system.js";
import { defineMethod, type Derivation } from "../framework/method.js";
import { choice, nested, type OptionValues } from "../framework/options.js";
import { FRANCA_BARP_GIROLAMI_JORDAN } from "../shared/references.js";
import { OptimiserDraft } from "./draft.js";
import { FeasibleSet } from "./feasible-set.js";
import type { Geometry } from "./geometry.js";
import { MAPS, Rotations } from "./rotations.js";

const DYNAMICS = {
  momentum: nested("α in (0, 1], the share of p that is left after half a step (0.9)"),
  dissipation: nested("η(t), whose rate is the friction, in place of momentum"),
  mass: nested("m (h, which makes h a learning rate)"),
};
const map = choice("on a group: exp or cayley", MAPS);

function problemOf({ model }: System): Problem {
  if (!model.problem) throw new Objection('it needs a model with "minimize"');
  return model.problem;
}

/** Each option is an expression in the parameters, so that a run can set it. */
function dynamicsOf(draft: OptimiserDraft, options: OptionValues<typeof DYNAMICS>, at: Locate) {
  const { model, time } = draft.system;
  function read(key: keyof typeof DYNAMICS, allowed: readonly Variable[]): Expr | undefined {
    const written = options[key];
    if (written === undefined) return undefined;
    if (typeof written !== "string" && typeof written !== "number")
      return at(key)(`"${key}": Expected a number or an expression.`);
    const value = model.read(written, at(key));
    const stranger = [...variablesIn([value])].find((used) => !allowed.includes(used));
    return stranger ? at(key)(`"${key}" cannot use "${stranger.name}".`) : value;
  }
  function insist(key: string, margin: Expr, rule: string): void {
    if (!(typicalValues(margin)[0] > 0)) at(key)(`"${key}" must be ${rule}.`);
    if (variablesIn([margin]).size > 0) draft.check(isPositive(margin), `"${key}" must be ${rule}`);
  }

  const [momentum, mass] = [read("momentum", model.parameters), read("mass", model.parameters)];
  const eta = read("dissipation", [time, ...model.parameters]);
  if (momentum && eta) at("dissipation")('Give "momentum" or "dissipation", not both.');
  if (momentum)
    insist(
      "momentum",
      multiply(momentum, indicator(atMost(momentum, ONE))),
      "above 0, and at most 1",
    );
  if (mass) insist("mass", mass, "positive");
  return { alpha: momentum ?? constant(ratio(9, 10)), eta, mass };
}

function leapfrog(
  system: System,
  geometry: Geometry,
  options: OptionValues<typeof DYNAMICS>,
  at: Locate,
): Derivation {
  const draft = new OptimiserDraft(system, problemOf(system), geometry, true);
  const { h } = draft;
  const { alpha, eta, mass } = dynamicsOf(draft, options, at);
  // Only differences of η, since e^η overflows.
  const etas = [ZERO, half(h), h].map((later) =>
    substitution([[system.time, add(system.time, later)]])(eta ?? ZERO),
  );
  const [a, b] = [0, 1].map((k) =>
    eta ? draft.define("decay", call("exp", subtract(etas[k], etas[k + 1]))) : alpha,
  );
  const c = draft.define("reach", half(multiply(divide(h, mass ?? h), add(divide(ONE, a), b))));

  const kicked = subtractVectors(
    draft.momenta.map(entry),
    scaleVector(half(h), draft.forces.map(entry)),
  );
  return draft.completeMove(
    scaleVector(multiply(c, a), kicked),
    ({ q, push, contacts }, forces) => {
      const v = draft.assign(
        draft.momenta,
        "free",
        subtractVectors(scaleVector(divide(b, c), push), scaleVector(half(h), forces)),
      );
      return geometry.tangent(draft, q, v, contacts, "the active constraints are dependent here").v;
    },
    eta || mass ? undefined : scale(ratio(1, 4), multiply(h, add(ONE, multiply(alpha, alpha)))),
    // Else the equation changes with h, or its solution has corners.
    mass && (eta || alpha === ONE) && geometry.contacts.length === 0 ? { ode: 2 } : {},
  );
}

export const dissipativeRattle = defineMethod({
  id: "dissipative-rattle",
  takes: "optimisation",
  summary: "RATTLE with friction: descent with momentum, on equalities and inequalities",
  reference: `${FRANCA_BARP_GIROLAMI_JORDAN}, Algorithms 1, 2`,
  options: DYNAMICS,
  conditions: [(system) => problemOf(system).isRotation && 'it does not take "group"'],
  derive: (system, options, at) =>
    leapfrog(system, new FeasibleSet(system, problemOf(system)), options, at),
});

export const dissipativeLieLeapfrog = defineMethod({
  id: "dissipative-lie-leapfrog",
  takes: "optimisation",
  summary: "Leapfrog with friction: descent with momentum, on the rotations",
  reference: `${FRANCA_BARP_GIROLAMI_JORDAN}, Algorithm 3`,
  options: { ...DYNAMICS, map },
  conditions: [(system) => !problemOf(system).isRotation && 'it needs "group: SO"'],
  derive: (system, options, at) =>
    leapfrog(system, new Rotations(problemOf(system), options.map), options, at),
});

export const riemannianGradient = defineMethod({
  id: "riemannian-gradient",
  takes: "optimisation",
  summary: "Gradient descent that stays feasible, for comparison",
  reference: `${FRANCA_BARP_GIROLAMI_JORDAN}, §6`,
  options: { map },
  conditions: [],
  derive(system, options, at) {
    const problem = problemOf(system);
    if (!problem.isRotation && options.map !== MAPS[0]) at("map")('"map" needs "group: SO".');
    const geometry = problem.isRotation
      ? new Rotations(problem, options.map)
      : new FeasibleSet(system, problem);
    const draft = new OptimiserDraft(system, problem, geometry, false);
    return draft.completeMove(
      scaleVector(negate(draft.h), draft.forces.map(entry)),
      () => draft.momenta.map(() => ZERO),
      draft.h,
      {},
    );
  },
});
