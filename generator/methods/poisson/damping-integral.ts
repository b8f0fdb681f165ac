/** The integral Γ of a damping γ(t) over part of a step, to round-off. */
import { antiderivative } from "../../algebra/calculus/antiderivative.js";
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, factorsOf, multiply, type Factor } from "../../algebra/graph/arithmetic.js";
import { variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import { mentions, postorder, substitution } from "../../algebra/graph/traverse.js";
import { isInteger, isNegative } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Model } from "../../model/model.js";
import { adaptiveMean } from "./quadrature.js";

/** Whether x takes a negative, fractional or variable power of something with these variables. */
function mayBeSingular(x: Expr, variables: readonly Variable[]): boolean {
  const mentionsAny = mentions(variables);
  const isSingularFactor = ([base, exponent]: Factor) =>
    mentionsAny(base) && (isNegative(exponent) || !isInteger(exponent));
  return postorder([x]).some(
    (node) => (isCall(node, "pow") && mentionsAny(node)) || factorsOf(node).some(isSingularFactor),
  );
}

/**
 * The mean of γ as a divided difference of its antiderivative, if that is safe. A plain difference
 * would cancel at large t.
 */
function meanInClosedForm(model: Model, from: Expr, length: Expr): Expr | undefined {
  const { damping, time, parameters } = model;
  const primitive = antiderivative(damping, time);
  // A closed form would pass over a pole in t.
  if (!primitive || mayBeSingular(damping, [time])) return undefined;
  const mean = dividedDifference(primitive, time, {
    before: substitution([[time, from]]),
    after: substitution([[time, add(from, length)]]),
    gap: length,
  });
  // It could also have a pole in a parameter, as ∫ cos ωt dt has at ω = 0.
  return mean && !mayBeSingular(mean, parameters) ? mean : undefined;
}

function meanByQuadrature(builder: ProcedureBuilder, model: Model, from: Expr, length: Expr): Expr {
  const { damping, time } = model;
  const alongInterval = (f: Expr) => (s: Expr) => [
    substitution([[time, add(from, multiply(s, length))]])(f),
  ];
  const rounding = roundingScale([time])(damping);
  const [mean] = adaptiveMean(
    builder,
    [variable("damping")],
    alongInterval(damping),
    alongInterval(rounding),
  );
  return mean;
}

/** ∫ γ dt over the interval that starts at `from` and has this length. */
export function dampingIntegral(
  builder: ProcedureBuilder,
  model: Model,
  from: Expr,
  length: Expr,
): Expr {
  if (!mentions([model.time])(model.damping)) return multiply(length, model.damping);
  const mean =
    meanInClosedForm(model, from, length) ?? meanByQuadrature(builder, model, from, length);
  return multiply(length, mean);
}
