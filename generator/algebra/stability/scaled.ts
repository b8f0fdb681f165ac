/**
 * Numbers in the form m·eˢ, with a moderate mantissa m and an exponent s that may be huge. Both are
 * expressions, so exponents cancel before any code is made: eˣ/(1 + eˣ)² becomes w/(1 + w)², with
 * w = exp(−|x|).
 */
import {
  absolute,
  add,
  HALF,
  linearCombination,
  multiply,
  negate,
  power,
  splitWeight,
} from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { call } from "../graph/functions.js";
import { isPositive, select } from "../graph/predicates.js";
import {
  equalsZero,
  isNegative,
  RATIONAL_MINUS_ONE,
  RATIONAL_ONE,
  RATIONAL_ZERO,
  type Rational,
} from "../numbers/rational.js";

/** Σ weight · key. Unlike a sum in the graph, it never looks inside its terms. */
export type Exponent = ReadonlyMap<Expr, Rational>;

export interface Scaled {
  readonly mantissa: Expr;
  readonly exponent: Exponent;
}

export const unscaled = (mantissa: Expr): Scaled => ({ mantissa, exponent: new Map() });

export function exponentOf(x: Expr): Exponent {
  const [weight, core] = splitWeight(x);
  return new Map(x === ZERO ? [] : [[core, weight]]);
}

export function combineExponents(...terms: (readonly [Rational, Exponent])[]): Exponent {
  const sum = new Map<Expr, Rational>();
  for (const [factor, exponent] of terms) {
    for (const [key, weight] of exponent) {
      sum.set(key, weight.mul(factor).add(sum.get(key) ?? RATIONAL_ZERO));
    }
  }
  return new Map([...sum].filter(([, weight]) => !equalsZero(weight)));
}

export const valueOfExponent = (exponent: Exponent): Expr =>
  linearCombination([...exponent].map(([key, weight]) => [weight, key]));

/** exp(−|d|) */
export const decayOf = (d: Expr): Expr => call("exp", negate(absolute(d)));

export class ScaledArithmetic {
  /** The exponent d of each key |d|, in the order in which they arose. */
  private readonly distances = new Map<Expr, Exponent>();

  /** |d| */
  distance(d: Exponent): Exponent {
    const key = absolute(valueOfExponent(d));
    if (!this.distances.has(key)) this.distances.set(key, d);
    return new Map([[key, RATIONAL_ONE]]);
  }

  /** The sum takes the larger exponent, (a + b + |a − b|)/2. */
  plus(a: Scaled, b: Scaled): Scaled {
    const gap = combineExponents([RATIONAL_ONE, a.exponent], [RATIONAL_MINUS_ONE, b.exponent]);
    const d = valueOfExponent(gap);
    if (d === ZERO) return { mantissa: add(a.mantissa, b.mantissa), exponent: a.exponent };
    const weightOfA = select(isPositive(d), ONE, decayOf(d));
    const weightOfB = select(isPositive(d), decayOf(d), ONE);
    const distance = this.distance(gap);
    return {
      mantissa: add(multiply(a.mantissa, weightOfA), multiply(b.mantissa, weightOfB)),
      exponent: combineExponents([HALF, a.exponent], [HALF, b.exponent], [HALF, distance]),
    };
  }

  valueOf({ mantissa, exponent }: Scaled): Expr {
    return multiply(mantissa, this.bounded(exponent) ?? call("exp", valueOfExponent(exponent)));
  }

  /**
   * eˢ in powers of exponentials that are computed anyway, if s is a sum of terms a·d − b·|d| with
   * |a| ≤ b. It is then at most 1.
   */
  bounded(exponent: Exponent): Expr | undefined {
    let rest = exponent;
    const factors: Expr[] = [];
    for (const [key, gap] of [...this.distances].reverse()) {
      const b = rest.get(key)?.neg();
      if (!b) continue;
      const [[first, weight]] = gap;
      const a = (rest.get(first) ?? RATIONAL_ZERO).div(weight);
      if (isNegative(b.sub(a.abs()))) return undefined;
      const d = valueOfExponent(gap);
      const w = decayOf(d);
      factors.push(select(isPositive(d), power(w, b.sub(a)), power(w, b.add(a))));
      rest = combineExponents([RATIONAL_ONE, rest], [a.neg(), gap], [b, this.distance(gap)]);
    }
    return rest.size === 0 ? multiply(...factors) : undefined;
  }
}
