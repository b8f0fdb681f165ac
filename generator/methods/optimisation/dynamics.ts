/** The options that give an optimiser's particle its friction and its mass. */
import { add, half, subtract } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { and, atMost, isPositive, type Predicate } from "../../algebra/graph/predicates.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Locate } from "../../support/errors.js";
import { StepDraft } from "../framework/draft.js";
import { unparsedOption, type OptionValues } from "../framework/options.js";

/** Each is an expression in the parameters, so that a run can set it. */
export const DYNAMICS_OPTIONS = {
  momentum: unparsedOption("α in (0, 1], the share of p that is left after half a step (0.9)"),
  dissipation: unparsedOption("η(t), whose rate is the friction, in place of momentum"),
  mass: unparsedOption("m (h, which makes h a learning rate)"),
};

export type DynamicsOptions = OptionValues<typeof DYNAMICS_OPTIONS>;

const DEFAULT_MOMENTUM = constant(ratio(9, 10));

export interface Dynamics {
  /** The option `momentum`. It applies only if there is no η. */
  readonly alpha: Expr;
  /** The option `dissipation`. */
  readonly eta?: Expr;
  /** Without one, the mass is h. */
  readonly mass?: Expr;
}

/** Reads the options, and checks their ranges: here for the model's parameters, and in the draft for a run's. */
export function readDynamics(draft: StepDraft, options: DynamicsOptions, at: Locate): Dynamics {
  const { model, time } = draft.system;
  function read(key: keyof DynamicsOptions, allowed: readonly Variable[]): Expr | undefined {
    const written = options[key];
    if (written === undefined) return undefined;
    if (typeof written !== "string" && typeof written !== "number") {
      return at(key)(`"${key}": Expected a number or an expression.`);
    }
    const value = model.read(written, at(key));
    const forbidden = [...variablesIn([value])].find((used) => !allowed.includes(used));
    if (forbidden) at(key)(`"${key}" cannot use "${forbidden.name}".`);
    return value;
  }
  function checkRange(key: keyof DynamicsOptions, isInRange: Predicate, range: string): void {
    const message = `"${key}" must be ${range}`;
    const [truthValue] = typicalValues(isInRange);
    if (!truthValue) at(key)(`${message}.`);
    if (variablesIn([isInRange]).size > 0) draft.check(isInRange, message);
  }

  const alpha = read("momentum", model.parameters);
  const mass = read("mass", model.parameters);
  const eta = read("dissipation", [time, ...model.parameters]);
  if (alpha && eta) at("dissipation")('Give "momentum" or "dissipation", not both.');
  if (alpha) {
    checkRange("momentum", and(isPositive(alpha), atMost(alpha, ONE)), "above 0, and at most 1");
  }
  if (mass) checkRange("mass", isPositive(mass), "positive");
  return { alpha: alpha ?? DEFAULT_MOMENTUM, eta, mass };
}

/** The factors by which friction shrinks p over the first half of the step (a), and the second (b). */
export function decayFactors(draft: StepDraft, { alpha, eta }: Dynamics): { a: Expr; b: Expr } {
  if (!eta) return { a: alpha, b: alpha };
  const { h } = draft;
  const { time } = draft.system;
  const etaAfter = (delay: Expr) => substitution([[time, add(time, delay)]])(eta);
  // e^η itself would overflow, so only differences of η are exponentiated.
  const decay = (from: Expr, to: Expr) =>
    draft.define("decay", call("exp", subtract(etaAfter(from), etaAfter(to))));
  return { a: decay(ZERO, half(h)), b: decay(half(h), h) };
}
