/**
 * Bessel's functions Jₙ(x) of whole order. Up to a bound on |x|, Miller's recurrence runs down the
 * orders. Beyond it, Hankel's expansion gives J₀ and J₁, and the recurrence runs up, which is stable
 * as the bound is at least n. Nearby orders have the same bound, and so share their recurrences.
 */
import { Precise, precisePi } from "../../numbers/mathjs.js";
import { factorial, isNegative, ratio, toNumber, type Rational } from "../../numbers/rational.js";
import {
  absolute,
  add,
  divide,
  half,
  multiply,
  negate,
  power,
  scale,
  splitWeight,
  squareRoot,
  subtract,
} from "../arithmetic.js";
import { constant, ONE, ZERO, type Expr } from "../expression.js";
import type { CallBuilder, FunctionRule } from "../function-rule.js";
import { isIndexArithmetic, rangeOf } from "../indices.js";
import { atMost, equal, less, select } from "../predicates.js";
import { horner, polynomial } from "./polynomial.js";

/** The code grows with the order. */
const MAX_ORDER = 300;

/** From this x on, so many terms of each of Hankel's two series reach the precision of a double. */
const HANKEL_START = 25;
const HANKEL_TERMS = 10;
/** From this x on, they reach a hundred digits before they diverge. */
const PRECISE_HANKEL_START = 130;

const boundFor = (n: number) => HANKEL_START * Math.max(1, Math.ceil(n / HANKEL_START));

/** An even order at which J is below a rounding error for all x up to the bound. */
const topOrderFor = (bound: number) => 2 * Math.ceil((bound + 12.5 * Math.cbrt(bound)) / 2);

/** J₋ₙ(x) = Jₙ(−x) = (−1)ⁿ Jₙ(x) */
const parityOf = (n: number) => (n % 2 === 0 ? 1 : -1);

/** P + iQ = Σ aₖ (i/x)ᵏ in Hankel's expansion of order n. This is aₖ/aₖ₋₁, with the sign of iᵏ. */
const hankelRatio = (n: number, k: number) =>
  ratio(-parityOf(k) * (4 * n * n - (2 * k - 1) ** 2), 8 * k);

/** For the orders 0 and 1, the coefficients of P and of xQ as polynomials in 1/x². */
const HANKEL_SERIES = [0, 1].map((n) => {
  const terms = [ratio(1)];
  for (let k = 1; k < 2 * HANKEL_TERMS; k++) terms.push(terms[k - 1].mul(hankelRatio(n, k)));
  return [0, 1].map((parity): Rational[] => terms.filter((_, k) => k % 2 === parity));
});

/** (x/2)ⁿ/n! is computed from (x/unit)ⁿ, which stays in range. The unit is a power of 2. */
const unitFor = (n: number) => 2 ** Math.round(Math.log2(Math.max(2, (2 * n) / Math.E)));

/** For n ≥ 0 and x ≥ 0, by the same steps as `besselDefinition`. */
function besselValue(n: number, x: number): number {
  const bound = boundFor(n);
  if (x <= bound) {
    const z = (x * x) / 4;
    const top = topOrderFor(bound);
    const u = Array<number>(top + 1).fill(1);
    for (let k = top - 1; k > 0; k--) u[k - 1] = u[k] - (z * u[k + 1]) / (k * (k + 1));
    let sum = 0;
    for (let k = top; k > 0; k -= 2) sum = (z * (u[k] + sum)) / (k * (k - 1));
    let value = u[n] / (u[0] + 2 * sum);
    for (let k = 1; k <= n; k++) value *= x / (2 * k);
    return value;
  }
  const [[P0, Q0], [P1, Q1]] = HANKEL_SERIES.map((pair) =>
    pair.map((series, k) => horner(series.map(toNumber), x ** -2) / x ** k),
  );
  const [plus, minus] = [Math.sin(x) + Math.cos(x), Math.sin(x) - Math.cos(x)];
  const J = [P0 * plus - Q0 * minus, P1 * minus + Q1 * plus];
  for (let k = 1; k < n; k++) J.push((2 * k * J[k]) / x - J[k - 1]);
  return J[n] / Math.sqrt(Math.PI * x);
}

/** The power series, with as many more digits as its terms cancel. */
function preciseBySeries(n: number, x: Precise): Precise {
  const Long = Precise.clone({ precision: 105 + Math.ceil(x.toNumber() * Math.LOG10E) });
  const halfX = new Long(x).div(2);
  const z = halfX.times(halfX);
  let term = halfX.pow(n).div(`${factorial(n).n}`);
  let sum = new Long(0);
  for (let k = 1; !sum.plus(term).eq(sum); k++) {
    sum = sum.plus(term);
    term = term.times(z).div(-k * (k + n));
  }
  return new Precise(sum).toSignificantDigits();
}

