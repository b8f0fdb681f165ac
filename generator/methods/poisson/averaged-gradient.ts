/**
 * The averaged gradient ḡ = ∫₀¹ ∇G(y + s δ) ds, to round-off. Each term of G gets the cheapest rule
 * that is exact for it:
 *
 *   - a function of one linear form in the state: a divided difference;
 *   - a polynomial of degree d: Gauss's rule with ⌈d/2⌉ nodes;
 *   - anything else: adaptive quadrature.
 */
import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, multiply, scale, splitWeight } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { isCall } from "../../algebra/graph/functions.js";
import {
  mentions,
  postorder,
  replacement,
  substitution,
  variablesIn,
} from "../../algebra/graph/traverse.js";
import { addVectors, pairUp, scaleVector, type Vector } from "../../algebra/linear/vector.js";
import { degreeIn } from "../../algebra/rewrite/polynomial.js";
import { termwise } from "../../algebra/rewrite/terms.js";
import { staged } from "../../kernel/language/builder.js";
import type { StepDraft } from "../framework/draft.js";
import { adaptiveMean, meanByRule } from "./quadrature.js";

/** A polynomial of higher degree goes to adaptive quadrature. */
const MAX_DEGREE = 24;

/** The function F(u) of a linear form u = ℓ·y + c. F is written in the variable x. */
interface RidgeFunction {
  readonly F: Expr;
  readonly x: Variable;
  readonly u: Expr;
}

/** A term as a function of one variable of the state, or of one linear form, if it is one. */
function asRidgeFunction(
  term: Expr,
  state: readonly Variable[],
  degree: (x: Expr) => number,
): RidgeFunction | undefined {
  // A divided difference would include the jump at the branch cut of atan2, and the mean must not.
  if (postorder([term]).some((node) => isCall(node, "atan2"))) return undefined;
  const x = variable("u");

  const used = state.filter((y) => variablesIn([term]).has(y));
  if (used.length === 1 && used[0].shape.length === 0) {
    return { F: replacement([[used[0], x]])(term), x, u: used[0] };
  }

  // The largest linear parts of the term must all be multiples of one form.
  const nonlinearParts = postorder([term], (node) => degree(node) <= 1);
  const linearParts = nonlinearParts.flatMap(({ args }) => args.filter((arg) => degree(arg) === 1));
  const forms = [...new Set(linearParts.map((part) => splitWeight(part)[1]))];
  if (forms.length !== 1) return undefined;
  const inX = replacement(linearParts.map((part) => [part, scale(splitWeight(part)[0], x)]));
  return { F: inX(term), x, u: forms[0] };
}

/** (F(u + Δu) − F(u))/Δu, in a form that does not cancel, if F has one. */
function secantSlope({ F, x, u }: RidgeFunction, changeOf: (u: Expr) => Expr): Expr | undefined {
  const gap = changeOf(u);
  return dividedDifference(F, x, {
    before: replacement([[x, u]]),
    after: replacement([[x, add(u, gap)]]),
    gap,
  });
}

/** The mean of ∇F by Gauss's rule. With infinitely many nodes, by adaptive quadrature. */
function byQuadrature(draft: StepDraft, F: Expr, delta: Vector, nodeCount: number): Expr[] {
  const { state, stateVector: current } = draft.system;
  const gradient = draft.system.gradient(F);
  const alongSegment = (values: Vector) => (s: Expr) =>
    values.map(substitution(pairUp(state, addVectors(current, scaleVector(s, delta)))));
  if (nodeCount < Infinity) return meanByRule("gauss", nodeCount, alongSegment(gradient));
  const rounding = gradient.map(roundingScale(state));
  return adaptiveMean(
    draft,
    staged(state, "slope"),
    alongSegment(gradient),
    alongSegment(rounding),
  );
}

/** The mean of ∇G over the straight segment from the old state y to y + δ. */
export function averagedGradient(draft: StepDraft, G: Expr, delta: Vector): Expr[] {
  const { state } = draft.system;
  const mentionsState = mentions(state);
  const degree = degreeIn(state);
  const changeOf = derivativeAlong(pairUp(state, delta));

  // For a term F(u), ḡ is the secant slope times ∇u. That is the gradient of slope · u(z) in a
  // copy z of the state, which keeps the slope from being differentiated and keeps loops as loops.
  const z = staged(state, "copy");
  const atZ = substitution(pairUp(state, z.map(generalEntry)));
  const nodeCounts = new Map<Expr, number>();
  const secants = termwise(mentionsState, (term) => {
    const d = degree(term);
    const ridge = d > 2 ? asRidgeFunction(term, state, degree) : undefined;
    const slope = ridge && secantSlope(ridge, changeOf);
    if (slope) return multiply(slope, atZ(ridge.u));
    nodeCounts.set(term, d <= MAX_DEGREE ? Math.ceil(d / 2) : Infinity);
    return ZERO;
  })(G);

  const quadratures = [...new Set(nodeCounts.values())].map((count) => {
    const terms = termwise(mentionsState, (term) => (nodeCounts.get(term) === count ? term : ZERO));
    return byQuadrature(draft, terms(G), delta, count);
  });
  return addVectors(gradientIn(z)(secants), ...quadratures);
}
