import { scale } from "../algebra/graph/arithmetic.js";
import { maximumNorm } from "../algebra/graph/arrays.js";
import { greater, not } from "../algebra/graph/predicates.js";
import { DenseAlgebra } from "../algebra/linear/dense.js";
import { fromNumber } from "../algebra/numbers/rational.js";
import { SYMMETRY_TOLERANCE } from "../model/checks/assumptions.js";
import type { Assumption } from "../model/model.js";
import type { System } from "./system.js";

/**
 * What each run checks at its start, whatever the method. The model's own initial values and data
 * were checked when it was read, but a run may replace them.
 */
export function startChecks({ model, state, stateVector: current }: System): readonly Assumption[] {
  const algebra = model.lax?.algebra ?? "gl";
  if (algebra === "gl") return model.assumptions;

  const [W] = current;
  const dense = new DenseAlgebra(state[0].shape[0]);
  const partOutsideAlgebra = algebra === "so" ? dense.symmetricPart(W) : dense.skewPart(W);
  const distance = maximumNorm(state, [partOutsideAlgebra]);
  const tolerance = scale(fromNumber(SYMMETRY_TOLERANCE), maximumNorm(state, [W]));
  const symmetry = algebra === "so" ? "skew-symmetric" : "symmetric";
  return [
    ...model.assumptions,
    {
      condition: not(greater(distance, tolerance)),
      failure: `on "${algebra}" the start must be ${symmetry}`,
    },
  ];
}
