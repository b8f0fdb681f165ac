/**
 * Sums, products and powers in normal form: constants folded exactly, like terms and like factors
 * merged, nothing expanded. Every rewrite holds wherever the original is defined, for negative
 * values too.
 *
 * The weight of an expression is its rational coefficient, and its core is the rest: 3xy has the
 * weight 3 and the core xy. A product node has no weight, so 3xy is stored as a sum of one term.
 */
import {
  exactPower,
  isNegative,
  equalsZero,
  equalsOne,
  isInteger,
  RATIONAL_MINUS_ONE,
  RATIONAL_ZERO,
  ratio,
  times,
  RATIONAL_ONE,
  type Rational,
} from "../numbers/rational.js";
import {
  compareOperands,
  constant,
  intern,
  ONE,
  rationalLabel,
  ZERO,
  type Call,
  type Expr,
  type Product,
  type Sum,
} from "./expression.js";
import type { CallName } from "./function-names.js";

/** weight · value */
export type Term = readonly [weight: Rational, value: Expr];
/** base ^ exponent */
export type Factor = readonly [base: Expr, exponent: Rational];

/** A call exactly as given, with no folding. */
export function rawCall(name: CallName, ...args: Expr[]): Call {
  return intern<Call>({ kind: "call", name, args }, name);
}

function rawSum(args: readonly Expr[], weights: readonly Rational[], offset: Rational): Sum {
  const label = [offset, ...weights].map(rationalLabel).join();
  return intern<Sum>({ kind: "sum", args, weights, offset }, label);
}

function rawProduct(args: readonly Expr[], exponents: readonly Rational[]): Product {
  const label = exponents.map(rationalLabel).join();
  return intern<Product>({ kind: "product", args, exponents }, label);
}

/** Writes x as weight · core, so that x, −x and 2x share their core. */
export function splitWeight(x: Expr): Term {
  if (x.kind === "constant") return [x.value, ONE];
  if (x.kind !== "sum") return [RATIONAL_ONE, x];
  if (x.args.length === 1 && equalsZero(x.offset)) return [x.weights[0], x.args[0]];
  const common = commonWeight(x);
  if (equalsOne(common)) return [RATIONAL_ONE, x];
  const weights = x.weights.map((weight) => weight.div(common));
  return [common, rawSum(x.args, weights, x.offset.div(common))];
}

/**
 * The first weight of a sum if all agree with it up to sign, and else only the sign of the first.
 */
function commonWeight({ weights, offset }: Sum): Rational {
  const [first] = weights;
  const matchesFirst = (weight: Rational) => weight.n === first.n && weight.d === first.d;
  if (weights.every(matchesFirst) && (equalsZero(offset) || matchesFirst(offset))) return first;
  return isNegative(first) ? RATIONAL_MINUS_ONE : RATIONAL_ONE;
}

/** The terms of x, one level deep. A constant term has the value ONE. */
export function termsOf(x: Expr): Term[] {
  const [weight, core] = splitWeight(x);
  if (core.kind !== "sum") return equalsZero(weight) ? [] : [[weight, core]];
  const terms = core.args.map((arg, k): Term => [times(weight, core.weights[k]), arg]);
  return equalsZero(core.offset) ? terms : [...terms, [times(weight, core.offset), ONE]];
}

/** The factors of an expression that has no weight. ONE has none. */
export function factorsOf(core: Expr): Factor[] {
  if (core.kind === "product") return core.args.map((arg, k) => [arg, core.exponents[k]]);
  return core === ONE ? [] : [[core, RATIONAL_ONE]];
}

/** The weight of each term of a sum, or the exponent of each base of a product. None is 0. */
type Coefficients = Map<Expr, Rational>;

function addCoefficient(coefficients: Coefficients, key: Expr, amount: Rational): void {
  const sum = coefficients.get(key)?.add(amount) ?? amount;
  if (equalsZero(sum)) coefficients.delete(key);
  else coefficients.set(key, sum);
}

function inOperandOrder(coefficients: Coefficients): [Expr, Rational][] {
  return [...coefficients].sort(([a], [b]) => compareOperands(a, b));
}

const termValuesOf = (x: Expr) => termsOf(x).map(([, value]) => value);

/**
 * The nested sums of which at least half the terms would merge with others. Only these are
 * flattened. The rest stay whole, which keeps them shared and keeps a difference such as (x − y) as
 * accurate as it was written.
 */
function overlappingSums(weights: Coefficients): Expr[] {
  const nested = [...weights.keys()].filter((value) => value.kind === "sum");
  if (nested.length === 0 || weights.size === 1) return [];
  const occurrences = new Map<Expr, number>();
  for (const value of [...weights.keys(), ...nested.flatMap(termValuesOf)]) {
    occurrences.set(value, (occurrences.get(value) ?? 0) + 1);
  }
  return nested.filter((sum) => {
    const values = termValuesOf(sum);
    const repeated = values.filter((value) => occurrences.get(value) !== 1);
    return 2 * repeated.length >= values.length;
  });
}

function flattenOverlappingSums(weights: Coefficients): void {
  for (let sums = overlappingSums(weights); sums.length > 0; sums = overlappingSums(weights)) {
    for (const sum of sums) {
      const outer = weights.get(sum) ?? RATIONAL_ZERO;
      weights.delete(sum);
      for (const [inner, value] of termsOf(sum)) {
        addCoefficient(weights, value, times(outer, inner));
      }
    }
  }
}

