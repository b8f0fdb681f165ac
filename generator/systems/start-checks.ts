/** What a run's own start must satisfy, whatever the method. The model's was checked when it was read. */
import { scale } from "../algebra/graph/arithmetic.js";
import { largestOf } from "../algebra/graph/arrays.js";
import { greater, not } from "../algebra/graph/predicates.js";
import { Dense } from "../algebra/linear/dense.js";
import { fromNumber } from "../algebra/numbers/rational.js";
import { ASYMMETRY, type Assumption } from "../model/checks/assumptions.js";
import type { System } from "./system.js";

export function startChecks({ model, state, current: [W] }: System): readonly Assumption[] {
  const { algebra = "gl" } = model.lax ?? {};
  if (algebra === "gl") return model.assumptions;
  const dense = new Dense(state[0].shape[0]);
  const outside = algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W);
  const isOutside = greater(
    largestOf(state, [outside]),
    scale(fromNumber(ASYMMETRY), largestOf(state, [W])),
  );
  return [
    ...model.assumptions,
    {
      condition: not(isOutside),
      failure: `on "${algebra}" the start must be ${algebra === "so" ? "skew-" : ""}symmetric`,
    },
  ];
}
