/** Lowers a sum of monomials: takes out common factors, and chooses the order of the additions. */
import { compareOperands, constant, type Expr } from "../../../algebra/graph/expression.js";
import { CONSTANT_RANK, type OperationBuilder } from "./operations.js";

/** ± Π factors / Π divisors, in lowered nodes. */
export interface Monomial {
  readonly isNegative: boolean;
  readonly factors: readonly Expr[];
  readonly divisors: readonly Expr[];
}

/** ± value. The sign is held apart, since a subtraction can absorb it at no cost. */
interface Signed {
  readonly isNegative: boolean;
  readonly value: Expr;
}

/** The search for common factors is quadratic in the number of terms. */
const MAX_FACTORED_TERMS = 400;

/** A variable or an array's entry in a sum is mostly a state, to which the rest are corrections. */
const isStateLike = ({ value }: Signed) => value.kind === "variable" || value.kind === "element";

export class SumBuilder {
  constructor(private readonly operations: OperationBuilder) {}

  /** The sum of the terms. If all are negative, a coefficient takes the sign where one can. */
  sum(terms: readonly Monomial[]): Expr {
    const factored = this.horner(terms);
    if (factored.every((term) => term.isNegative)) {
      factored[0] = this.withSignInCoefficient(factored[0]);
    }
    return this.withSign(this.addUp(factored));
  }

  /**
   * The sum of the terms, with any overall sign left outside. This suits a value that is added to
   * an array: `-=` costs what `+=` does, and the force of a pair then serves both of its ends.
   */
  sumWithOuterSign(terms: readonly Monomial[]): Expr {
    return this.withSign(this.addUp(this.horner(terms)));
  }

  private withSign({ isNegative, value }: Signed): Expr {
    return isNegative ? this.operations.apply("neg", value) : value;
  }

  private rankOf({ factors, divisors }: Monomial): number {
    return [...factors, ...divisors].reduce(
      (highest, x) => Math.max(highest, this.operations.rankOf(x)),
      CONSTANT_RANK,
    );
  }

  /** The factors of a lower rank than the term. Their product is hoisted, and so costs nothing. */
  private coefficientFactorsOf(term: Monomial): Expr[] {
    const rank = this.rankOf(term);
    return term.factors.filter((factor) => this.operations.rankOf(factor) < rank);
  }

  /** A negative term as a positive one with a negated coefficient, if it has a coefficient. */
  private withSignInCoefficient(term: Monomial): Monomial {
    const candidates = this.coefficientFactorsOf(term);
    const coefficient = candidates.find(({ kind }) => kind === "constant") ?? candidates.at(0);
    if (!coefficient) return term;
    const negated =
      coefficient.kind === "constant"
        ? constant(coefficient.value.neg())
        : this.operations.apply("neg", coefficient);
    const factors = term.factors.with(term.factors.indexOf(coefficient), negated);
    return { ...term, isNegative: false, factors };
  }

  /** Horner's rule in several variables, greedily. Returns terms that have the same sum. */
  private horner(terms: readonly Monomial[]): Monomial[] {
    if (terms.length > MAX_FACTORED_TERMS) return [...terms];
    const groups: Monomial[] = [];
    let remaining = terms;
    while (true) {
      const factor = this.bestCommonFactor(remaining);
      if (!factor) break;
      const multiples = remaining.filter(({ factors }) => factors.includes(factor));
      remaining = remaining.filter(({ factors }) => !factors.includes(factor));
      groups.push(this.factorOut(factor, multiples));
    }
    const result = [...groups, ...remaining];
    // The groups may have factors in common in their turn.
    return groups.length > 0 && this.bestCommonFactor(result) ? this.horner(result) : result;
  }

  /** a x + b x + … as the one term (a + b + …) x. */
  private factorOut(factor: Expr, multiples: readonly Monomial[]): Monomial {
    const cofactors = this.horner(
      multiples.map((term) => ({
        ...term,
        factors: term.factors.toSpliced(term.factors.indexOf(factor), 1),
      })),
    );
    if (cofactors.length === 1) {
      const [only] = cofactors;
      return { ...only, factors: [...only.factors, factor] };
    }
    const { isNegative, value } = this.addUp(cofactors);
    return { isNegative, factors: [value, factor], divisors: [] };
  }

  /** Of the factors that several terms share, that of the highest rank, and then the most shared. */
  private bestCommonFactor(terms: readonly Monomial[]): Expr | undefined {
    const counts = new Map<Expr, number>();
    for (const term of terms) {
      const coefficient = this.coefficientFactorsOf(term);
      for (const factor of new Set(term.factors)) {
        // A coefficient is one factor once it is hoisted, so to take out a part of it only adds work.
        const isPartOfCoefficient = coefficient.length > 1 && coefficient.includes(factor);
        if (!isPartOfCoefficient) counts.set(factor, (counts.get(factor) ?? 0) + 1);
      }
    }
    const rank = (x: Expr) => this.operations.rankOf(x);
    const count = (x: Expr) => counts.get(x) ?? 0;
    return [...counts.keys()]
      .filter((factor) => count(factor) > 1)
      .sort((a, b) => rank(b) - rank(a) || count(b) - count(a) || compareOperands(a, b))
      .at(0);
  }

  private multiplyOut({ isNegative, factors, divisors }: Monomial): Signed {
    const { operations } = this;
    const numerator = operations.product(factors);
    if (divisors.length === 0) return { isNegative, value: numerator };
    return { isNegative, value: operations.apply("/", numerator, operations.product(divisors)) };
  }

  /**
   * Adds by rising rank. Within a rank, small corrections are summed before they meet a state,
   * which rounds less.
   */
  private addUp(terms: readonly Monomial[]): Signed {
    const rank = ({ value }: Signed) => this.operations.rankOf(value);
    return terms
      .map((term) => this.multiplyOut(term))
      .sort((a, b) => rank(a) - rank(b) || Number(isStateLike(a)) - Number(isStateLike(b)))
      .reduce((sum, term) => {
        // The state is written first, as in q + h p.
        const isTermFirst = isStateLike(term) && !isStateLike(sum);
        return isTermFirst ? this.add(term, sum) : this.add(sum, term);
      });
  }

  private add(a: Signed, b: Signed): Signed {
    const { operations } = this;
    if (a.isNegative === b.isNegative) {
      return { isNegative: a.isNegative, value: operations.apply("+", a.value, b.value) };
    }
    const positive = a.isNegative ? b : a;
    const negative = a.isNegative ? a : b;
    return { isNegative: false, value: operations.apply("-", positive.value, negative.value) };
  }
}
