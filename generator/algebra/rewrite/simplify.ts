import { divide } from "../graph/arithmetic.js";
import { typicalValues } from "../graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { mentions, substitution } from "../graph/traverse.js";
import { ratio } from "../numbers/rational.js";
import { writtenSize } from "../print/formulas.js";
import type { ZeroTest } from "../zero-test/zero-test.js";
import { cancellation } from "./cancel.js";
import { asFraction, expand } from "./polynomial.js";

const MOST_TERMS = 40;
const LARGEST_TRIED = 150;
const LARGEST_USEFUL = 1000;

/** Elimination with many parameters swells its entries, until they are of no use to anyone. */
export function hasSwollen(rows: readonly (readonly Expr[])[]): boolean {
  const size = writtenSize();
  return rows.flat().some((x) => size(x) > LARGEST_USEFUL);
}

/** The shortest of a few forms of a small expression; exactly ZERO where it vanishes. */
export function simplified(x: Expr, test: ZeroTest): Expr {
  if (test.isZero(x)) return ZERO;
  const size = writtenSize();
  if (x.args.length === 0 || size(x) > LARGEST_TRIED) return x;
  const [above, below] = asFraction(x);
  const numerator = expand(above, MOST_TERMS);
  const forms = [x, expand(x, MOST_TERMS), numerator && divide(numerator, below)];
  return forms
    .flatMap((form) => form ?? [])
    .map(cancellation())
    .reduce((a, b) => (size(b) < size(a) ? b : a));
}

/** x written without the variables, if it does not depend on them. */
export function freeOf(x: Expr, variables: readonly Variable[], test: ZeroTest): Expr | undefined {
  const short = simplified(x, test);
  if (!mentions(variables)(short)) return short;
  return test.dependenceOn(variables)(short)
    ? undefined
    : simplified(frozen(short, variables), test);
}

/** x with the variables at simple fractions near their typical values. */
export function frozen(x: Expr, variables: readonly Variable[]): Expr {
  const near = ({ typical = [1] }: Variable) =>
    constant(ratio(Math.round(64 * typical[0]) || 1, 64));
  const atOnes = substitution(variables.map((y) => [y, ONE]))(x);
  const [value] = typicalValues(atOnes);
  return Number.isFinite(value) && value !== 0
    ? atOnes
    : substitution(variables.map((y) => [y, near(y)]))(x);
}
