/** Differences of two terms that nearly cancel for a small argument, in forms that do not. */
import {
  add,
  divide,
  factorsOf,
  half,
  linearCombination,
  multiply,
  power,
  scale,
  subtract,
  termsOf,
  type Term,
} from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { call, isCall } from "../graph/functions.js";
import { less, select } from "../graph/predicates.js";
import { memoisedFold, rebuild } from "../graph/traverse.js";
import { isNegative, ratio } from "../numbers/rational.js";
import { expand } from "../rewrite/polynomial.js";

/** Another form of a + b, if there is a better one. */
type PairRule = (a: Expr, b: Expr) => Expr | undefined;

/** A longer sum comes from a series, and not from a model. */
const MAX_TERMS = 12;

const valueOfTerm = ([weight, value]: Term) => scale(weight, value);

function factorsOfTerm(x: Expr) {
  const [[, core]] = termsOf(x);
  return factorsOf(core);
}

/**
 * a + b = (a² − b²)/(a − b), if a holds a square root and b² cancels a term of a². So
 * √(p² + m²) − m becomes p²/(√(p² + m²) + m).
 */
const byConjugate: PairRule = (a, b) => {
  const root = factorsOfTerm(a).find(
    ([base, exponent]) => base.kind === "sum" && exponent.d === 2n && exponent.n === 1n,
  );
  if (!root) return undefined;
  const [radicand, exponent] = root;
  const denominator = isNegative(exponent) ? radicand : ONE;
  const [first, second] = [a, b].map((x) => expand(multiply(power(x, 2), denominator), MAX_TERMS));
  const numerator = first && second && expand(subtract(first, second), MAX_TERMS);
  if (!numerator || numerator === ZERO) return undefined;
  const longer = Math.max(termsOf(first).length, termsOf(second).length);
  if (termsOf(numerator).length >= longer) return undefined;
  const quotient = divide(numerator, multiply(denominator, subtract(a, b)));
  return select(less(multiply(a, b), ZERO), quotient, add(a, b));
};

/** f(u) − 1, for the functions with f(0) = 1. */
const MINUS_ONE: Readonly<Record<string, (u: Expr) => Expr>> = {
  exp: (u) => call("expm1", u),
  cos: (u) => scale(ratio(-2), power(call("sin", half(u)), 2)),
  cosh: (u) => scale(ratio(2), power(call("sinh", half(u)), 2)),
};

/** c·f(u) − c */
const byFunction: PairRule = (a, b) => {
  const f = divide(a, scale(ratio(-1), b));
  if (f.kind !== "call" || !Object.hasOwn(MINUS_ONE, f.name)) return undefined;
  return multiply(scale(ratio(-1), b), MINUS_ONE[f.name](f.args[0]));
};

/** The sum with the first pair of its terms that fits a rule replaced. */
function withPairReplaced(sum: Expr, rule: PairRule, mayLead: (term: Expr) => boolean): Expr {
  const terms = termsOf(sum);
  if (terms.length > MAX_TERMS) return sum;
  for (const first of terms.filter(([, value]) => mayLead(value))) {
    for (const second of terms) {
      const pair = first === second ? undefined : rule(valueOfTerm(first), valueOfTerm(second));
      const others = terms.filter((term) => term !== first && term !== second);
      if (pair) return add(pair, linearCombination(others));
    }
  }
  return sum;
}

const holdsRoot = (term: Expr) =>
  term.kind === "product" && term.exponents.some(({ n, d }) => n === 1n && d === 2n);

const holdsFunction = (term: Expr) =>
  factorsOf(term).some(([base]) => base.kind === "call" && Object.hasOwn(MINUS_ONE, base.name));

/** eᵘ − 1, 1 − cos u, cosh u − 1 and log(1 + u), as multiples of functions that vanish at 0. */
export function inVanishingForm(x: Expr): Expr {
  if (x.kind === "sum") return withPairReplaced(x, byFunction, holdsFunction);
  if (!isCall(x, "log")) return x;
  const [argument] = x.args;
  if (isCall(argument, "cosh")) return call("log1p", MINUS_ONE.cosh(argument.args[0]));
  const hasOne = termsOf(argument).some((term) => valueOfTerm(term) === ONE);
  return hasOne ? call("log1p", subtract(argument, ONE)) : x;
}

/** Returns a function that rewrites the differences of roots, and remembers its results. */
export function withConjugates(): (x: Expr) => Expr {
  return memoisedFold((node, args) => {
    const x = rebuild(node, args);
    return x.kind === "sum" ? withPairReplaced(x, byConjugate, holdsRoot) : x;
  });
}

/** Returns a function that applies `inVanishingForm` throughout, and remembers its results. */
export function withVanishingForms(): (x: Expr) => Expr {
  return memoisedFold((node, args) => inVanishingForm(rebuild(node, args)));
}
