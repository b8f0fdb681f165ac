/** Conditions on the step and the parameters under which a scheme runs, but gives wrong averages. */
import { absolute, multiply } from "../../algebra/graph/arithmetic.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { hasDamping, hasFriction } from "../../systems/facts.js";
import type { System } from "../../systems/system.js";
import type { Derivation } from "./method.js";

/** A run gets the warning if the value exceeds the limit at its start. It shows the value for `{}`. */
export interface StepLimit {
  readonly value: Expr;
  readonly limit: number;
  readonly warning: string;
}

/** `baoab` diffuses too fast by the factor (vh/2) coth(vh/2), which is 1.08 here. */
const FRICTION_LIMIT = 1;
/** Exact damping around a noisy step scales the variance by γh/sinh(γh), which is 0.96 here. */
const DAMPING_LIMIT = 0.5;

export function stepLimitsOf(system: System, { step, suitsAnyFriction }: Derivation): StepLimit[] {
  if (suitsAnyFriction) return [];
  const timesStep = (rate: Expr) => absolute(multiply(rate, step.size));
  const limits: StepLimit[] = [];
  if (hasFriction(system)) {
    limits.push({
      value: timesStep(system.model.friction),
      limit: FRICTION_LIMIT,
      warning:
        `The friction times the step is {}. Above ${FRICTION_LIMIT}, this scheme gets drift, diffusion ` +
        "or the stationary law wrong. Take a shorter step, or the method gjf or midpoint.",
    });
  }
  // Without noise a damped state only decays, and has no stationary law to lose.
  if (hasDamping(system) && system.noiseCount > 0) {
    limits.push({
      value: timesStep(system.model.damping),
      limit: DAMPING_LIMIT,
      warning:
        `The damping times the step is {}. Above ${DAMPING_LIMIT}, this scheme gets the stationary ` +
        "law wrong. Take a shorter step, or the method midpoint.",
    });
  }
  return limits;
}
