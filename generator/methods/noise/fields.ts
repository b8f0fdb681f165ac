/** The model's vector fields and their Jacobians, from which a run finds the rates for its sampler. */
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable } from "../../algebra/graph/expression.js";
import { addVectors, scaleVector } from "../../algebra/linear/vector.js";
import type { FieldFormulas } from "../../kernel/compile.js";
import { staged } from "../../kernel/language/builder.js";
import type { System } from "../../systems/system.js";

export function fieldFormulas(system: System): FieldFormulas {
  const dt = variable("dt");
  const dW = system.noises.map(({ first, shape }) => variable(`dW${first}`, shape));
  const direction = staged(system.state, "direction");
  const field = addVectors(scaleVector(dt, system.drift), system.noiseField(dW.map(generalEntry)));
  return {
    increments: [dt, ...dW],
    direction,
    field,
    slope: system.derivativeAlong(direction.map(generalEntry), field),
  };
}