/** Σ weight · value, in normal form. */
export function linearCombination(terms: Iterable<Term>): Expr {
  const weights: Coefficients = new Map();
  for (const [outer, value] of terms) {
    const [inner, core] = splitWeight(value);
    addCoefficient(weights, core, times(outer, inner));
  }
  flattenOverlappingSums(weights);

  const offset = weights.get(ONE) ?? RATIONAL_ZERO;
  weights.delete(ONE);
  const sorted = inOperandOrder(weights);
  const args = sorted.map(([value]) => value);
  const sortedWeights = sorted.map(([, weight]) => weight);
  if (args.length === 0) return constant(offset);
  if (args.length === 1 && equalsZero(offset) && equalsOne(sortedWeights[0])) return args[0];
  return rawSum(args, sortedWeights, offset);
}

const isEven = (x: Rational) => isInteger(x) && x.n % 2n === 0n;

/** (base^inner)^outer as one power. An even power hides the sign of the base: √(x²) is |x|. */
function powerOfPower(base: Expr, inner: Rational, outer: Rational): Factor {
  const losesSign = !isInteger(outer) && isEven(inner);
  return [losesSign ? absolute(base) : base, inner.mul(outer)];
}

/** |x| */
export function absolute(x: Expr): Expr {
  const [weight, core] = splitWeight(x);
  const isNonNegative = core === ONE || (core.kind === "call" && core.name === "abs");
  return scale(weight.abs(), isNonNegative ? core : rawCall("abs", core));
}

/** A higher power of a product is not distributed, as the powers of its factors could overflow. */
const MAX_DISTRIBUTED_EXPONENT = 12n;

/** Simpler factors that multiply to base^exponent, if there are any. */
function simplerFactors(base: Expr, exponent: Rational): Factor[] | undefined {
  const isHigh = exponent.n > MAX_DISTRIBUTED_EXPONENT * exponent.d;
  if (base.kind === "product") {
    // A root is not distributed either: √(xy) is real where x and y are both negative.
    if (base.args.length > 1 && (!isInteger(exponent) || isHigh)) return undefined;
    return base.args.map((arg, k) => powerOfPower(arg, base.exponents[k], exponent));
  }
  if (base.kind === "call" && base.name === "abs" && isEven(exponent)) {
    return [[base.args[0], exponent]];
  }
  if (base.kind !== "sum" || !isInteger(exponent)) return undefined;
  const [weight, core] = splitWeight(base);
  if (core === base || (isHigh && !equalsOne(weight.abs()))) return undefined;
  return [
    [constant(weight), exponent],
    [core, exponent],
  ];
}

function rationalPower(base: Expr, exponent: Rational): Rational | undefined {
  return base.kind === "constant" ? exactPower(base.value, exponent) : undefined;
}

/**
 * Removes the powers that can be folded or simplified, and returns the factors that replace them.
 */
function takeReducibleFactors(exponents: Coefficients): Factor[] {
  let replacements: Factor[] = [];
  for (const [base, exponent] of exponents) {
    const factors: Factor[] | undefined = rationalPower(base, exponent)
      ? [[base, exponent]]
      : simplerFactors(base, exponent);
    if (!factors) continue;
    exponents.delete(base);
    replacements = replacements.concat(factors);
  }
  return replacements;
}

/** Π base ^ exponent, in normal form. */
export function powerProduct(factors: Iterable<Factor>): Expr {
  const exponents: Coefficients = new Map();
  let weight = RATIONAL_ONE;
  for (let pending = [...factors]; pending.length > 0; pending = takeReducibleFactors(exponents)) {
    for (const [base, exponent] of pending) {
      // Powers of constants fold before like factors merge, so that 0 · 0⁻¹ cannot cancel to 1.
      const exact = rationalPower(base, exponent);
      if (exact && !equalsZero(exponent)) weight = times(weight, exact);
      else addCoefficient(exponents, base, exponent);
    }
  }
  const dividesByZero = exponents.has(ZERO);
  if (equalsZero(weight) && !dividesByZero) return ZERO;

  const sorted = inOperandOrder(exponents);
  const args = sorted.map(([base]) => base);
  const sortedExponents = sorted.map(([, exponent]) => exponent);
  if (args.length === 0) return constant(weight);
  if (args.length === 1 && equalsOne(sortedExponents[0])) return scale(weight, args[0]);
  const product = rawProduct(args, sortedExponents);
  // A weight of 0 would erase the division by zero, so 0/0 keeps only the division.
  return equalsZero(weight) ? product : scale(weight, product);
}

/** weight · x */
export function scale(weight: Rational, x: Expr): Expr {
  return equalsOne(weight) ? x : linearCombination([[weight, x]]);
}

/** The sum of a list, which may be too long to spread into the arguments of `add`. */
export function sumOf(terms: readonly Expr[]): Expr {
  if (terms.length === 1) return terms[0];
  return linearCombination(terms.map((term) => [RATIONAL_ONE, term]));
}

export function multiply(...factors: Expr[]): Expr {
  return powerProduct(factors.map((factor) => [factor, RATIONAL_ONE]));
}

/** An exponent that is a `number` must be an integer. */
export function power(base: Expr, exponent: Rational | number): Expr {
  return powerProduct([[base, typeof exponent === "number" ? ratio(exponent) : exponent]]);
}

/** ½ as a fraction, for a weight or an exponent. */
export const HALF = ratio(1, 2);

export const add = (...terms: Expr[]): Expr => sumOf(terms);
export const negate = (x: Expr): Expr => scale(RATIONAL_MINUS_ONE, x);
export const subtract = (a: Expr, b: Expr): Expr => add(a, negate(b));
export const divide = (a: Expr, b: Expr): Expr => multiply(a, power(b, -1));
export const half = (x: Expr): Expr => scale(HALF, x);
export const squareRoot = (x: Expr): Expr => power(x, HALF);
