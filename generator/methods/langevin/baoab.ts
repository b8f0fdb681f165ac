import { add, divide, half, multiply, negate, squareRoot } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { equal, select } from "../../algebra/graph/predicates.js";
import {
  addVectors,
  scaleVector,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { keyOfAddedField } from "../../systems/facts.js";
import { bathForces, canonical, separable, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, symplecticity } from "../framework/method.js";
import { LEIMKUHLER_MATTHEWS } from "../shared/references.js";

/** The step O, with q and t frozen. `frozen` evaluates an expression there, at given momenta. */
function heatBath(draft: StepDraft, p: Vector, frozen: (p: Vector) => (x: Expr) => Expr): Vector {
  const { system, h } = draft;
  const { momenta, model } = system;
  const [, impulse] = system.splitQP(system.noiseField(draft.increments));
  const randomForce = impulse.map(frozen(p));
  const general = model.generalFriction;
  if (general && !general.rates) {
    // The midpoint rule keeps Maxwell's law exactly, and needs no exponential of a matrix.
    const friction = (P: Vector) => general.force.map(frozen(addVectors(p, P).map(half)));
    return draft.solve(momenta, "bathed", p, (P) =>
      subtractVectors(randomForce, scaleVector(h, friction(P))),
    );
  }

  // With the friction v, √((1 − e^(−2vh))/(2vh)) gives ΔW the variance of the exact
  // Ornstein–Uhlenbeck step.
  function factorsOf(rate: Expr): [decay: Expr, spread: Expr] {
    const exponent = negate(multiply(rate, h));
    const twice = add(exponent, exponent);
    const variance = select(equal(twice, ZERO), ONE, divide(call("expm1", twice), twice));
    return [call("exp", exponent), squareRoot(variance)];
  }
  const uniform = factorsOf(model.friction).map((x, k) => draft.define(["decay", "spread"][k], x));
  const relaxed = p.map((value, k) => {
    const [decay, spread] = general?.rates ? factorsOf(frozen(p)(general.rates[k])) : uniform;
    return add(multiply(decay, value), multiply(spread, randomForce[k]));
  });
  return draft.assign(momenta, "bathed", relaxed);
}

/** The splitting B A O A B of Langevin dynamics: B kicks, A drifts, and O is the heat bath. */
export const baoab = defineMethod({
  id: "baoab",
  summary: "Kick, drift, exact friction and noise, drift, kick",
  reference: LEIMKUHLER_MATTHEWS,
  options: {},
  conditions: [canonical, undamped, separable, bathForces],
  generality: "friction",
  derive(system) {
    const draft = new StepDraft(system);
    const { coordinates, momenta, time, model } = system;
    const [q, p] = system.splitQP(system.stateVector);
    const [velocity, force] = system.splitQP(
      system.field(multiply(half(draft.h), model.hamiltonian)),
    );
    // What depends on t is taken at the middle of the step, but the kicks at its two ends.
    const midTime = add(time, half(draft.h));
    const drift = (x: Vector, y: Vector) =>
      addVectors(x, velocity.map(system.at(midTime, [...q, ...y])));
    const kick = (t: Expr, x: Vector, y: Vector) =>
      addVectors(y, force.map(system.at(t, [...x, ...p])));

    const kicked = draft.assign(momenta, "kicked", kick(time, q, p));
    const middle = draft.assign(coordinates, "half", drift(q, kicked));
    const bathed = heatBath(draft, kicked, (P) => system.at(midTime, [...middle, ...P]));
    const Q = draft.assign(coordinates, "next", drift(middle, bathed));
    const P = draft.assign(momenta, "next", kick(add(time, draft.h), Q, bathed));
    return {
      ...draft.complete([...Q, ...P], { order: 1 }),
      order: ordersFor(system, { strong: 1, weak: 2, ode: 2 }),
      isSymmetric: true,
      preserves: model.generalFriction || keyOfAddedField(system) ? [] : [symplecticity(system)],
    };
  },
});
