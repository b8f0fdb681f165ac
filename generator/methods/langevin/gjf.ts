import { add, divide, half, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, type Expr } from "../../algebra/graph/expression.js";
import { mentions } from "../../algebra/graph/traverse.js";
import { addVectors, multiplyVectors, type Vector } from "../../algebra/linear/vector.js";
import { SYMPLECTIC_FORM } from "../../guarantees/forms.js";
import {
  canonical,
  constantRandomForces,
  separable,
  undamped,
  type SystemCondition,
} from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { unlessDissipative } from "../shared/claims.js";
import { GRONBECH_JENSEN_FARAGO } from "../shared/references.js";

const diagonalFriction: SystemCondition = ({ model: { generalFriction }, state }) => {
  if (!generalFriction) return false;
  const isSuited = generalFriction.rates && !generalFriction.rates.some(mentions(state));
  return !isSuited && 'it needs a "friction" that is diagonal, and free of q';
};

/**
 * Verlet's method, with the friction v acting on the momentum of the half step. With the force F
 * and the noise's impulse β,
 *
 *     p½ = (p + h F(q)/2 + β/2) / (1 + vh/2)
 *     Q  = q + h T′(p½)
 *     P  = (1 − vh/2) p½ + h F(Q)/2 + β/2
 *
 * Free diffusion, drift under a constant force, and the law of q in a harmonic well are exact at any vh.
 */
export const gjf = defineMethod({
  id: "gjf",
  summary: "Verlet for Langevin dynamics, with the right diffusion at any friction",
  reference: GRONBECH_JENSEN_FARAGO,
  options: {},
  conditions: [canonical, undamped, separable, constantRandomForces, diagonalFriction],
  generality: "friction",
  derive(system) {
    const draft = new StepDraft(system);
    const { coordinates, momenta, time, model } = system;
    const { h } = draft;
    const [q, p] = system.splitQP(system.stateVector);
    const [velocity, force] = system.splitQP(system.field(multiply(h, model.hamiltonian)));
    const [, impulse] = system.splitQP(system.noiseField(draft.increments));
    const middle = add(time, half(h));
    const beta = impulse.map(system.at(middle, system.stateVector));
    const halfKick = (t: Expr, x: Vector) =>
      addVectors(force.map(system.at(t, [...x, ...p])), beta).map(half);

    const rates = model.generalFriction?.rates ?? momenta.map(() => model.friction);
    const halfFriction = rates
      .map(system.at(middle, system.stateVector))
      .map((v) => half(multiply(v, h)));
    const b = halfFriction.map((x) => divide(ONE, add(ONE, x)));
    const pHalf = draft.assign(
      momenta,
      "half",
      multiplyVectors(b, addVectors(p, halfKick(time, q))),
    );
    const drift = velocity.map(system.at(middle, [...q, ...pHalf]));
    const Q = draft.assign(coordinates, "next", addVectors(q, drift));
    const slowed = multiplyVectors(
      halfFriction.map((x) => subtract(ONE, x)),
      pHalf,
    );
    const P = draft.assign(momenta, "next", addVectors(slowed, halfKick(add(time, h), Q)));
    return {
      ...draft.complete([...Q, ...P], { order: 1 }),
      order: ordersFor(system, { strong: 1, weak: 2, ode: 2 }),
      isSymmetric: true,
      suitsAnyFriction: true,
      preserves: unlessDissipative(system, SYMPLECTIC_FORM),
    };
  },
});
