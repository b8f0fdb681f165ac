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
} from "../../algebra/graph/arithmetic.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import {
  asFraction,
  exactQuotient,
  exponentIn,
  numeratorOf,
} from "../../algebra/rewrite/polynomial.js";
import { isWhole, NOUGHT, ratio, UNIT } from "../../algebra/numbers/rational.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import { factored } from "../../algebra/rewrite/factor.js";

export const MOST_TERMS = 600;

/** The number whose multiples the weights are, with no common divisor. */
function contentOf(polynomial: Expr): Expr {
  const weights = termsOf(polynomial).map(([weight]) => weight);
  return constant(weights.reduce((a, b) => a.gcd(b), NOUGHT).mul(weights[0].s));
}

export class Factoriser {
  private readonly met = new Set<Expr>();
  private readonly known = new Map<Expr, Expr>();

  constructor(private readonly isLate: () => boolean) {}

  /** The polynomial as a product. A factor may still be reducible. */
  product(polynomial: Expr): Expr {
    if (isNumber(polynomial) || this.isLate()) return polynomial;
    const product = this.known.get(polynomial) ?? this.split(polynomial);
    this.known.set(polynomial, product);
    return product;
  }

  /** The distinct factors that are not numbers. */
  factors(polynomial: Expr): Expr[] {
    const bases = factorsOf(splitWeight(this.product(polynomial))[1]).map(([base]) => base);
    return bases.filter((base) => !isNumber(base));
  }

  private split(polynomial: Expr): Expr {
    const terms = termsOf(polynomial);
    if (terms.length === 1) return polynomial;
    const isCommon = (base: Expr) =>
      base.kind === "variable" && terms.every(([, x]) => exponentIn(x, base).gt(0));
    const common = factorsOf(terms[0][1])
      .map(([base]) => base)
      .filter(isCommon);
    for (const divisor of [...common, ...this.met]) {
      const quotient = exactQuotient(polynomial, divisor, MOST_TERMS);
      if (quotient && quotient !== ZERO) return multiply(divisor, this.product(quotient));
    }
    const [weight, core] = splitWeight(factored(polynomial) ?? polynomial);
    const parts = factorsOf(core).flatMap(([base, exponent]): Factor[] => {
      const flat = base.kind === "sum" && isWhole(exponent) && numeratorOf(base, MOST_TERMS);
      if (!flat) return [[base, exponent]];
      const primitive = numeratorOf(divide(flat, contentOf(flat)), MOST_TERMS) ?? flat;
      this.met.add(primitive);
      return [
        [contentOf(flat), exponent],
        [primitive, exponent],
      ];
    });
    return powerProduct([[constant(weight), UNIT], ...parts]);
  }

  /** A quotient of two products, whose common factors cancel. */
  lowestTerms(x: Expr): Expr {
    const [above, below] = asFraction(x).map((part) => numeratorOf(part, MOST_TERMS));
    if (!above || !below || below === ZERO) return x;
    // The denominator first, so that its factors are tried on the numerator.
    const denominator = this.product(below);
    return divide(this.product(above), denominator);
  }

  /** ±√polynomial, with its square factors taken out, and what is left under the root. */
  root(polynomial: Expr): { root: Expr; radicand: Expr } {
    const [weight, core] = splitWeight(this.product(polynomial));
    let [whole, square] = [weight.n * weight.d, 1n];
    for (let k = 2n; k < 100n; k++) {
      for (; whole > 0n && whole % (k * k) === 0n; whole /= k * k) square *= k;
    }
    const halves = factorsOf(core).map(([base, k]): Factor => [base, k.div(2).floor()]);
    const left = factorsOf(core).map(([base, k]): Factor => [base, k.mod(2)]);
    const radicand = multiply(constant(ratio(weight.s * whole)), powerProduct(left));
    return {
      radicand,
      root: multiply(constant(ratio(square, weight.d)), powerProduct(halves), squareRoot(radicand)),
    };
  }
}
