/**
 * Rewrites what would give ∞/∞, 0·∞ or log ∞ far out in a tail, as the forces of log cosh x and
 * 1/(1 + eˣ) do. It works on finished derivatives, so it serves every order. An exponential that is
 * only added to others, as in a Toda or Morse potential, is left as it is.
 */
import {
  absolute,
  add,
  divide,
  factorsOf,
  half,
  HALF,
  multiply,
  negate,
  power,
  scale,
  subtract,
  termsOf,
} from "../graph/arithmetic.js";
import { arrayLayoutOf, deposit, scatter, sumOverLoops } from "../graph/arrays.js";
import {
  constant,
  ONE,
  ZERO,
  type Call,
  type Deposit,
  type Expr,
  type Product,
} from "../graph/expression.js";
import { call, isCall, ruleOf } from "../graph/functions.js";
import { asPredicate, greater, guardsZero, isPositive, select } from "../graph/predicates.js";
import { memoisedFold, rebuild, variablesIn } from "../graph/traverse.js";
import { isNegative, ratio, RATIONAL_MINUS_ONE } from "../numbers/rational.js";
import { degreeIn } from "../rewrite/polynomial.js";
import {
  combineExponents,
  decayOf,
  exponentOf,
  ScaledArithmetic,
  unscaled,
  valueOfExponent,
  type Scaled,
} from "./scaled.js";

const EXPONENTIALS = ["exp", "expm1", "cosh", "sinh", "sech", "expc", "sinhc"];

/** Below this exponent nothing overflows, and a logarithm as written is the more accurate. */
const SAFE_EXPONENT = constant(300);

/** The loops and the term of a sum over indices that is one number. */
function summationOf(x: Expr): Deposit | undefined {
  const [array] = x.args;
  if (x.kind !== "element" || array.kind !== "scatter" || array.shape.length > 0) return undefined;
  return array.args.length === 1 ? array.args[0] : undefined;
}

class Rescaling {
  private readonly arithmetic = new ScaledArithmetic();
  private readonly scaledForms = new Map<Expr, Scaled>();

  /** Whether a node is built from exponentials by sums and products. */
  private readonly isExponential = memoisedFold<boolean>((node, args) => {
    if (node.kind !== "call") return args.includes(true);
    return guardsZero(node) ? args[1] : EXPONENTIALS.includes(node.name);
  });

  readonly safe = memoisedFold<Expr>((node, args) => {
    if (node.kind === "product" && this.isAtRisk(node)) {
      return this.arithmetic.valueOf(this.scaled(node));
    }
    const asWritten = rebuild(node, args);
    return node.kind === "call" ? (this.logarithm(node, asWritten) ?? asWritten) : asWritten;
  });

  constructor(private readonly fixed: ReadonlySet<Expr>) {}

  /** Whether one factor may underflow while another overflows. */
  private isAtRisk(product: Product): boolean {
    const factors = factorsOf(product).filter(([base]) => this.isExponential(base));
    if (factors.length < 2) return false;
    const isDivisor = ([base, exponent]: (typeof factors)[number]) =>
      isNegative(exponent) !== isCall(base, "sech");
    const mayVanish = factors.some((factor) => isDivisor(factor) || this.isBellShaped(factor[0]));
    if (!mayVanish || factors.every(isDivisor)) return false;
    return factors.filter(([base]) => this.scaled(base).exponent.size > 0).length >= 2;
  }

  /** An exponential whose argument is not linear may fall faster than another rises. */
  private isBellShaped(x: Expr): boolean {
    if (!isCall(x, "exp")) return false;
    const moving = [...variablesIn([x])].filter((v) => !this.fixed.has(v));
    return degreeIn(moving)(x.args[0]) > 1;
  }

  /** log(m·eˢ) = log m + s. Undefined for any other call. */
  private logarithm({ name, args: [x] }: Call, asWritten: Expr): Expr | undefined {
    if (!["log", "log1p", "log10"].includes(name) || !this.isExponential(x)) return undefined;
    const { mantissa, exponent } = this.scaled(name === "log1p" ? add(ONE, x) : x);
    if (exponent.size === 0) return undefined;
    const s = valueOfExponent(exponent);
    const natural = add(call("log", mantissa), s);
    const inTail = name === "log10" ? divide(natural, call("log", constant(10))) : natural;
    return select(greater(absolute(s), SAFE_EXPONENT), inTail, asWritten);
  }

