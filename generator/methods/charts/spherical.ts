/**
 * The midpoint rule in the latitude θ₁ and the longitude θ₂, for a flow on spheres |y| = R. It
 * preserves R. The angles are not canonical, so it does not preserve the Poisson structure.
 */
import {
  add,
  divide,
  half,
  multiply,
  power,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { addVectors, dot, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LENGTH_OF_THE_STATE } from "../../guarantees/invariants.js";
import type { System } from "../../systems/system.js";
import { orderWithoutAreas } from "../shared/claims.js";
import { undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { truncation } from "../framework/options.js";
import { HONG_RUAN_SUN_WANG } from "../shared/references.js";

function staysOnSpheres(system: System): string | false {
  if (system.isCanonical || system.state.length !== 3) return "it needs three state variables";
  const isTangent = (field: Vector) => system.zeroTest.isZero(dot(system.stateVector, field));
  const fields = [system.drift, system.arbitraryNoiseField()];
  return !fields.every(isTangent) && "it needs a flow that keeps |y|";
}

const cos = (x: Expr) => call("cos", x);
const sin = (x: Expr) => call("sin", x);

/** y = R (cos θ₁ cos θ₂, cos θ₁ sin θ₂, sin θ₁) */
function cartesian(radius: Expr, [latitude, longitude]: Vector): Vector {
  return scaleVector(radius, [
    multiply(cos(latitude), cos(longitude)),
    multiply(cos(latitude), sin(longitude)),
    sin(latitude),
  ]);
}

/** The rates of the two angles under a field F that is tangent to the sphere. */
function angularRates(radius: Expr, [latitude, longitude]: Vector, [F1, F2, F3]: Vector): Vector {
  const distanceFromAxis = multiply(radius, cos(latitude));
  const eastward = subtract(multiply(cos(longitude), F2), multiply(sin(longitude), F1));
  return [divide(F3, distanceFromAxis), divide(eastward, distanceFromAxis)];
}

export const sphericalMidpoint = defineMethod({
  id: "spherical-midpoint",
  summary: "The midpoint rule in latitude and longitude",
  reference: `${HONG_RUAN_SUN_WANG}, (3.39)–(3.42)`,
  options: { truncation },
  conditions: [undamped, staysOnSpheres],
  derive(system, options) {
    const draft = new StepDraft(system);
    const radius = variable("radius");
    const latitude = variable("latitude");
    const longitude = variable("longitude");
    const angles = [latitude, longitude];
    const midTime = add(system.time, half(draft.h));

    function midpointIncrement(endAngles: Vector): Vector {
      const midAngles = addVectors(angles, endAngles).map(half);
      const F = draft.field.map(system.at(midTime, cartesian(radius, midAngles)));
      return angularRates(radius, midAngles, F);
    }
    const nextAngles = draft.solve(angles, "next", angles, midpointIncrement, {
      sizes: angles.map((angle) => call("max", ONE, call("abs", angle))),
      roundings: [ZERO, ZERO],
    });
    const [nextLatitude, nextLongitude] = nextAngles;

    const [x, y, z] = system.state;
    const [x2, y2, z2] = system.stateVector.map((value) => power(value, 2));
    const distanceFromAxis = squareRoot(add(x2, y2));
    const poles = `the poles ${z.name} = ±|y|, where its angles are singular`;
    draft.check(isPositive(distanceFromAxis), `the initial state is at one of ${poles}`);
    draft.require(
      isPositive(cos(nextLatitude)),
      `the path reached one of ${poles}; try another method`,
    );
    const next = draft.assign(system.state, "next", cartesian(radius, nextAngles));

    // A path carries its spherical coordinates, so that the radius cannot drift.
    const memory = [
      { variable: radius, start: squareRoot(add(x2, y2, z2)), next: radius },
      { variable: latitude, start: call("atan2", z, distanceFromAxis), next: nextLatitude },
      { variable: longitude, start: call("atan2", y, x), next: nextLongitude },
    ].map((item) => ({ ...item, isRedundant: true }));
    return {
      ...draft.complete(next, { order: 1, ...options }, { memory }),
      order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
      isSymmetric: true,
      preserves: [LENGTH_OF_THE_STATE],
    };
  },
});
