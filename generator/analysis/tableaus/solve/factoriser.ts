/** Factors polynomials, and remembers the factors, since in one problem the same few recur. */
import {
  divide,
  factorsOf,
  multiply,
  powerProduct,
  splitWeight,
  squareRoot,
  termsOf,
  type Factor,
} from "../../../algebra/graph/arithmetic.js";
import { constant, ZERO, type Expr } from "../../../algebra/graph/expression.js";
import { isConstantExpression } from "../../../algebra/graph/traverse.js";
import {
  isInteger,
  RATIONAL_ZERO,
  ratio,
  RATIONAL_ONE,
} from "../../../algebra/numbers/rational.js";
import { factorPolynomial } from "../../factor.js";
import {
  asFraction,
  exactQuotient,
  exponentIn,
  numeratorOf,
} from "../../../algebra/rewrite/polynomial.js";

/** The solver multiplies out no polynomial that has more terms than this. */
export const MAX_TERMS = 600;

/** The squares of the integers below this one are taken out of a root. */
const TRIAL_DIVISION_LIMIT = 100n;

/** The numerator of x, multiplied out. Undefined if it has too many terms. */
export function expandedNumerator(x: Expr): Expr | undefined {
  return numeratorOf(x, MAX_TERMS);
}

/** The factors of a product, without their exponents and without its rational coefficient. */
export function basesOf(product: Expr): Expr[] {
  const [, core] = splitWeight(product);
  return factorsOf(core).map(([base]) => base);
}

/** The greatest common divisor of the coefficients, with the sign of the first. */
function contentOf(polynomial: Expr): Expr {
  const coefficients = termsOf(polynomial).map(([coefficient]) => coefficient);
  const divisor = coefficients.reduce((a, b) => a.gcd(b), RATIONAL_ZERO);
  return constant(divisor.mul(coefficients[0].s));
}

/** The variables that divide every term. */
function commonVariables(polynomial: Expr): Expr[] {
  const monomials = termsOf(polynomial).map(([, monomial]) => monomial);
  const dividesAll = (x: Expr) => monomials.every((monomial) => exponentIn(monomial, x).gt(0));
  return basesOf(monomials[0]).filter((base) => base.kind === "variable" && dividesAll(base));
}

/** Writes n as outside² · inside. */
function extractSquares(n: bigint): { outside: bigint; inside: bigint } {
  let outside = 1n;
  let inside = n;
  for (let k = 2n; k < TRIAL_DIVISION_LIMIT; k++) {
    while (inside > 0n && inside % (k * k) === 0n) {
      inside /= k * k;
      outside *= k;
    }
  }
  return { outside, inside };
}

/** Serves one system of equations. */
export class Factoriser {
  /** The factors found so far. Trying them as divisors is much cheaper than factoring afresh. */
  private readonly knownFactors = new Set<Expr>();
  private readonly cache = new Map<Expr, Expr>();

  /** Once time has run out, polynomials are left as they are. */
  constructor(private readonly isOutOfTime: () => boolean) {}

  /** The polynomial as a product. A factor may still be reducible. */
  factorise(polynomial: Expr): Expr {
    if (isConstantExpression(polynomial) || this.isOutOfTime()) return polynomial;
    const product = this.cache.get(polynomial) ?? this.findFactors(polynomial);
    this.cache.set(polynomial, product);
    return product;
  }

  /** The distinct factors that are not numbers. */
  distinctFactors(polynomial: Expr): Expr[] {
    return basesOf(this.factorise(polynomial)).filter((base) => !isConstantExpression(base));
  }

  /** x as a quotient of two products, whose common factors cancel. */
  lowestTerms(x: Expr): Expr {
    const [numerator, denominator] = asFraction(x).map(expandedNumerator);
    if (!numerator || !denominator || denominator === ZERO) return x;
    // The denominator goes first, so that its factors are tried on the numerator.
    const factoredDenominator = this.factorise(denominator);
    return divide(this.factorise(numerator), factoredDenominator);
  }

  /** √polynomial up to its sign, with the square factors taken out, and what is left under the root. */
  squareRoot(polynomial: Expr): { root: Expr; radicand: Expr } {
    const [coefficient, core] = splitWeight(this.factorise(polynomial));
    // √(n/d) = √(n d) / d
    const { outside, inside } = extractSquares(coefficient.n * coefficient.d);
    const outerFactors = factorsOf(core).map(([base, k]): Factor => [base, k.div(2).floor()]);
    const innerFactors = factorsOf(core).map(([base, k]): Factor => [base, k.mod(2)]);
    const radicand = multiply(constant(ratio(coefficient.s * inside)), powerProduct(innerFactors));
    const outerCoefficient = constant(ratio(outside, coefficient.d));
    const root = multiply(outerCoefficient, powerProduct(outerFactors), squareRoot(radicand));
    return { root, radicand };
  }

  private findFactors(polynomial: Expr): Expr {
    if (termsOf(polynomial).length === 1) return polynomial;
    for (const divisor of [...commonVariables(polynomial), ...this.knownFactors]) {
      const quotient = exactQuotient(polynomial, divisor, MAX_TERMS);
      if (quotient && quotient !== ZERO) return multiply(divisor, this.factorise(quotient));
    }
    const [coefficient, core] = splitWeight(factorPolynomial(polynomial) ?? polynomial);
    const factors = factorsOf(core).flatMap((factor) => this.recordFactor(factor));
    return powerProduct([[constant(coefficient), RATIONAL_ONE], ...factors]);
  }

  /** Splits a factor into its content and its primitive part, and remembers that as a divisor. */
  private recordFactor([base, exponent]: Factor): Factor[] {
    const isPolynomialFactor = base.kind === "sum" && isInteger(exponent);
    const polynomial = isPolynomialFactor ? expandedNumerator(base) : undefined;
    if (!polynomial) return [[base, exponent]];
    const content = contentOf(polynomial);
    const primitivePart = expandedNumerator(divide(polynomial, content)) ?? polynomial;
    this.knownFactors.add(primitivePart);
    return [
      [content, exponent],
      [primitivePart, exponent],
    ];
  }
}
