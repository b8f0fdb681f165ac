import { add, divide, half, multiply, negate, squareRoot } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { equal, select } from "../../algebra/graph/predicates.js";
import { addVectors, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { canonical, constantRandomForces, separable, undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor, symplecticity } from "../framework/method.js";
import { LEIMKUHLER_MATTHEWS } from "../shared/references.js";

/** The splitting B A O A B of Langevin dynamics: B kicks, A drifts, and O is the heat bath. */
export const baoab = defineMethod({
  id: "baoab",
  summary: "Kick, drift, exact friction and noise, drift, kick",
  reference: LEIMKUHLER_MATTHEWS,
  options: {},
  conditions: [canonical, undamped, separable, constantRandomForces],
  derive(system) {
    const draft = new StepDraft(system);
    const { coordinates, momenta, time, model } = system;
    const [q, p] = system.splitQP(system.stateVector);
    const [velocity, force] = system.splitQP(
      system.field(multiply(half(draft.h), model.hamiltonian)),
    );
    // What depends on t is taken at the middle of the step, but the kicks at its two ends.
    const midTime = add(time, half(draft.h));
    const [, impulse] = system.splitQP(system.noiseField(draft.increments));
    const randomForce = impulse.map(system.at(midTime, system.stateVector));
    const drift = (x: Vector, y: Vector) =>
      addVectors(x, velocity.map(system.at(midTime, [...q, ...y])));
    const kick = (t: Expr, x: Vector, y: Vector) =>
      addVectors(y, force.map(system.at(t, [...x, ...p])));

    // With the friction v, √((1 − e^(−2vh))/(2vh)) gives ΔW the variance of the exact
    // Ornstein–Uhlenbeck step.
    const exponent = negate(multiply(model.friction, draft.h));
    const twice = add(exponent, exponent);
    const variance = select(equal(twice, ZERO), ONE, divide(call("expm1", twice), twice));
    const decay = draft.define("decay", call("exp", exponent));
    const spread = draft.define("spread", squareRoot(variance));

    const kicked = draft.assign(momenta, "kicked", kick(time, q, p));
    const middle = draft.assign(coordinates, "half", drift(q, kicked));
    const relaxed = addVectors(scaleVector(decay, kicked), scaleVector(spread, randomForce));
    const bathed = draft.assign(momenta, "bathed", relaxed);
    const Q = draft.assign(coordinates, "next", drift(middle, bathed));
    const P = draft.assign(momenta, "next", kick(add(time, draft.h), Q, bathed));
    return {
      ...draft.complete([...Q, ...P], { order: 1 }),
      order: ordersFor(system, { strong: 1, weak: 2, ode: 2 }),
      isSymmetric: true,
      preserves: [symplecticity(system)],
    };
  },
});
