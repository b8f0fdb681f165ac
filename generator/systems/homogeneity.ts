/** Homogeneous invariants. Under the damping −γ y, one of degree k decays at the rate k γ. */
import { divide, multiply, subtract } from "../algebra/graph/arithmetic.js";
import { typicalValues } from "../algebra/graph/evaluate.js";
import { constant, type Expr } from "../algebra/graph/expression.js";
import { mentions } from "../algebra/graph/traverse.js";
import { ratio } from "../algebra/numbers/rational.js";
import type { Quantity } from "../model/core.js";
import { isConserved } from "./facts.js";
import { nearInitialState } from "./single-integrand.js";
import type { System } from "./system.js";

/** A quantity F that satisfies Euler's identity y·∇F = degree · F. */
export interface Homogeneous extends Quantity {
  /** The degree may hold parameters. */
  readonly degree: Expr;
}

/** A numerical degree is first tried as a multiple of 1/12, which covers halves, thirds and quarters. */
const DEGREE_DENOMINATOR = 12;

/** The model's invariants that are free of t, conserved by the system, and homogeneous in the state. */
export function homogeneousInvariants(system: System): Homogeneous[] {
  return system.model.invariants.flatMap((invariant) => {
    const F = invariant.value;
    if (invariant.shape || mentions([system.time])(F) || !isConserved(system, F)) return [];
    const degree = degreeOfHomogeneity(system, F);
    return degree ? [{ ...invariant, degree }] : [];
  });
}

/** Guesses the degree from y·∇F / F at one point, and then tests Euler's identity everywhere. */
function degreeOfHomogeneity(system: System, F: Expr): Expr | undefined {
  const [radialDerivative] = system.derivativeAlong(system.stateVector, [F]);
  const quotient = nearInitialState(system)(divide(radialDerivative, F));
  const [value] = typicalValues(quotient);
  if (!Number.isFinite(value)) return undefined;
  const fraction = constant(ratio(Math.round(DEGREE_DENOMINATOR * value), DEGREE_DENOMINATOR));
  return [fraction, quotient].find((degree) =>
    system.zeroTest.isZero(subtract(radialDerivative, multiply(degree, F))),
  );
}
