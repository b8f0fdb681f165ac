/**
 * Solves polynomial equations by elimination, on a tree of cases. On each branch it takes the first
 * rule that applies: an unknown that is linear with a constant coefficient; an equation that
 * factors; a linear unknown with any coefficient; a quadratic; squaring away a root.
 * Parameters are taken to be generic.
 */
import {
  add,
  divide,
  factorsOf,
  linearCombination,
  multiply,
  negate,
  power,
  splitWeight,
  subtract,
  termsOf,
} from "../../algebra/graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import {
  coefficientsIn,
  exactQuotient,
  exponentIn,
  numeratorOf,
} from "../../algebra/rewrite/polynomial.js";
import { mentions, substitution } from "../../algebra/graph/traverse.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { Factoriser, MOST_TERMS } from "./factoriser.js";
import { isNegativeNumber, isNeverPositive } from "./signs.js";

export interface Branch {
  /** In the unknowns that are not solved for. */
  readonly values: ReadonlyMap<Variable, Expr>;
  /** What is left to solve. None, in a finished family. */
  readonly equations: readonly Expr[];
  readonly nonZero: readonly Expr[];
  readonly nonNegative: readonly Expr[];
}

export class Elimination {
  private readonly holdsUnknown: (x: Expr) => boolean;
  private readonly test = new ZeroTest();
  private readonly isLate = () => Date.now() > this.deadline;
  readonly factoriser = new Factoriser(this.isLate);

  /** Later unknowns are solved for first, so that the earlier ones stay free. */
  constructor(
    private readonly unknowns: readonly Variable[],
    private readonly deadline: number,
  ) {
    this.holdsUnknown = mentions(unknowns);
  }

  /** Exact where multiplying out shows it, and else to a hundred digits. */
  vanishes(x: Expr): boolean {
    return this.test.isZero(x) || (x.kind !== "constant" && numeratorOf(x, MOST_TERMS) === ZERO);
  }

  /**
   * The cases that the rules finish or cannot take further. If time runs out, the many half-done
   * cases give way to the one from which they all forked.
   */
  solve(start: Branch): Branch[] {
    const ends: Branch[] = [];
    let trunk = start;
    let hasForked = false;
    const open = [trunk];
    for (let next = open.pop(); next; next = open.pop()) {
      const branch = this.tidied(next);
      if (this.isLate()) return [...ends.filter((end) => end.equations.length === 0), trunk];
      if (!branch) continue;
      if (!hasForked) trunk = branch;
      const cases = this.cases(branch);
      hasForked ||= cases?.length !== 1;
      if (cases) open.push(...cases.reverse());
      else ends.push(branch);
    }
    return ends;
  }

  /** Polynomials again, without the factors that cannot vanish. Undefined for a dead branch. */
  private tidied(branch: Branch): Branch | undefined {
    if (branch.nonZero.some((x) => this.vanishes(x)) || branch.nonNegative.some(isNegativeNumber))
      return undefined;
    const divisors = branch.nonZero.flatMap((x) =>
      this.factoriser.factors(numeratorOf(x, MOST_TERMS) ?? ONE),
    );
    const equations = new Set<Expr>();
    for (const equation of branch.equations) {
      if (this.isLate()) return branch;
      let polynomial = numeratorOf(equation, MOST_TERMS) ?? equation;
      if (this.test.isZero(polynomial)) continue;
      for (const divisor of divisors) {
        for (let quotient; (quotient = exactQuotient(polynomial, divisor, MOST_TERMS));)
          polynomial = quotient;
      }
      if (!this.holdsUnknown(polynomial)) return undefined;
      equations.add(splitWeight(polynomial)[1]);
    }
    return {
      ...branch,
      equations: [...equations].sort((a, b) => termsOf(a).length - termsOf(b).length),
    };
  }

