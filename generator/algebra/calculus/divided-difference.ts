/**
 * The divided difference (f(b) − f(a))/(b − a) of an expression. It is derived like a derivative,
 * by a sum, a product and a chain rule, so that nothing cancels as b nears a. At b = a it is the
 * derivative. Here a node's "slope" is its divided difference in the one variable that moves.
 */
import {
  absolute,
  add,
  divide,
  half,
  linearCombination,
  multiply,
  negate,
  power,
  subtract,
} from "../graph/arithmetic.js";
import {
  ONE,
  ZERO,
  type Call,
  type Expr,
  type Product,
  type Variable,
} from "../graph/expression.js";
import { call, PI, ruleOf } from "../graph/functions.js";
import { greater, select } from "../graph/predicates.js";
import { mentions, postorder } from "../graph/traverse.js";
import {
  absDifference,
  angleOverCross,
  besselDifference,
  DIFFERENCE_RULES,
  expDifference,
  generalPowerDifference,
  logDifference,
  rationalPowerDifference,
  type DifferenceRule,
  type Interval,
} from "./difference-rules.js";

/** Gives expressions their values at the two ends, between which only one variable moves. */
export interface Ends {
  before(x: Expr): Expr;
  after(x: Expr): Expr;
  /** The change in that variable. */
  readonly gap: Expr;
}

/**
 * The divided difference of f in x. Undefined if x is inside an array, or a function with no rule.
 */
export function dividedDifference(f: Expr, x: Variable, ends: Ends): Expr | undefined {
  return new Slopes(x, ends).compute(f);
}

interface ValueAndSlope {
  readonly value: Expr;
  readonly slope: Expr;
}

class Slopes {
  private readonly slopes = new Map<Expr, Expr>();

  constructor(
    private readonly x: Variable,
    private readonly ends: Ends,
  ) {
    this.slopes.set(x, ONE);
  }

  compute(f: Expr): Expr | undefined {
    const mentionsX = mentions([this.x]);
    for (const node of postorder([f], (other) => other === this.x || !mentionsX(other))) {
      const slope = this.ofNode(node);
      if (!slope) return undefined;
      this.slopes.set(node, slope);
    }
    return this.slopeOf(f);
  }

  private slopeOf(node: Expr): Expr {
    return this.slopes.get(node) ?? ZERO;
  }

  private withSlope(value: Expr): ValueAndSlope {
    return { value, slope: this.slopeOf(value) };
  }

  private intervalOf({ value, slope }: ValueAndSlope): Interval {
    const { before, after, gap } = this.ends;
    return { a: before(value), b: after(value), gap: multiply(slope, gap) };
  }

  /** The slope of f(u) is f[u(a), u(b)] times the slope of u. */
  private chainRule(rule: DifferenceRule, u: ValueAndSlope): Expr {
    return u.slope === ZERO ? ZERO : multiply(rule(this.intervalOf(u)), u.slope);
  }

  /** The slope of u · v: that of each factor, times the mean of the other at the two ends. */
  private productRule(u: ValueAndSlope, v: ValueAndSlope): Expr {
    const { before, after } = this.ends;
    const meanOf = ({ value }: ValueAndSlope) => half(add(before(value), after(value)));
    const first = u.slope === ZERO ? ZERO : multiply(u.slope, meanOf(v));
    const second = v.slope === ZERO ? ZERO : multiply(meanOf(u), v.slope);
    return add(first, second);
  }

  private ofNode(node: Expr): Expr | undefined {
    switch (node.kind) {
      case "sum":
        return linearCombination(node.args.map((arg, k) => [node.weights[k], this.slopeOf(arg)]));
      case "product":
        return this.ofProduct(node);
      case "call":
        return this.ofCall(node);
      default:
        return undefined;
    }
  }

  private ofProduct({ args, exponents }: Product): Expr {
    const factors = args.map((base, k): ValueAndSlope => {
      const rule: DifferenceRule = (u) => rationalPowerDifference(u, exponents[k]);
      return {
        value: power(base, exponents[k]),
        slope: this.chainRule(rule, this.withSlope(base)),
      };
    });
    const fixed = factors.filter(({ slope }) => slope === ZERO);
    const coefficient = multiply(...fixed.map(({ value }) => this.ends.before(value)));
    let product: ValueAndSlope = { value: ONE, slope: ZERO };
    for (const factor of factors.filter(({ slope }) => slope !== ZERO)) {
      product = {
        value: multiply(product.value, factor.value),
        slope: this.productRule(product, factor),
      };
    }
    return multiply(coefficient, product.slope);
  }

  private ofCall({ name, args }: Call): Expr | undefined {
    const [u, v] = args.map((arg) => this.withSlope(arg));
    switch (name) {
      case "min":
      case "max":
        return this.ofExtremum(name, u, v);
      case "atan2":
        return this.ofAtan2(u, v);
      case "pow":
        return this.ofPow(u, v);
      case "besselj":
        return this.chainRule(besselDifference(u.value), v);
      default: {
        const rule = DIFFERENCE_RULES[name];
        if (rule) return this.chainRule(rule, u);
        const formula = ruleOf(name).formula?.(...args);
        return formula && this.compute(formula);
      }
    }
  }

  /** max and min are (u + v ± |u − v|)/2. */
  private ofExtremum(name: "min" | "max", u: ValueAndSlope, v: ValueAndSlope): Expr {
    const difference = { value: subtract(u.value, v.value), slope: subtract(u.slope, v.slope) };
    const ofDistance = this.chainRule(absDifference, difference);
    return half(add(u.slope, v.slope, name === "max" ? ofDistance : negate(ofDistance)));
  }

  /** The change in atan2(y, x) is the angle between the vectors (x, y) at the two ends. */
  private ofAtan2(y: ValueAndSlope, x: ValueAndSlope): Expr {
    const { before, after, gap } = this.ends;
    const crossOverGap = this.productRule(y, { value: x.value, slope: negate(x.slope) });
    const dot = add(
      multiply(before(y.value), after(y.value)),
      multiply(before(x.value), after(x.value)),
    );
    // Across the branch cut the value jumps, and what is built on it needs the true change.
    const angle = call("atan2", y.value, x.value);
    const change = subtract(after(angle), before(angle));
    return select(
      greater(absolute(change), PI),
      divide(change, gap),
      multiply(angleOverCross(multiply(crossOverGap, gap), dot), crossOverGap),
    );
  }

  /** If the exponent moves, the power is taken as exp(exponent · log base). */
  private ofPow(base: ValueAndSlope, exponent: ValueAndSlope): Expr {
    if (exponent.slope === ZERO) {
      const rule: DifferenceRule = (u) =>
        generalPowerDifference(u, this.ends.before(exponent.value));
      return this.chainRule(rule, base);
    }
    const log = { value: call("log", base.value), slope: this.chainRule(logDifference, base) };
    return this.chainRule(expDifference, {
      value: multiply(exponent.value, log.value),
      slope: this.productRule(exponent, log),
    });
  }
}
