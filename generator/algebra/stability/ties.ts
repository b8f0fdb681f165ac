/**
 * Derivatives of abs, min and max at a tie. There an expression takes the mean of its values a little
 * to either side, along one fixed direction. That is exact wherever the derivative is continuous, and
 * gives |q| the slope 0.
 */
import { derivativeAlong } from "../calculus/derivative.js";
import { add, half, multiply, scale, subtract } from "../graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { call, isCall } from "../graph/functions.js";
import { axesOf } from "../graph/indices.js";
import { and, atLeast, equal, greater, not, or, select } from "../graph/predicates.js";
import { memoisedFold, rebuild, variablesIn } from "../graph/traverse.js";
import { isInteger, isNegative, ratio } from "../numbers/rational.js";

type Side = "ahead" | "behind";

const selectsAtTie = (x: Expr) => isCall(x, "select") && isCall(x.args[0], "exceeds");

/** The arguments through which a one-sided value passes. A derivative is a polynomial in these. */
function carriersOf(node: Expr): readonly Expr[] {
  if (node.kind === "call") return node.name === "select" ? node.args.slice(1) : [];
  if (node.kind !== "product") return node.args;
  return node.args.filter((_, k) => isInteger(node.exponents[k]) && !isNegative(node.exponents[k]));
}

/** A direction with no special relation between its entries, so that it leaves every tie. */
function directionOf({ hash, shape }: Variable): Expr {
  const offset = constant(ratio(4096 + (hash & 4095), 4096));
  return axesOf(shape).reduce<Expr>(
    (value, i, axis) => add(value, multiply(i, add(i, scale(ratio(5 + axis, 7), value)))),
    offset,
  );
}

class Ties {
  /** Whether a node may have another value on each side of a tie. */
  private readonly isSided: (x: Expr) => boolean = memoisedFold((node) => {
    if (isCall(node, "absSlope") || selectsAtTie(node)) return true;
    return carriersOf(node).some(this.isSided);
  });

  readonly mean: (x: Expr) => Expr = memoisedFold<Expr>((node, args) =>
    this.meanOfNode(node, args),
  );

  private readonly onSide = { ahead: new Map<Expr, Expr>(), behind: new Map<Expr, Expr>() };

  constructor(private readonly fixed: ReadonlySet<Expr>) {}

  /** Where a node is linear in what is one-sided, the mean passes to its arguments. */
  private meanOfNode(node: Expr, means: readonly Expr[]): Expr {
    if (isCall(node, "absSlope")) return call("sign", means[0]);
    if (isCall(node, "exceeds")) return greater(means[0], means[1]);
    if (this.sidedDegreeOf(node) > 1) {
      return half(add(this.limit(node, "ahead"), this.limit(node, "behind")));
    }
    if (!selectsAtTie(node)) return rebuild(node, means);
    const [a, b] = node.args[0].args.map(this.mean);
    const [, ifTrue, ifFalse] = means;
    return select(greater(a, b), ifTrue, select(equal(a, b), half(add(ifTrue, ifFalse)), ifFalse));
  }

  /** How many one-sided values a node multiplies together. */
  private sidedDegreeOf(node: Expr): number {
    const sided = carriersOf(node).filter(this.isSided);
    if (sided.length === 0) return 0;
    if (selectsAtTie(node)) return 2;
    if (node.kind !== "product") return 1;
    return sided.reduce((sum, arg) => sum + Number(node.exponents[node.args.indexOf(arg)].n), 0);
  }

  /** The value of x a little to one side. */
  private limit(x: Expr, side: Side): Expr {
    if (!this.isSided(x)) return this.mean(x);
    const known = this.onSide[side].get(x) ?? this.limitOfNode(x, side);
    this.onSide[side].set(x, known);
    return known;
  }

  private limitOfNode(node: Expr, side: Side): Expr {
    if (isCall(node, "absSlope")) {
      return select(this.exceedsOn(side, node.args[0], ZERO), ONE, constant(-1));
    }
    if (selectsAtTie(node)) {
      const [a, b] = node.args[0].args;
      const [ifTrue, ifFalse] = node.args.slice(1).map((arg) => this.limit(arg, side));
      return select(this.exceedsOn(side, a, b), ifTrue, ifFalse);
    }
    const carriers = new Set(carriersOf(node));
    const args = node.args.map((x) => (carriers.has(x) ? this.limit(x, side) : this.mean(x)));
    return rebuild(node, args);
  }

  /** a > b. At a tie, the slope of a − b along the direction decides. */
  private exceedsOn(side: Side, a: Expr, b: Expr) {
    const moving = [...variablesIn([a, b])].filter((v) => !this.fixed.has(v));
    const alongDirection = derivativeAlong(moving.map((v) => [v, directionOf(v)]));
    const rises = atLeast(this.limit(alongDirection(subtract(a, b)), side), ZERO);
    const [left, right] = [a, b].map(this.mean);
    const winsTie = side === "ahead" ? rises : not(rises);
    return or(greater(left, right), and(equal(left, right), winsTie));
  }
}

/** Returns a function that remembers its results. The direction leaves the `fixed` variables alone. */
export function meanAtTies(fixed: ReadonlySet<Expr>): (x: Expr) => Expr {
  return new Ties(fixed).mean;
}
