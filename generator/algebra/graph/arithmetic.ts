/**
 * Sums, products and powers in normal form: constants folded exactly, like terms and like factors
 * merged, nothing expanded. Every rewrite holds wherever the original is defined, for negative
 * values too.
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
  compare,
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

export type Term = readonly [weight: Rational, value: Expr];
export type Factor = readonly [base: Expr, exponent: Rational];

/** A call exactly as given, with no folding. */
export function rawCall(name: CallName, ...args: Expr[]): Call {
  return intern<Call>({ kind: "call", name, args }, name);
}

function rawSum(args: readonly Expr[], weights: readonly Rational[], offset: Rational): Sum {
  const label = [offset, ...weights].map(rationalLabel).join();
  return intern<Sum>({ kind: "sum", args, weights, offset }, label);
}

/** Writes x as weight · core, so that x, −x and 2x share their core. */
export function splitWeight(x: Expr): Term {
  if (x.kind === "constant") return [x.value, ONE];
  if (x.kind !== "sum") return [RATIONAL_ONE, x];
  const [first] = x.weights;
  if (x.args.length === 1 && equalsZero(x.offset)) return [first, x.args[0]];
  const hasFirstSize = (weight: Rational) => weight.n === first.n && weight.d === first.d;
  const uniform = x.weights.every(hasFirstSize) && (equalsZero(x.offset) || hasFirstSize(x.offset));
  const content = uniform ? first : isNegative(first) ? RATIONAL_MINUS_ONE : RATIONAL_ONE;
  if (equalsOne(content)) return [RATIONAL_ONE, x];
  const weights = x.weights.map((weight) => weight.div(content));
  return [content, rawSum(x.args, weights, x.offset.div(content))];
}

/** The terms of x, one level deep. A constant term has the value ONE. */
export function termsOf(x: Expr): Term[] {
  const [weight, core] = splitWeight(x);
  if (core.kind !== "sum") return equalsZero(weight) ? [] : [[weight, core]];
  const terms = core.args.map((arg, k): Term => [times(weight, core.weights[k]), arg]);
  return equalsZero(core.offset) ? terms : [...terms, [times(weight, core.offset), ONE]];
}

/** The factors of a core, as `splitWeight` leaves it. */
export function factorsOf(core: Expr): Factor[] {
  if (core.kind === "product") return core.args.map((arg, k) => [arg, core.exponents[k]]);
  return core === ONE ? [] : [[core, RATIONAL_ONE]];
}

function tally(totals: Map<Expr, Rational>, key: Expr, amount: Rational): void {
  const total = totals.get(key)?.add(amount) ?? amount;
  if (equalsZero(total)) totals.delete(key);
  else totals.set(key, total);
}

const membersOf = (x: Expr) => termsOf(x).map(([, value]) => value);

/**
 * Opens the nested sums of which at least half would merge with other terms. The rest stay whole,
 * which keeps them shared and keeps a difference such as (x − y) as accurate as it was written.
 */
function openOverlappingSums(totals: Map<Expr, Rational>): boolean {
  const nested = [...totals.keys()].filter((value) => value.kind === "sum");
  if (nested.length === 0 || totals.size === 1) return false;
  const counts = new Map<Expr, number>();
  for (const member of [...totals.keys(), ...nested.flatMap(membersOf)]) {
    counts.set(member, (counts.get(member) ?? 0) + 1);
  }
  const overlapping = nested.filter((sum) => {
    const members = membersOf(sum);
    return 2 * members.filter((member) => counts.get(member) !== 1).length >= members.length;
  });
  for (const sum of overlapping) {
    const outer = totals.get(sum) ?? RATIONAL_ZERO;
    totals.delete(sum);
    for (const [weight, value] of termsOf(sum)) tally(totals, value, times(outer, weight));
  }
  return overlapping.length > 0;
}

export function linearCombination(terms: Iterable<Term>): Expr {
  const totals = new Map<Expr, Rational>();
  for (const [outer, value] of terms) {
    const [inner, core] = splitWeight(value);
    tally(totals, core, times(outer, inner));
  }
  while (openOverlappingSums(totals));

  const offset = totals.get(ONE) ?? RATIONAL_ZERO;
  totals.delete(ONE);
  const sorted = [...totals].sort(([a], [b]) => compare(a, b));
  if (sorted.length === 0) return constant(offset);
  if (sorted.length === 1 && equalsZero(offset) && equalsOne(sorted[0][1])) return sorted[0][0];
  const args = sorted.map(([value]) => value);
  const weights = sorted.map(([, weight]) => weight);
  return rawSum(args, weights, offset);
}

