/** The mean of ∇G over a straight segment, to round-off. Each term of G gets the cheapest rule that is exact for it. */
import { along } from "../../algebra/calculus/derivative.js";
import { dividedDifference } from "../../algebra/calculus/divided-difference.js";
import { gradientIn } from "../../algebra/calculus/gradient.js";
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { add, multiply, scale, splitWeight } from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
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
import { adaptiveMean, meanByRule } from "./mean.js";

const HIGHEST_DEGREE = 24;

/** The segment runs from the old state to the old state plus `gap`. */
export function averagedGradient(draft: StepDraft, G: Expr, gap: Vector): Expr[] {
  const { state, current, gradient } = draft.system;
  const [moves, degree] = [mentions(state), degreeIn(state)];
  const probes = staged(state, "probe");
  const [probed, change] = [
    substitution(pairUp(state, probes.map(entry))),
    along(pairUp(state, gap)),
  ];
  const atShare = (s: Expr) =>
    substitution(pairUp(state, addVectors(current, scaleVector(s, gap))));

  /** For F(u) with u linear: its divided difference times u, whose gradient is the mean of F's. */
  function asLine(term: Expr): Expr | undefined {
    // The mean must not feel the jump at a branch cut.
    if (postorder([term]).some((node) => isCall(node, "atan2"))) return undefined;
    const isLeaf = (node: Expr) => degree(node) <= 1;
    const lines = postorder([term], isLeaf).flatMap(({ args }) =>
      args.filter((arg) => degree(arg) === 1),
    );
    const cores = new Set(lines.map((line) => splitWeight(line)[1]));
    const used = state.filter((y) => variablesIn([term]).has(y));
    const isAlone = used.length === 1 && used[0].shape.length === 0;
    if (!isAlone && cores.size !== 1) return undefined;
    const [u] = isAlone ? used : cores;
    const x = variable("u");
    const F = replacement(
      isAlone ? [[u, x]] : lines.map((line) => [line, scale(splitWeight(line)[0], x)]),
    )(term);
    const ends = {
      before: replacement([[x, u]]),
      after: replacement([[x, add(u, change(u))]]),
      gap: change(u),
    };
    const slope = dividedDifference(F, x, ends);
    return slope && multiply(slope, probed(u));
  }

  /** The Gauss nodes that each term needs, unless it is a function of a line. */
  const needs = new Map<Expr, number>();
  const lines = termwise(moves, (term) => {
    const line = degree(term) > 2 ? asLine(term) : undefined;
    if (!line)
      needs.set(term, degree(term) <= HIGHEST_DEGREE ? Math.ceil(degree(term) / 2) : Infinity);
    return line ?? ZERO;
  })(G);

  const byQuadrature = [...new Set(needs.values())].map((points) => {
    const slopes = gradient(
      termwise(moves, (term) => (needs.get(term) === points ? term : ZERO))(G),
    );
    const f = (s: Expr) => slopes.map(atShare(s));
    if (points < Infinity) return meanByRule("gauss", points, f);
    return adaptiveMean(draft, staged(state, "slope"), f, (s) =>
      slopes.map(roundingScale(state)).map(atShare(s)),
    );
  });
  return addVectors(gradientIn(probes)(lines), ...byQuadrature);
}
