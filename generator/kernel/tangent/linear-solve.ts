/**
 * The tangent of a solve, by the implicit function theorem. At a root of x = Φ(x, u), it is the root of
 * x′ = Φ_x x′ + Φ_u u′: a linear solve of the same form, and with the same pattern.
 */
import { roundingScale } from "../../algebra/calculus/rounding.js";
import { generalEntry, maximumNorm } from "../../algebra/graph/arrays.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { substitution, variablesIn } from "../../algebra/graph/traverse.js";
import { subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { expressionsOf, targetsOf, type Solve, type Statement } from "../language/statements.js";
import { cramer } from "../solves/cramer.js";
import { suitsCramersRule } from "../solves/roots.js";
import { Direction } from "./direction.js";

const FAILURE =
  "the linear system for a tangent is singular, or the tangent has overflowed; try a shorter step or span";

/** A solve for tangents, before its scales are known. Its `bases` are the tangents of the original's. */
export type LinearEquations = Omit<Solve, "kind" | "roundings" | "isLinear">;

/** The size of the terms of Φ_u u′, which is the scale of x′ even where those cancel. */
function sizesOfTerms({ unknowns, images }: LinearEquations, direction: Direction): Vector {
  const constantParts = images.map(substitution(unknowns.map((x) => [x, ZERO])));
  const tangents = [...variablesIn(constantParts)].filter((y) => direction.isTangent(y));
  return constantParts.map(roundingScale(tangents));
}

/** The largest entry of u′. It stands for the terms where a prelude hides those. */
function largestInput({ unknowns, prelude, images }: LinearEquations, direction: Direction): Expr {
  const own = new Set([...unknowns, ...targetsOf(prelude)]);
  const read = [...variablesIn([...expressionsOf(prelude), ...images])];
  const inputs = read.filter((y) => direction.isTangent(y) && !own.has(y));
  return maximumNorm(inputs, inputs.map(generalEntry));
}

/** The statements that solve the equations, to a tolerance that is relative to the tangent. */
export function linearSolve(equations: LinearEquations, direction: Direction): Statement[] {
  const { unknowns, roots, prelude, images, form } = equations;
  const failure = equations.failure && FAILURE;
  const solve = { ...equations, kind: "solve", isLinear: true, failure } as const;
  if (prelude.length > 0) {
    const size = largestInput(equations, direction);
    return [{ ...solve, roundings: unknowns.map(() => size) }];
  }
  if (suitsCramersRule(unknowns)) {
    return cramer(unknowns, form ? images : subtractVectors(unknowns, images), roots, {});
  }
  const sizes = sizesOfTerms(equations, direction);
  return [{ ...solve, bases: form ? unknowns.map(() => ZERO) : sizes, roundings: sizes }];
}
