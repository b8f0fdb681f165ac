/**
 * The warning for a start so near a removable singularity that the force has no correct digits, as
 * that of (x − sin x)/x³ has none at x = 1e-8. algebra/stability mends the common forms.
 */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, divide, factorsOf, multiply, scale } from "../../algebra/graph/arithmetic.js";
import { maximumNorm } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call, ruleOf } from "../../algebra/graph/functions.js";
import { greater, select } from "../../algebra/graph/predicates.js";
import { mentions, postorder, substitution } from "../../algebra/graph/traverse.js";
import { addVectors, type Vector } from "../../algebra/linear/vector.js";
import { isNegative, ratio } from "../../algebra/numbers/rational.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import { stableForm } from "../../kernel/language/stable.js";
import type { System } from "../../systems/system.js";
import type { StepLimit } from "./step-limits.js";

const EPSILON = ratio(1n, 2n ** 52n);

/** The part of a step's result that rounding may make up without a warning. */
const ERROR_LIMIT = 1e-6;

/** A force at an equilibrium cancels too, but its error is no smaller a step away. */
const SINGULAR_GROWTH = ratio(100);

/** Whether the Hamiltonian divides by something that can vanish, and holds a function to cancel. */
function mayCancel({ model, state }: System): boolean {
  const varies = mentions(state);
  const nodes = postorder([model.hamiltonian], (node) => !varies(node));
  const factors = nodes.flatMap(factorsOf).filter(([base]) => varies(base));
  const atOrigin = substitution(state.map((y) => [y, ZERO]));
  const canVanish = (x: Expr) =>
    degreeIn(state)(x) <= 1 || x.indices.length > 0 || !typicalValues(atOrigin(x))[0];
  const isFunction = ([base, k]: (typeof factors)[number]) =>
    base.kind === "call" ? !ruleOf(base.name).piecewise : k.d > 1n && !isNegative(k);
  return factors.some(([base, k]) => isNegative(k) && canVanish(base)) && factors.some(isFunction);
}

export function cancellationLimits(system: System, h: Expr): StepLimit[] {
  const { model, state, stateVector, time } = system;
  if (model.kind !== "hamiltonian" || !mayCancel(system)) return [];
  const field = system.drift.map(stableForm([...model.parameters, time]));
  const errors = field.map(roundingScale(state)).map((x) => scale(EPSILON, x));

  // Two stages, so that a particle at rest moves. Each adds the error, in case the force reads 0.
  const pushed = addVectors(field, errors).map((f) => multiply(h, f));
  const after = (increment: Vector) => system.at(time, addVectors(stateVector, increment));
  const aStepAway = after(pushed.map(after(pushed)));

  const shares = state.map((y, k) => {
    const size = (x: Expr) => maximumNorm([y], [x]);
    const error = size(errors[k]);
    const isSingular = greater(error, scale(SINGULAR_GROWTH, size(aStepAway(errors[k]))));
    const result = add(size(stateVector[k]), size(multiply(h, field[k])), multiply(h, error));
    return select(isSingular, divide(multiply(h, error), result), ZERO);
  });
  return [
    {
      value: shares.reduce((a, b) => call("max", a, b)),
      limit: ERROR_LIMIT,
      warning:
        "At the start the force loses its digits, as its terms cancel: rounding may make up {} " +
        "of the first step. Start farther from the singular point, or use the term's series near it.",
    },
  ];
}