/** For n ≥ 0 and x ≥ 0. */
function preciseBessel(n: number, x: Precise): Precise {
  if (x.lte(Math.max(n, PRECISE_HANKEL_START))) return preciseBySeries(n, x);
  const [[P0, Q0], [P1, Q1]] = [0, 1].map((order) => {
    const sums = [new Precise(0), new Precise(0)];
    let term = new Precise(1);
    for (let k = 0; term.abs().gt(1e-102); k++) {
      sums[k % 2] = sums[k % 2].plus(term);
      const { s, n: above, d: below } = hankelRatio(order, k + 1);
      term = term.times(`${s * above}`).div(x.times(`${below}`));
    }
    return sums;
  });
  const [sine, cosine] = [x.sin(), x.cos()];
  const [plus, minus] = [sine.plus(cosine), sine.minus(cosine)];
  const J = [P0.times(plus).minus(Q0.times(minus)), P1.times(minus).plus(Q1.times(plus))];
  for (let k = 1; k < n; k++)
    J.push(
      J[k]
        .times(2 * k)
        .div(x)
        .minus(J[k - 1]),
    );
  return J[n].div(precisePi.times(x).sqrt());
}

/** Gives Jₙ(x) as a function of n, for |n| up to the highest order. */
function besselDefinition(call: CallBuilder, highest: number, x: Expr): (n: number) => Expr {
  const bound = boundFor(highest);
  const a = absolute(x);

  // Miller's recurrence is run on uₖ = k! (2/x)ᵏ Jₖ, which neither overflows nor divides by x.
  // Then 1 = J₀ + 2J₂ + 2J₄ + … fixes the common factor.
  const z = power(half(x), 2);
  const top = topOrderFor(bound);
  const u = Array<Expr>(top + 1).fill(ONE);
  for (let k = top - 1; k > 0; k--) {
    u[k - 1] = subtract(u[k], scale(ratio(1, k * (k + 1)), multiply(z, u[k + 1])));
  }
  let sum = ZERO;
  for (let k = top; k > 0; k -= 2) sum = scale(ratio(1, k * (k - 1)), multiply(z, add(u[k], sum)));
  const total = add(u[0], sum, sum);

  // The `min` keeps 1/x² as one node, so that Horner's rule does not divide at each term.
  const inverseSquare = call("min", power(a, -2), ONE);
  const [[P0, Q0], [P1, Q1]] = HANKEL_SERIES.map((pair) =>
    pair.map((series, k) => multiply(polynomial(inverseSquare, series), power(a, -k))),
  );
  const plus = add(call("sin", a), call("cos", a));
  const minus = subtract(call("sin", a), call("cos", a));
  const J = [
    subtract(multiply(P0, plus), multiply(Q0, minus)),
    add(multiply(P1, minus), multiply(Q1, plus)),
  ];
  for (let k = 1; k < highest; k++) {
    J.push(subtract(scale(ratio(2 * k), divide(J[k], a)), J[k - 1]));
  }

  return (order) => {
    const n = Math.abs(order);
    const unit = unitFor(n);
    const weight = ratio(BigInt(unit / 2) ** BigInt(n)).div(factorial(n));
    const leading = scale(weight, power(scale(ratio(1, unit), x), n));
    const near = multiply(leading, divide(u[n], total));
    const right = divide(J[n], squareRoot(multiply(call("pi"), a)));
    const far = select(less(x, ZERO), scale(ratio(parityOf(n)), right), right);
    const value = select(atMost(a, constant(bound)), near, far);
    return order < 0 ? scale(ratio(parityOf(n)), value) : value;
  };
}

const signFor = (n: number, isXNegative: boolean) => (n < 0 === isXNegative ? 1 : parityOf(n));

/** The arguments are n and x. */
export function besselRule(call: CallBuilder): FunctionRule {
  const J = (n: Expr, x: Expr) => call("besselj", n, x);
  return {
    arity: 2,
    argumentFault(n) {
      if (!isIndexArithmetic(n)) {
        return (
          "The order n in besselj(n, x) must be a whole number made of numbers, sizes and indices, " +
          "as in besselj(1, x). To name it, declare it under sizes."
        );
      }
      if (rangeOf(n).every((end) => Math.abs(end) <= MAX_ORDER)) return undefined;
      return `The order n in besselj(n, x) must lie between -${MAX_ORDER} and ${MAX_ORDER}.`;
    },
    // The zero test may shift n by a rounding error.
    value: (n, x) =>
      signFor(Math.round(n), x < 0) * besselValue(Math.abs(Math.round(n)), Math.abs(x)),
    precise: (n, x) =>
      preciseBessel(n.abs().toNumber(), x.abs()).times(signFor(n.toNumber(), x.isNegative())),
    chain([n, x], position, slope) {
      if (position === 0) return ZERO;
      return multiply(half(subtract(J(subtract(n, ONE), x), J(add(n, ONE), x))), slope);
    },
    definition(n, x) {
      const [least, greatest] = rangeOf(n);
      const ofOrder = besselDefinition(call, Math.max(-least, greatest), x);
      let value = ofOrder(least);
      for (let k = least + 1; k <= greatest; k++) {
        value = select(equal(n, constant(k)), ofOrder(k), value);
      }
      return value;
    },
    fold(n, x) {
      if (n.kind !== "constant") return undefined;
      if (x === ZERO) return n === ZERO ? ONE : ZERO;
      const parity = ratio(parityOf(toNumber(n.value)));
      if (isNegative(n.value)) return scale(parity, J(negate(n), x));
      return isNegative(splitWeight(x)[0]) ? scale(parity, J(n, negate(x))) : undefined;
    },
  };
}
