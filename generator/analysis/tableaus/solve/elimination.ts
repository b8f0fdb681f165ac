/**
 * Solves polynomial equations by elimination, on a tree of cases. On each branch it takes the first
 * of these rules that applies:
 *
 * 1. Solve for an unknown that appears linearly, with a coefficient that holds no unknown.
 * 2. Factor an equation, and make a case for each factor.
 * 3. Solve for any unknown that appears linearly.
 * 4. Solve for an unknown that appears quadratically.
 * 5. Remove a square root by squaring.
 *
 * Parameters are taken to be generic: an expression in them alone is 0 only if it always is.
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
  type Term,
} from "../../../algebra/graph/arithmetic.js";
import {
  constant,
  ONE,
  ZERO,
  type Expr,
  type Variable,
} from "../../../algebra/graph/expression.js";
import { mentions } from "../../../algebra/graph/traverse.js";
import { coefficientsIn, exactQuotient, exponentIn } from "../../../algebra/rewrite/polynomial.js";
import { ZeroTest } from "../../../algebra/zero-test/zero-test.js";
import {
  assignUnknown,
  assumeNonNegative,
  assumeNonZero,
  isSolved,
  replaceEquation,
  type Branch,
} from "./branch.js";
import { expandedNumerator, Factoriser, MAX_TERMS } from "./factoriser.js";
import { isNegativeNumber, isNeverPositive } from "./signs.js";

/** An equation, seen as a polynomial in one unknown. */
interface UnivariateForm {
  readonly equation: Expr;
  readonly unknown: Variable;
  /** From the constant term up. */
  readonly coefficients: readonly Expr[];
}

/** Divides a polynomial by a divisor as often as that is exact. */
function divideOut(polynomial: Expr, divisor: Expr): Expr {
  const quotient = exactQuotient(polynomial, divisor, MAX_TERMS);
  return quotient ? divideOut(quotient, divisor) : polynomial;
}

/** Solves one system of equations. */
export class Elimination {
  readonly factoriser = new Factoriser(() => this.isOutOfTime());
  private readonly holdsUnknown: (x: Expr) => boolean;
  private readonly zeroTest = new ZeroTest();

  constructor(
    /** Later unknowns are solved for first, so that the earlier ones stay free. */
    private readonly unknowns: readonly Variable[],
    /** When to give up, on the clock of `Date.now()`. */
    private readonly deadline: number,
  ) {
    this.holdsUnknown = mentions(unknowns);
  }

  /** Whether x is identically 0: numerically, to a hundred digits, or when it is multiplied out. */
  vanishes(x: Expr): boolean {
    return this.zeroTest.isZero(x) || (x.kind !== "constant" && expandedNumerator(x) === ZERO);
  }

  /**
   * The leaves of the tree of cases: each is solved, or no rule applies to it. If time runs out, the
   * result is the solved leaves, and one branch for all the rest: the last before the first fork.
   */
  solve(start: Branch): Branch[] {
    const leaves: Branch[] = [];
    const stack = [start];
    let lastBeforeFork = start;
    let hasForked = false;
    for (let next = stack.pop(); next; next = stack.pop()) {
      const branch = this.normalise(next);
      if (this.isOutOfTime()) return [...leaves.filter(isSolved), lastBeforeFork];
      if (!branch) continue;
      if (!hasForked) lastBeforeFork = branch;
      const cases = this.applyFirstRule(branch);
      hasForked ||= cases?.length !== 1;
      if (cases) stack.push(...cases.reverse());
      else leaves.push(branch);
    }
    return leaves;
  }

  private isOutOfTime(): boolean {
    return Date.now() > this.deadline;
  }

  /**
   * Makes the equations polynomials, shortest first, and divides out the factors that are assumed
   * not to vanish. Undefined if the branch turns out to have no solution.
   */
  private normalise(branch: Branch): Branch | undefined {
    if (branch.nonZero.some((x) => this.vanishes(x))) return undefined;
    if (branch.nonNegative.some(isNegativeNumber)) return undefined;
    const nonZeroFactors = branch.nonZero.flatMap((x) =>
      this.factoriser.distinctFactors(expandedNumerator(x) ?? ONE),
    );
    const equations = new Set<Expr>();
    for (const equation of branch.equations) {
      if (this.isOutOfTime()) return branch;
      const numerator = expandedNumerator(equation) ?? equation;
      if (this.zeroTest.isZero(numerator)) continue;
      const polynomial = nonZeroFactors.reduce(divideOut, numerator);
      if (!this.holdsUnknown(polynomial)) return undefined;
      const [, withoutCoefficient] = splitWeight(polynomial);
      equations.add(withoutCoefficient);
    }
    const fewerTermsFirst = (a: Expr, b: Expr) => termsOf(a).length - termsOf(b).length;
    return { ...branch, equations: [...equations].sort(fewerTermsFirst) };
  }