  /** u + v √r = 0 implies u² − v² r = 0. The roots that this adds fail the final check. */
  private squared(equation: Expr): Expr | undefined {
    const terms = termsOf(equation);
    const root = terms
      .flatMap(([, monomial]) => factorsOf(monomial))
      .find(([base, k]) => k.d === 2n && this.holdsUnknown(base));
    if (!root) return undefined;
    const [u, v] = [false, true].map((hasRoot) =>
      linearCombination(
        terms.filter(([, monomial]) => (exponentIn(monomial, root[0]).d === 2n) === hasRoot),
      ),
    );
    return numeratorOf(subtract(power(u, 2), power(v, 2)), MOST_TERMS);
  }

  private cases(branch: Branch): Branch[] | undefined {
    const views = branch.equations.flatMap((equation) =>
      this.unknowns.toReversed().flatMap((x) => {
        const coefficients =
          mentions([x])(equation) &&
          numeratorOf(equation, MOST_TERMS) &&
          coefficientsIn(equation, x);
        return coefficients && coefficients.length > 1 ? [{ equation, x, coefficients }] : [];
      }),
    );
    const ofDegree = (degree: number) =>
      views.filter(({ coefficients }) => coefficients.length === degree + 1);
    const replacing = (equation: Expr, ...others: Expr[]) => ({
      ...branch,
      equations: [...others, ...branch.equations.filter((other) => other !== equation)],
    });

    const isPlain = ({ coefficients }: (typeof views)[number]) =>
      !this.holdsUnknown(coefficients[coefficients.length - 1]);
    let view = ofDegree(1).find(isPlain);
    for (const equation of view ? [] : branch.equations) {
      if (!views.some((candidate) => candidate.equation === equation)) continue;
      const product = splitWeight(this.factoriser.product(equation))[1];
      const factors = this.factoriser.factors(equation).filter(this.holdsUnknown);
      if (product.kind === "product") return factors.map((factor) => replacing(equation, factor));
    }
    view ??= ofDegree(1).at(0) ?? ofDegree(2).find(isPlain) ?? ofDegree(2).at(0);
    if (!view) {
      for (const equation of branch.equations) {
        const squared = this.squared(equation);
        if (squared) return [replacing(equation, squared)];
      }
      return undefined;
    }

    const { equation, x, coefficients } = view;
    const [c, b, a] = coefficients;
    const leading = a ?? b;
    const rest = replacing(equation);
    const general = { ...rest, nonZero: [...rest.nonZero, leading] };
    const lower = a ? add(c, multiply(b, x)) : c;
    const degenerate = this.holdsUnknown(leading) ? [replacing(equation, leading, lower)] : [];
    if (!a) return [assigned(general, x, negate(divide(c, b))), ...degenerate];

    const discriminant = subtract(power(b, 2), multiply(constant(4), a, c));
    const polynomial = numeratorOf(discriminant, MOST_TERMS);
    if (!polynomial) return undefined;
    const { root, radicand } = this.factoriser.root(polynomial);
    if (isNeverPositive(numeratorOf(radicand, MOST_TERMS) ?? ONE)) {
      const onlyDouble = { ...general, equations: [polynomial, ...rest.equations] };
      return [assigned(onlyDouble, x, negate(divide(b, add(a, a)))), ...degenerate];
    }
    const real = { ...general, nonNegative: [...rest.nonNegative, radicand] };
    const roots = [root, negate(root)].map((signed) => divide(subtract(signed, b), add(a, a)));
    return [...roots.map((value) => assigned(real, x, value)), ...degenerate];
  }
}

function assigned(
  { values, equations, nonZero, nonNegative }: Branch,
  x: Variable,
  value: Expr,
): Branch {
  const put = substitution([[x, value]]);
  return {
    values: new Map([...[...values].map(([name, old]) => [name, put(old)] as const), [x, value]]),
    equations: equations.map(put),
    nonZero: nonZero.map(put),
    nonNegative: nonNegative.map(put),
  };
}
