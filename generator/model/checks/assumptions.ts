/** A matrix that is skew only because of the values of its data, which a run may replace. */
import { absolute, add, scale, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { largestOf } from "../../algebra/graph/arrays.js";
import type { Expr } from "../../algebra/graph/expression.js";
import { asPredicate, greater, not, type Predicate } from "../../algebra/graph/predicates.js";
import { mentions, substitution } from "../../algebra/graph/traverse.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import { fromNumber } from "../../algebra/numbers/rational.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import type { Declarations } from "../sections/declarations.js";

/** A run is refused unless the condition holds at its start. */
export interface Assumption {
  readonly condition: Predicate;
  readonly failure: string;
}

/** Of the largest entry, how far a matrix may be from its symmetry. */
export const ASYMMETRY = 1e-12;

const variablesOf = ({ data }: Declarations) => data.map(({ variable }) => variable);

export const testWithGivenData = (names: Declarations): ZeroTest =>
  new ZeroTest(variablesOf(names));

/** That each entry is the negative of its mirror image, at the model's start. With a `shape` they are general entries. */
export function skewnessOf(
  names: Declarations,
  initial: Vector,
  pairs: readonly (readonly [Expr, Expr])[],
  shape: readonly number[] = [],
): Assumption[] {
  const holdsData = mentions(variablesOf(names));
  const doubtful = pairs.filter((pair) => holdsData(add(...pair)));
  if (doubtful.length === 0) return [];
  const sizeOf = (f: (a: Expr, b: Expr) => Expr) =>
    largestOf([{ shape }], [sumOf(doubtful.map(([a, b]) => absolute(f(a, b))))]);
  const isAsymmetric = greater(sizeOf(add), scale(fromNumber(ASYMMETRY), sizeOf(subtract)));
  return [
    {
      condition: asPredicate(substitution(pairUp(names.state, initial))(not(isAsymmetric))),
      failure: "with these data B is not skew-symmetric",
    },
  ];
}