  private scaled(x: Expr): Scaled {
    if (!this.isExponential(x)) return unscaled(this.safe(x));
    const known = this.scaledForms.get(x) ?? this.scaledNode(x);
    this.scaledForms.set(x, known);
    return known;
  }

  private scaledNode(x: Expr): Scaled {
    if (x.kind === "call") return this.scaledCall(x);
    if (x.kind === "sum") return this.scaledSum(x);
    if (x.kind === "product") {
      const factors = factorsOf(x).map(([base, k]) => ({ k, ...this.scaled(base) }));
      return {
        mantissa: multiply(...factors.map(({ mantissa, k }) => power(mantissa, k))),
        exponent: combineExponents(...factors.map(({ exponent, k }) => [k, exponent] as const)),
      };
    }
    const summation = summationOf(x);
    return summation ? this.scaledSummation(summation) : unscaled(this.safe(x));
  }

  private scaledSum(x: Expr): Scaled {
    const terms = termsOf(x).map(([weight, value]): Scaled => {
      const { mantissa, exponent } = this.scaled(value);
      return { mantissa: scale(weight, mantissa), exponent };
    });
    if (terms.every(({ exponent }) => this.arithmetic.bounded(exponent))) {
      return unscaled(this.safe(x));
    }
    // The terms with no exponent come last, as one, so that they cost one exponential together.
    const plain = terms.filter(({ exponent }) => exponent.size === 0);
    const others = terms.filter(({ exponent }) => exponent.size > 0);
    const rest = add(...plain.map(({ mantissa }) => mantissa));
    const all = rest === ZERO ? others : [...others, unscaled(rest)];
    return all.reduce((a, b) => this.arithmetic.plus(a, b));
  }

  /** The sum takes the largest exponent of its terms. */
  private scaledSummation({ loops, args: [term] }: Deposit): Scaled {
    const { mantissa, exponent } = this.scaled(term);
    const s = valueOfExponent(exponent);
    if (s.indices.length === 0) return { mantissa: sumOverLoops(loops, mantissa), exponent };
    const { shape, subscripts } = arrayLayoutOf(loops);
    const largest = (x: Expr) => call("largest", scatter(shape, [deposit(loops, subscripts, x)]));
    // `largest` takes absolute values, so the exponents are first raised until none is negative.
    const top = subtract(largest(add(s, largest(s))), largest(s));
    const sum = sumOverLoops(loops, multiply(mantissa, call("exp", subtract(s, top))));
    return { mantissa: sum, exponent: exponentOf(top) };
  }

  private scaledCall(node: Call): Scaled {
    if (guardsZero(node)) return this.scaledWithSeries(node.args[0], node.args[1], node.args[2]);
    const { definition } = ruleOf(node.name);
    if (definition) return this.scaled(definition(...node.args));

    const x = this.safe(node.args[0]);
    const exponent = exponentOf(x);
    if (node.name === "exp") return { mantissa: ONE, exponent };
    const distance = this.arithmetic.distance(exponent);
    if (node.name === "expm1") {
      const below = call("expm1", negate(absolute(x)));
      return {
        mantissa: select(isPositive(x), negate(below), below),
        exponent: combineExponents([HALF, exponent], [HALF, distance]),
      };
    }
    const ofCosh = half(add(ONE, power(decayOf(x), ratio(2))));
    const mantissa = node.name === "cosh" ? ofCosh : multiply(call("tanh", x), ofCosh);
    return { mantissa, exponent: distance };
  }

  /** The value near 0 is moderate, and takes the exponent of the formula. */
  private scaledWithSeries(isAway: Expr, formula: Expr, series: Expr): Scaled {
    const { mantissa, exponent } = this.scaled(formula);
    const nearZero = this.arithmetic.valueOf({
      mantissa: this.safe(series),
      exponent: combineExponents([RATIONAL_MINUS_ONE, exponent]),
    });
    const condition = asPredicate(this.safe(isAway));
    const guarded = series === ZERO ? ZERO : nearZero;
    return { mantissa: select(condition, mantissa, guarded), exponent };
  }
}

/** Returns a function that remembers its results. The `fixed` variables are parameters. */
export function withoutOverflow(fixed: ReadonlySet<Expr>): (x: Expr) => Expr {
  return new Rescaling(fixed).safe;
}