/** (base^inner)^outer. The even power hides the sign of the base: √(x²) is |x|. */
function nestPowers(base: Expr, inner: Rational, outer: Rational): Factor {
  const losesSign = !isInteger(outer) && isInteger(inner) && inner.n % 2n === 0n;
  return [losesSign ? absolute(base) : base, inner.mul(outer)];
}

export function absolute(x: Expr): Expr {
  const [weight, core] = splitWeight(x);
  const settled = core === ONE || (core.kind === "call" && core.name === "abs");
  return scale(weight.abs(), settled ? core : rawCall("abs", core));
}

/** A higher power of a ratio stays whole: the powers of its parts could overflow. */
const HIGHEST_DISTRIBUTED = 12n;

/** Simpler factors that multiply to base^exponent, if there are any. */
function openFactor(base: Expr, exponent: Rational): Factor[] | undefined {
  const isHigh = exponent.n > HIGHEST_DISTRIBUTED * exponent.d;
  if (base.kind === "product") {
    if (base.args.length > 1 && (!isInteger(exponent) || isHigh)) return undefined;
    return base.args.map((arg, k) => nestPowers(arg, base.exponents[k], exponent));
  }
  if (!isInteger(exponent)) return undefined;
  if (base.kind === "call" && base.name === "abs" && exponent.n % 2n === 0n) {
    return [[base.args[0], exponent]];
  }
  if (base.kind !== "sum") return undefined;
  const [weight, core] = splitWeight(base);
  if (core === base || (isHigh && !equalsOne(weight.abs()))) return undefined;
  return [constant(weight), core].map((part) => [part, exponent]);
}

export function powerProduct(factors: Iterable<Factor>): Expr {
  const totals = new Map<Expr, Rational>();
  let weight = RATIONAL_ONE;
  let pending = [...factors];
  while (pending.length > 0) {
    // Whole powers of constants fold at once, so that 0 · 0⁻¹ cannot cancel to 1.
    for (const [base, exponent] of pending) {
      const exact = base.kind === "constant" ? exactPower(base.value, exponent) : undefined;
      if (exact && !equalsZero(exponent)) weight = times(weight, exact);
      else tally(totals, base, exponent);
    }
    pending = [];
    for (const [base, exponent] of totals) {
      const folds = base.kind === "constant" && exactPower(base.value, exponent);
      const opened: Factor[] | undefined = folds ? [[base, exponent]] : openFactor(base, exponent);
      if (!opened) continue;
      totals.delete(base);
      pending = pending.concat(opened);
    }
  }
  if (equalsZero(weight) && !totals.has(ZERO)) return ZERO;

  const sorted = [...totals].sort(([a], [b]) => compare(a, b));
  if (sorted.length === 0) return constant(weight);
  if (sorted.length === 1 && equalsOne(sorted[0][1])) return scale(weight, sorted[0][0]);
  const args = sorted.map(([base]) => base);
  const exponents = sorted.map(([, exponent]) => exponent);
  const label = exponents.map(rationalLabel).join();
  const product = intern<Product>({ kind: "product", args, exponents }, label);
  return equalsZero(weight) ? product : scale(weight, product);
}

export function scale(weight: Rational, x: Expr): Expr {
  return equalsOne(weight) ? x : linearCombination([[weight, x]]);
}

export function sumOf(terms: readonly Expr[]): Expr {
  return terms.length === 1
    ? terms[0]
    : linearCombination(terms.map((term) => [RATIONAL_ONE, term]));
}

export function multiply(...factors: Expr[]): Expr {
  return powerProduct(factors.map((factor) => [factor, RATIONAL_ONE]));
}

export function power(base: Expr, exponent: Rational | number): Expr {
  return powerProduct([[base, typeof exponent === "number" ? ratio(exponent) : exponent]]);
}

export const HALF = ratio(1, 2);

export const add = (...terms: Expr[]): Expr => sumOf(terms);
export const negate = (x: Expr): Expr => scale(RATIONAL_MINUS_ONE, x);
export const subtract = (a: Expr, b: Expr): Expr => add(a, negate(b));
export const divide = (a: Expr, b: Expr): Expr => multiply(a, power(b, -1));
export const half = (x: Expr): Expr => scale(HALF, x);
export const squareRoot = (x: Expr): Expr => power(x, HALF);
