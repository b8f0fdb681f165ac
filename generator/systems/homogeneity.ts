import { divide, multiply, subtract } from "../algebra/graph/arithmetic.js";
import { typicalValues } from "../algebra/graph/evaluate.js";
import { constant, type Expr } from "../algebra/graph/expression.js";
import { mentions } from "../algebra/graph/traverse.js";
import { ratio } from "../algebra/numbers/rational.js";
import type { Quantity } from "../model/model.js";
import { isConserved } from "./facts.js";
import { besideStart } from "./single-integrand.js";
import type { System } from "./system.js";

/** y·∇F = degree · F. The degree may hold parameters. */
export interface Homogeneous extends Quantity {
  readonly degree: Expr;
}

export function homogeneousInvariants(system: System): Homogeneous[] {
  return system.model.invariants.flatMap((invariant) => {
    const F = invariant.value;
    if (mentions([system.time])(F) || !isConserved(system, F)) return [];
    const [growth] = system.derivativeAlong(system.current, [F]);
    const general = besideStart(system)(divide(growth, F));
    const [value] = typicalValues(general);
    if (!Number.isFinite(value)) return [];
    const degree = [constant(ratio(Math.round(12 * value), 12)), general].find((k) =>
      system.zeroTest.isZero(subtract(growth, multiply(k, F))),
    );
    return degree ? [{ ...invariant, degree }] : [];
  });
}
