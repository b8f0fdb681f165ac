/** Shorter forms of small expressions, for symbolic elimination and for the charts. */
import { divide } from "../graph/arithmetic.js";
import { typicalValues } from "../graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { mentions, substitution } from "../graph/traverse.js";
import { ratio } from "../numbers/rational.js";
import { writtenSize } from "../print/formulas.js";
import type { ZeroTest } from "../zero-test/zero-test.js";
import { cancellation } from "./cancel.js";
import { asFraction, expand } from "./polynomial.js";

/** A form is not multiplied out to more terms than this. */
const MAX_TERMS = 40;
/** An expression of a greater written size is left as it is. */
const MAX_SIMPLIFIED_SIZE = 150;
/** An entry of a greater written size is of no use to a reader or a step. */
const MAX_USEFUL_SIZE = 1000;

/** Whether some entry has grown too large, as happens in elimination with many parameters. */
export function hasOversizedEntry(rows: readonly (readonly Expr[])[]): boolean {
  const size = writtenSize();
  return rows.flat().some((x) => size(x) > MAX_USEFUL_SIZE);
}

/** The shortest of x as it is, multiplied out, and over one denominator. ZERO if x vanishes. */
export function simplified(x: Expr, test: ZeroTest): Expr {
  if (test.isZero(x)) return ZERO;
  const size = writtenSize();
  if (x.args.length === 0 || size(x) > MAX_SIMPLIFIED_SIZE) return x;
  const [numerator, denominator] = asFraction(x);
  const expandedNumerator = expand(numerator, MAX_TERMS);
  const expanded = expand(x, MAX_TERMS);

  const forms = [x];
  if (expanded) forms.push(expanded);
  if (expandedNumerator) forms.push(divide(expandedNumerator, denominator));
  return forms.map(cancellation()).reduce((best, form) => (size(form) < size(best) ? form : best));
}

/** x written without the variables. Undefined if its value depends on them. */
export function withoutVariables(
  x: Expr,
  variables: readonly Variable[],
  test: ZeroTest,
): Expr | undefined {
  const short = simplified(x, test);
  if (!mentions(variables)(short)) return short;
  if (test.dependenceOn(variables)(short)) return undefined;
  return simplified(atSimpleValues(short, variables), test);
}

/**
 * x with simple constants in place of the variables. They are 1, unless x would then be 0 or not
 * finite, and else fractions near the typical values.
 */
export function atSimpleValues(x: Expr, variables: readonly Variable[]): Expr {
  const atOnes = substitution(variables.map((y) => [y, ONE]))(x);
  const [value] = typicalValues(atOnes);
  if (Number.isFinite(value) && value !== 0) return atOnes;
  return substitution(variables.map((y) => [y, fractionNearTypical(y)]))(x);
}

/** The nearest multiple of 1/64, or 1/64 in place of 0. */
function fractionNearTypical({ typical = [1] }: Variable): Expr {
  return constant(ratio(Math.round(64 * typical[0]) || 1, 64));
}