  /** The cases into which a rule splits the branch, or undefined if none can take it further. */
  private applyFirstRule(branch: Branch): Branch[] | undefined {
    const forms = branch.equations.flatMap((equation) => this.univariateForms(equation));
    const linear = forms.filter(({ coefficients }) => coefficients.length === 2);
    const quadratic = forms.filter(({ coefficients }) => coefficients.length === 3);
    const hasKnownLeadingCoefficient = ({ coefficients }: UnivariateForm) =>
      !this.holdsUnknown(coefficients[coefficients.length - 1]);

    const simplestLinear = linear.find(hasKnownLeadingCoefficient);
    if (simplestLinear) return this.solveLinear(branch, simplestLinear);

    for (const equation of new Set(forms.map((form) => form.equation))) {
      const cases = this.splitIntoFactors(branch, equation);
      if (cases) return cases;
    }

    if (linear.length > 0) return this.solveLinear(branch, linear[0]);

    if (quadratic.length > 0) {
      const form = quadratic.find(hasKnownLeadingCoefficient) ?? quadratic[0];
      return this.solveQuadratic(branch, form);
    }

    for (const equation of branch.equations) {
      const squared = this.squareAwayRoot(equation);
      if (squared) return [replaceEquation(branch, equation, squared)];
    }
    return undefined;
  }

  /** The equation as a polynomial in each unknown that it holds, unless that is under a root. */
  private univariateForms(equation: Expr): UnivariateForm[] {
    const isTooLong = !expandedNumerator(equation);
    if (isTooLong) return [];
    const forms: UnivariateForm[] = [];
    for (const unknown of this.unknowns.toReversed()) {
      if (!mentions([unknown])(equation)) continue;
      const coefficients = coefficientsIn(equation, unknown);
      if (coefficients && coefficients.length > 1) forms.push({ equation, unknown, coefficients });
    }
    return forms;
  }

  /** A case for each factor that holds an unknown. Undefined if the equation does not factor. */
  private splitIntoFactors(branch: Branch, equation: Expr): Branch[] | undefined {
    const [, factored] = splitWeight(this.factoriser.factorise(equation));
    if (factored.kind !== "product") return undefined;
    const factors = this.factoriser.distinctFactors(equation).filter(this.holdsUnknown);
    return factors.map((factor) => replaceEquation(branch, equation, factor));
  }

  /** b x + c = 0 gives x = −c/b, or else b = c = 0. */
  private solveLinear(branch: Branch, form: UnivariateForm): Branch[] {
    const { equation, unknown } = form;
    const [c, b] = form.coefficients;
    const regular = assumeNonZero(replaceEquation(branch, equation), b);
    const cases = [assignUnknown(regular, unknown, negate(divide(c, b)))];
    if (this.holdsUnknown(b)) cases.push(replaceEquation(branch, equation, b, c));
    return cases;
  }

  /**
   * a x² + b x + c = 0 gives x = (−b ± √(b² − 4ac)) / 2a, or else a = b x + c = 0. Undefined if the
   * discriminant is too long.
   */
  private solveQuadratic(branch: Branch, form: UnivariateForm): Branch[] | undefined {
    const { equation, unknown } = form;
    const [c, b, a] = form.coefficients;
    const discriminant = expandedNumerator(subtract(power(b, 2), multiply(constant(4), a, c)));
    if (!discriminant) return undefined;
    const { root, radicand } = this.factoriser.squareRoot(discriminant);
    const twiceA = add(a, a);

    const cases: Branch[] = [];
    if (isNeverPositive(expandedNumerator(radicand) ?? ONE)) {
      // The only real root is then a double one, where the discriminant is 0.
      const doubleRoot = assumeNonZero(replaceEquation(branch, equation, discriminant), a);
      cases.push(assignUnknown(doubleRoot, unknown, negate(divide(b, twiceA))));
    } else {
      const regular = assumeNonZero(replaceEquation(branch, equation), a);
      const realRoots = assumeNonNegative(regular, radicand);
      for (const signedRoot of [root, negate(root)]) {
        cases.push(assignUnknown(realRoots, unknown, divide(subtract(signedRoot, b), twiceA)));
      }
    }
    if (this.holdsUnknown(a)) {
      cases.push(replaceEquation(branch, equation, a, add(c, multiply(b, unknown))));
    }
    return cases;
  }

  /**
   * u + v √r = 0 implies u² − v² r = 0. That can add false solutions, so the caller must check each
   * solution against the original equations.
   */
  private squareAwayRoot(equation: Expr): Expr | undefined {
    const terms = termsOf(equation);
    const root = terms
      .flatMap(([, monomial]) => factorsOf(monomial))
      .find(([base, exponent]) => exponent.d === 2n && this.holdsUnknown(base));
    if (!root) return undefined;
    const [radicand] = root;
    const holdsRoot = ([, monomial]: Term) => exponentIn(monomial, radicand).d === 2n;
    const withoutRoot = linearCombination(terms.filter((term) => !holdsRoot(term)));
    const withRoot = linearCombination(terms.filter(holdsRoot));
    return expandedNumerator(subtract(power(withoutRoot, 2), power(withRoot, 2)));
  }
}
