import { derivativeAlong } from "../../algebra/calculus/derivative.js";
import {
  absolute,
  divide,
  multiply,
  negate,
  scale,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { ONE, variable, ZERO, type Variable } from "../../algebra/graph/expression.js";
import { greater } from "../../algebra/graph/predicates.js";
import { substitution } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import type { Statement } from "../language/statements.js";

/** A determinant this far below its terms is rounding error. */
const SINGULAR = ratio(1, 2 ** 49);

/**
 * Solves linear residuals = 0 for one or two unknowns, where Cramer's rule is as accurate as
 * pivoting. Without a `failure`, singular equations give roots that are not finite.
 */
export function cramer(
  unknowns: readonly Variable[],
  residuals: Vector,
  roots: readonly Variable[],
  { failure, isNearIdentity }: { failure?: string; isNearIdentity?: boolean },
): Statement[] {
  const [b1, b2 = ZERO] = residuals.map(substitution(unknowns.map((x) => [x, ZERO]))).map(negate);
  const [[a11, a21 = ZERO], [a12, a22] = [ZERO, ONE]] = unknowns.map((x) =>
    residuals.map(derivativeAlong([[x, ONE]])),
  );
  const terms = [multiply(a11, a22), multiply(a12, a21)];
  const determinant = variable("determinant");
  const rounding = scale(SINGULAR, sumOf([isNearIdentity ? ONE : ZERO, absolute(terms[1])]));
  const values = [
    subtract(multiply(a22, b1), multiply(a12, b2)),
    subtract(multiply(a11, b2), multiply(a21, b1)),
  ].map((numerator) => divide(numerator, determinant));
  const condition = greater(absolute(determinant), rounding);
  return [
    { kind: "assign", targets: [determinant], values: [subtract(terms[0], terms[1])] },
    ...(failure === undefined ? [] : [{ kind: "require", condition, failure } as const]),
    { kind: "assign", targets: roots, values: values.slice(0, roots.length) },
  ];
}
