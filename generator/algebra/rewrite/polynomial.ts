/** Polynomials in whatever cannot be multiplied out: variables, calls, roots and reciprocals. */
import {
  divide,
  factorsOf,
  linearCombination,
  multiply,
  power,
  powerProduct,
  splitWeight,
  termsOf,
  type Term,
} from "../graph/arithmetic.js";
import { compare, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { selectsByIndex } from "../graph/indices.js";
import { memoisedFold, mentions } from "../graph/traverse.js";
import {
  isNegative,
  isInteger,
  RATIONAL_ZERO,
  toNumber,
  RATIONAL_ONE,
  type Rational,
} from "../numbers/rational.js";

/** Sum of the products of the terms. */
function multiplyOut(a: readonly Term[], b: readonly Term[]): Term[] {
  const products = a.flatMap(([u, x]) => b.map(([v, y]): Term => [u.mul(v), multiply(x, y)]));
  return termsOf(linearCombination(products));
}

/** x multiplied out, unless that takes more than `limit` terms. */
export function expand(x: Expr, limit: number): Expr | undefined {
  let budget = 20 * limit;

  function expandTerms(node: Expr): Term[] | undefined {
    if (node.args.length > limit) return undefined;
    const terms: Term[] = [];
    for (const [weight, core] of termsOf(node)) {
      let product: Term[] = [[weight, ONE]];
      for (const [base, exponent] of factorsOf(core)) {
        const opens = base.kind === "sum" && isInteger(exponent) && !isNegative(exponent);
        if (--budget < 0) return undefined;
        const factor = opens
          ? expandTerms(base)
          : [[RATIONAL_ONE, powerProduct([[base, exponent]])] as const];
        for (let k = opens ? toNumber(exponent) : 1; k > 0; k--) {
          if (!factor || (budget -= product.length * factor.length) < 0) return undefined;
          product = multiplyOut(product, factor);
        }
      }
      terms.push(...product);
    }
    return terms;
  }

  const terms = expandTerms(x);
  const expanded = terms && linearCombination(terms);
  return expanded && termsOf(expanded).length <= limit ? expanded : undefined;
}

export function exponentIn(monomial: Expr, base: Expr): Rational {
  return factorsOf(monomial).find(([candidate]) => candidate === base)?.[1] ?? RATIONAL_ZERO;
}

/** The first term in lexicographic order. */
function leadingTerm(polynomial: Expr): Term {
  return termsOf(polynomial).reduce((best, term) => {
    const differing = factorsOf(divide(term[1], best[1])).sort(([a], [b]) => compare(a, b));
    return differing.length > 0 && !isNegative(differing[0][1]) ? term : best;
  });
}

/** numerator / denominator, if that is a polynomial. */
export function exactQuotient(numerator: Expr, denominator: Expr, limit = 40): Expr | undefined {
  const divisor = expand(denominator, limit);
  if (!divisor || divisor === ZERO) return undefined;
  const [leadingWeight, leading] = leadingTerm(divisor);
  const quotient: Term[] = [];
  let remainder = expand(numerator, limit);
  while (remainder && remainder !== ZERO && quotient.length < limit) {
    const [weight, monomial] = leadingTerm(remainder);
    const next: Term = [weight.div(leadingWeight), divide(monomial, leading)];
    if (factorsOf(next[1]).some(([, exponent]) => isNegative(exponent))) return undefined;
    quotient.push(next);
    const removed = multiplyOut([[next[0].neg(), next[1]]], termsOf(divisor));
    remainder = linearCombination([...termsOf(remainder), ...removed]);
  }
  return remainder === ZERO ? linearCombination(quotient) : undefined;
}

/** x as a quotient with no negative power in either part. The denominator is a product. */
export function asFraction(x: Expr): [numerator: Expr, denominator: Expr] {
  return memoisedFold<[Expr, Expr]>((node, args) => {
    if (node.kind === "product") {
      const parts = args.map(([above, below], k): [Expr, Expr] => {
        const exponent = node.exponents[k];
        const pair = isInteger(exponent) ? [above, below] : [node.args[k], ONE];
        const [up, down] = pair.map((part) => power(part, exponent.abs()));
        return isNegative(exponent) ? [down, up] : [up, down];
      });
      return [multiply(...parts.map(([up]) => up)), multiply(...parts.map(([, down]) => down))];
    }
    if (node.kind !== "sum") return [node, ONE];
    const highest = new Map<Expr, Rational>();
    for (const [base, exponent] of args.flatMap(([, below]) => factorsOf(splitWeight(below)[1]))) {
      if (exponent.gt(highest.get(base) ?? RATIONAL_ZERO)) highest.set(base, exponent);
    }
    const common = powerProduct(highest);
    const terms = args.map(([above, below], k): Term => [
      node.weights[k],
      multiply(above, divide(common, below)),
    ]);
    return [linearCombination([[node.offset, common], ...terms]), common];
  })(x);
}

/** A polynomial that vanishes where x does, unless it has more than `limit` terms. */
export function numeratorOf(x: Expr, limit: number): Expr | undefined {
  // The square of a root brings its radicand out, which is then to be multiplied out in turn.
  for (let current = x, round = 0; round < 8; round++) {
    const next = expand(asFraction(current)[0], limit);
    if (!next || next === current) return next;
    current = next;
  }
  return undefined;
}

/** The coefficients of the powers of x, from the constant up; undefined if x is inside a root. */
export function coefficientsIn(polynomial: Expr, x: Variable): Expr[] | undefined {
  const holds = mentions([x]);
  const byDegree: Term[][] = [];
  for (const [weight, monomial] of termsOf(polynomial)) {
    const degree = exponentIn(monomial, x);
    const rest = divide(monomial, power(x, degree));
    if (holds(rest) || !isInteger(degree) || isNegative(degree)) return undefined;
    (byDegree[toNumber(degree)] ??= []).push([weight, rest]);
  }
  return Array.from(byDegree, (terms = []) => linearCombination(terms));
}

/** The degree as written; infinite for what is not a polynomial. */
export function degreeIn(unknowns: readonly Variable[]): (x: Expr) => number {
  const wanted = new Set<Expr>(unknowns);
  return memoisedFold((node, degrees: number[]) => {
    const highest = degrees.reduce((a, b) => Math.max(a, b), wanted.has(node) ? 1 : 0);
    if (highest === 0) return 0;
    if (node.kind === "call") {
      return selectsByIndex(node) ? highest : Infinity;
    }
    if (node.kind !== "product") return highest;
    return node.exponents.reduce((sum, exponent, k) => {
      if (degrees[k] === 0) return sum;
      const isNatural = isInteger(exponent) && !isNegative(exponent);
      return isNatural ? sum + degrees[k] * toNumber(exponent) : Infinity;
    }, 0);
  });
}
