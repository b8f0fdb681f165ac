/**
 * A small table of integrals. Each holds on the branch where the variables have their typical
 * values. Every function here returns undefined for an integrand that is not of its form.
 */
import {
  absolute,
  add,
  divide,
  factorsOf,
  HALF,
  multiply,
  negate,
  power,
  scale,
  squareRoot,
  subtract,
  sumOf,
  termsOf,
} from "../graph/arithmetic.js";
import { typicalValues } from "../graph/evaluate.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { call, isCall, ruleOf } from "../graph/functions.js";
import { mentions } from "../graph/traverse.js";
import { RATIONAL_MINUS_ONE, ratio, type Rational } from "../numbers/rational.js";
import { coefficientsIn, degreeIn, expand } from "../rewrite/polynomial.js";
import { splitFactors } from "../rewrite/terms.js";
import { derivativeAlong } from "./derivative.js";

/** An integrand is not multiplied out to more terms than this. */
const MAX_TERMS = 60;

/** |x| near the typical values: x or −x if the sign there is known, and so without a kink. */
export function absoluteOnBranch(x: Expr): Expr {
  const [value] = typicalValues(x);
  if (value > 0) return x;
  if (value < 0) return negate(x);
  return absolute(x);
}

const logOfAbsolute = (u: Expr) => call("log", absoluteOnBranch(u));
const twice = (u: Expr) => scale(ratio(2), u);
const typicalSign = (u: Expr) => Math.sign(typicalValues(u)[0]);

/** ∫f dx, if the table has each of its terms. */
export function antiderivative(f: Expr, x: Variable): Expr | undefined {
  return new Integrator(x).ofSum(f);
}

/** a x² + b x + c, whose discriminant is not 0 at the typical values. */
interface Quadratic {
  readonly a: Expr;
  readonly b: Expr;
  readonly c: Expr;
  readonly discriminant: Expr;
  /** 2a x + b */
  readonly derivative: Expr;
}

class Integrator {
  private readonly mentionsX: (u: Expr) => boolean;
  private readonly degree: (u: Expr) => number;
  private readonly derivative: (u: Expr) => Expr;

  constructor(private readonly x: Variable) {
    this.mentionsX = mentions([x]);
    this.degree = degreeIn([x]);
    this.derivative = derivativeAlong([[x, ONE]]);
  }

  ofSum(sum: Expr): Expr | undefined {
    const integrals = termsOf(sum).map(([weight, core]) => {
      const [coefficient, term] = splitFactors(core, this.mentionsX);
      const integral = this.ofTerm(term);
      return integral && multiply(constant(weight), coefficient, integral);
    });
    return integrals.every((integral) => integral !== undefined) ? sumOf(integrals) : undefined;
  }

  /** Each factor of the term holds x. */
  private ofTerm(term: Expr): Expr | undefined {
    if (term === ONE) return this.x;
    if (term.kind === "sum") return this.ofSum(term);
    const known =
      this.ofPower(term) ??
      this.ofExponential(term) ??
      this.ofCall(term) ??
      this.ofReciprocalQuadratic(term) ??
      this.ofReciprocalRoot(term);
    if (known) return known;
    const expanded = expand(term, MAX_TERMS);
    return expanded && expanded !== term ? this.ofSum(expanded) : undefined;
  }

  private isLinear(u: Expr): boolean {
    return this.degree(u) === 1;
  }

  /** uᵃ for a linear u, however many factors it is written in. */
  private ofPower(term: Expr): Expr | undefined {
    const powers = factorsOf(term).map(([base, k]) => {
      const isSymbolicPower = isCall(base, "pow") && !this.mentionsX(base.args[1]);
      if (isSymbolicPower) return { u: base.args[0], exponent: scale(k, base.args[1]) };
      return { u: base, exponent: constant(k) };
    });
    const { u } = powers[0];
    if (!this.isLinear(u) || powers.some((other) => other.u !== u)) return undefined;
    const raised = add(ONE, ...powers.map(({ exponent }) => exponent));
    const integralInU = raised === ZERO ? logOfAbsolute(u) : divide(multiply(term, u), raised);
    return divide(integralInU, this.derivative(u));
  }

  /** A product of exponentials of linear functions. */
  private ofExponential(term: Expr): Expr | undefined {
    const factors = factorsOf(term);
    if (!factors.every(([base]) => isCall(base, "exp") && this.isLinear(base.args[0]))) {
      return undefined;
    }
    const rate = sumOf(factors.map(([base, k]) => scale(k, this.derivative(base.args[0]))));
    return rate === ZERO ? multiply(term, this.x) : divide(term, rate);
  }

  /** f(u) for a linear u, if the rule of f has an antiderivative. */
  private ofCall(term: Expr): Expr | undefined {
    if (term.kind !== "call") return undefined;
    const rule = ruleOf(term.name);
    const [u] = term.args;
    if (!rule.antiderivative || !this.isLinear(u)) return undefined;
    return divide(rule.antiderivative(u), this.derivative(u));
  }

  /** 1/q for a quadratic q: an arctangent if q has no real roots, and else a logarithm. */
  private ofReciprocalQuadratic(term: Expr): Expr | undefined {
    const q = this.quadraticBaseOf(term, RATIONAL_MINUS_ONE);
    if (!q) return undefined;
    const root = q.c === ZERO ? q.b : squareRoot(absoluteOnBranch(q.discriminant));
    if (typicalSign(q.discriminant) < 0) {
      return divide(twice(call("atan", divide(q.derivative, root))), root);
    }
    const quotient = divide(subtract(q.derivative, root), add(q.derivative, root));
    return divide(logOfAbsolute(quotient), root);
  }

  /** 1/√q for a quadratic q: an arcsine if q opens downwards, and else a logarithm. */
  private ofReciprocalRoot(term: Expr): Expr | undefined {
    const q = this.quadraticBaseOf(term, HALF.neg());
    if (!q) return undefined;
    const rootOfA = squareRoot(absoluteOnBranch(q.a));
    if (typicalSign(q.a) < 0) {
      const sine = divide(q.derivative, squareRoot(absoluteOnBranch(q.discriminant)));
      return divide(negate(call("asin", sine)), rootOfA);
    }
    return divide(logOfAbsolute(add(q.derivative, twice(divide(rootOfA, term)))), rootOfA);
  }

  /** The quadratic q for which the term is q^exponent. */
  private quadraticBaseOf(term: Expr, exponent: Rational): Quadratic | undefined {
    if (!factorsOf(term).every(([, k]) => k.equals(exponent))) return undefined;
    const q = power(term, exponent.inverse());
    if (this.degree(q) !== 2) return undefined;
    const expanded = expand(q, MAX_TERMS);
    const coefficients = expanded && coefficientsIn(expanded, this.x);
    if (!coefficients || coefficients.length < 3) return undefined;
    const [c, b, a] = coefficients;
    const discriminant = subtract(power(b, 2), scale(ratio(4), multiply(a, c)));
    const sign = typicalSign(discriminant);
    if (sign === 0 || Number.isNaN(sign) || Number.isNaN(typicalSign(a))) return undefined;
    return { a, b, c, discriminant, derivative: add(twice(multiply(a, this.x)), b) };
  }
}
