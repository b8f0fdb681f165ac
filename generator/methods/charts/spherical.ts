import {
  add,
  divide,
  half,
  multiply,
  power,
  squareRoot,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { ONE, variable, ZERO } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isPositive } from "../../algebra/graph/predicates.js";
import { addVectors, dot, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { LENGTH_OF_THE_STATE } from "../../guarantees/invariants.js";
import type { System } from "../../systems/system.js";
import { orderWithoutAreas } from "../baselines/common.js";
import { undamped } from "../framework/conditions.js";
import { StepDraft } from "../framework/draft.js";
import { defineMethod, ordersFor } from "../framework/method.js";
import { truncation } from "../framework/options.js";
import { HONG_RUAN_SUN_WANG } from "../shared/references.js";

function onSpheres(system: System): string | false {
  if (system.isCanonical || system.state.length !== 3) return "it needs three state variables";
  const isTangent = (field: Vector) => system.zeroTest.isZero(dot(system.current, field));
  return (
    ![system.drift, system.arbitraryField()].every(isTangent) && "it needs a flow that keeps |y|"
  );
}

export const sphericalMidpoint = defineMethod({
  id: "spherical-midpoint",
  summary: "The midpoint rule in latitude and longitude",
  reference: `${HONG_RUAN_SUN_WANG}, (3.39)–(3.42)`,
  options: { truncation },
  conditions: [undamped, onSpheres],
  derive(system, options) {
    const draft = new StepDraft(system);
    const [x, y, z] = system.state;
    const [radius, ...angles] = ["radius", "latitude", "longitude"].map((name) => variable(name));
    const pointAt = ([latitude, longitude]: Vector) =>
      scaleVector(radius, [
        ...scaleVector(call("cos", latitude), [call("cos", longitude), call("sin", longitude)]),
        call("sin", latitude),
      ]);

    const next = draft.solve(
      angles,
      "next",
      angles,
      (ends) => {
        const middle = addVectors(angles, ends).map(half);
        const [F1, F2, F3] = draft.field.map(
          system.at(add(system.time, half(draft.h)), pointAt(middle)),
        );
        const eastward = subtract(
          multiply(call("cos", middle[1]), F2),
          multiply(call("sin", middle[1]), F1),
        );
        return [F3, eastward].map((rate) => divide(rate, multiply(radius, call("cos", middle[0]))));
      },
      {
        sizes: angles.map((angle) => call("max", ONE, call("abs", angle))),
        roundings: [ZERO, ZERO],
      },
    );
    const poles = `the poles ${z.name} = ±|y|, where its angles are singular`;
    draft.require(
      isPositive(call("cos", next[0])),
      `the path reached one of ${poles}; try another method`,
    );

    const squares = system.current.map((value) => power(value, 2));
    const fromAxis = squareRoot(add(squares[0], squares[1]));
    draft.check(isPositive(fromAxis), `the initial state is at one of ${poles}`);
    const memory = [
      { variable: radius, start: squareRoot(sumOf(squares)), next: radius },
      { variable: angles[0], start: call("atan2", z, fromAxis), next: next[0] },
      { variable: angles[1], start: call("atan2", y, x), next: next[1] },
    ].map((item) => ({ ...item, isRedundant: true }));
    return {
      ...draft.complete(
        draft.assign(system.state, "next", pointAt(next)),
        { order: 1, ...options },
        { memory },
      ),
      order: ordersFor(system, { strong: orderWithoutAreas(system), weak: 1, ode: 2 }),
      isSymmetric: true,
      preserves: [LENGTH_OF_THE_STATE],
    };
  },
});
