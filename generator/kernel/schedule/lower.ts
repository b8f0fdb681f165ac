/**
 * From sums and products of many terms to the machine's operations on two. The result is again a
 * shared graph, so equal parts are computed once. Operands are grouped so that what changes
 * seldom is combined first, and can leave the loop that the rest is in.
 */
import {
  factorsOf,
  HALF,
  rawCall,
  splitWeight,
  termsOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { deposit, lifted, rawElement, rawScatter } from "../../algebra/graph/arrays.js";
import {
  compare,
  constant,
  ONE,
  type Deposit,
  type Expr,
  type Scatter,
} from "../../algebra/graph/expression.js";
import { PREDICATES, type CallName } from "../../algebra/graph/function-names.js";
import { ruleOf } from "../../algebra/graph/functions.js";
import { axesOf, isIndexArithmetic, lengthOf, sizeOf } from "../../algebra/graph/indices.js";
import { isPredicateCall } from "../../algebra/graph/predicates.js";
import { memoisedFold, postorder } from "../../algebra/graph/traverse.js";
import {
  isNegative,
  equalsOne,
  ratio,
  toNumber,
  type Rational,
} from "../../algebra/numbers/rational.js";
import { isSubscriptTest } from "./whole-numbers.js";

/** A signed product of machine values, over another. */
interface Monomial {
  readonly isNegative: boolean;
  readonly factors: readonly Expr[];
  readonly divisors: readonly Expr[];
}

type Signed = readonly [isNegative: boolean, value: Expr];

const LARGEST_MULTIPLIED_POWER = 64;
const LARGEST_TABLE = 2 ** 22;
/** The search for common factors is quadratic in the number of terms. */
const MOST_FACTORED_TERMS = 400;
const CHEAP: readonly CallName[] = ["+", "-", "*", "neg", "select", ...PREDICATES];

function increment(counts: Map<Expr, number>, x: Expr): void {
  counts.set(x, (counts.get(x) ?? 0) + 1);
}

export class Lowering {
  private readonly lowered = new Map<Expr, Expr>();
  private readonly occurrences = new Map<Expr, number>();
  /** For a machine factor, how often its base occurs. */
  private readonly uses = new Map<Expr, number>();
  private readonly divisions = new Map<Expr, number>();
  private readonly isCostly = memoisedFold<boolean>(
    (node, args) =>
      node.indices.length > 0 &&
      node.kind === "call" &&
      !isIndexArithmetic(node) &&
      (!CHEAP.includes(node.name) || args.includes(true)),
  );

  /** `level` is 0 for what is fixed during a run, 1 during a step, and so on inwards. */
  constructor(
    roots: readonly Expr[],
    private readonly level: (x: Expr) => number,
  ) {
    const nodes = postorder(roots);
    for (const node of nodes) {
      for (const arg of node.args) increment(this.occurrences, arg);
      if (node.kind !== "product") continue;
      for (const [base, exponent] of factorsOf(node)) {
        if (isNegative(exponent)) increment(this.divisions, base);
      }
    }
    // In this order no call recurses far. Products are lowered as part of what holds them.
    for (const node of nodes) if (node.kind !== "product") this.lower(node);
  }

  lower(x: Expr): Expr {
    let result = this.lowered.get(x);
    if (!result) this.lowered.set(x, (result = this.lowerAnew(x)));
    return result;
  }

  private lowerAnew(x: Expr): Expr {
    switch (x.kind) {
      case "sum":
      case "product":
        return this.withSign(this.sum(this.monomials(x)));
      case "call": {
        if (isSubscriptTest(x)) return x;
        const definition = ruleOf(x.name).definition?.(...x.args);
        if (definition) return this.lower(definition);
        return this.operation(x.name, ...x.args.map((arg) => this.lower(arg)));
      }
      case "element":
        return rawElement(this.lower(x.args[0]), x.args.slice(1));
      case "deposit":
        return deposit(x.loops, x.args.slice(1), this.lower(x.args[0]));
      case "scatter":
        return this.scatter(x);
      default:
        return x;
    }
  }

  private withSign([isNegative, value]: Signed): Expr {
    return isNegative ? this.operation("neg", value) : value;
  }

  /** To subtract costs what to add does, so the sign stays outside, and a force serves both its ends. */
  private addend({ loops, args: [value, ...subscripts] }: Deposit): Deposit {
    const lowered =
      value.kind === "sum" || value.kind === "product"
        ? this.withSign(this.accumulate(this.factored(this.monomials(value))))
        : this.lower(value);
    return deposit(loops, subscripts, lowered);
  }

  /** Nested loops that do not change with the other deposits are summed apart, and only once. */
  private scatter(x: Scatter): Expr {
    const isAdded = (part: Deposit) => x.args.length > 1 && part.loops.length > 0;
    const parts = x.args.map((part) =>
      isAdded(part) ? this.addend(part) : (this.lower(part) as Deposit),
    );
    const slow = parts.filter(
      (part) => this.level(part) < this.level(x) && part.loops.length > x.shape.length,
    );
    if (slow.length === 0) return rawScatter(x.shape, parts);
    const axes = axesOf(x.shape);
    const carried = deposit(axes, axes, rawElement(rawScatter(x.shape, slow), axes));
    return rawScatter(x.shape, [...parts.filter((part) => !slow.includes(part)), carried]);
  }

  /** A costly function of the indices that does not change with the rest is tabulated. */
  private operation(name: CallName, ...args: Expr[]): Expr {
    const level = Math.max(...args.map(this.level));
    const operands = args.map((arg) => {
      const fits = !isPredicateCall(arg) && sizeOf(arg.indices.map(lengthOf)) <= LARGEST_TABLE;
      if (this.level(arg) === level || !this.isCostly(arg) || !fits) return arg;
      const { shape, subscripts } = lifted(arg.indices);
      return rawElement(rawScatter(shape, [deposit(arg.indices, subscripts, arg)]), subscripts);
    });
    return rawCall(name, ...operands);
  }

  /** How often a value changes: its level, then its depth in a loop nest. */
  private pace(x: Expr): number {
    return x.kind === "constant" ? -1 : 8 * this.level(x) + x.indices.length;
  }

  private power(base: Expr, exponent: Rational): Expr {
    if (equalsOne(exponent)) return base;
    const size = toNumber(exponent);
    if (exponent.d > 2n || size > LARGEST_MULTIPLIED_POWER) {
      return this.operation("pow", base, constant(exponent));
    }
    if (exponent.d === 2n) {
      const root = this.operation("sqrt", base);
      return size < 1 ? root : this.operation("*", this.power(base, exponent.floor()), root);
    }
    if (size % 2 === 1) return this.operation("*", this.power(base, ratio(size - 1)), base);
    const root = this.power(base, ratio(size / 2));
    return this.operation("*", root, root);
  }

  private monomial([weight, core]: Term): Monomial {
    const factors: Expr[] = equalsOne(weight.abs()) ? [] : [constant(weight.abs())];
    const divisors: Expr[] = [];
    for (const [base, exponent] of factorsOf(core)) {
      const value = this.lower(base);
      // One reciprocal serves many products, or leaves the loop; a lone division is more accurate.
      const isShared = (this.divisions.get(base) ?? 0) > 1 || this.pace(base) < this.pace(core);
      const inverts = isNegative(exponent) && isShared;
      const factor = this.power(inverts ? this.operation("/", ONE, value) : value, exponent.abs());
      (isNegative(exponent) && !inverts ? divisors : factors).push(factor);
      this.uses.set(factor, this.occurrences.get(base) ?? 0);
    }
    return { isNegative: isNegative(weight), factors, divisors };
  }

  /** A multiple of a sum stays one if that sum is used elsewhere, or if opening it costs more. */
  private monomials(x: Expr): Monomial[] {
    const [weight, core] = splitWeight(x);
    if (x.kind !== "sum" || core.kind !== "sum") return [this.monomial([weight, core])];
    const isNested = x.args[0] === core;
    const isShared = core !== x && (this.occurrences.get(core) ?? 0) > (isNested ? 1 : 0);
    const terms = termsOf(x);
    const isFreeToOpen = weight.abs().equals(HALF) && terms.some(([w]) => equalsOne(w.abs()));
    const staysWhole = isShared || (isNested && !isFreeToOpen);
    return (staysWhole ? [[weight, core] as const] : terms).map((term) => this.monomial(term));
  }

  private product(factors: readonly Expr[]): Expr {
    const uses = (x: Expr) => this.uses.get(x) ?? 0;
    const sorted = factors.toSorted(
      (a, b) => this.pace(a) - this.pace(b) || uses(b) - uses(a) || compare(a, b),
    );
    return sorted.length === 0 ? ONE : sorted.reduce((a, b) => this.operation("*", a, b));
  }

  private valueOf({ factors, divisors }: Monomial): Expr {
    const numerator = this.product(factors);
    return divisors.length === 0
      ? numerator
      : this.operation("/", numerator, this.product(divisors));
  }

  private paceOf({ factors, divisors }: Monomial): number {
    return [...factors, ...divisors].reduce((most, x) => Math.max(most, this.pace(x)), -1);
  }

  /** Horner's rule, greedily: takes out the factor that changes most often and is most shared. */
  private factored(given: readonly Monomial[]): Monomial[] {
    if (given.length > MOST_FACTORED_TERMS) return [...given];
    let terms = [...given];
    const done: Monomial[] = [];
    for (let common; (common = this.commonFactor(terms));) {
      const factor = common;
      const holders = terms.filter(({ factors }) => factors.includes(factor));
      terms = terms.filter((term) => !holders.includes(term));
      const cofactors = holders.map((term) => ({
        ...term,
        factors: term.factors.toSpliced(term.factors.indexOf(factor), 1),
      }));
      const inner = this.factored(cofactors);
      if (inner.length === 1) done.push({ ...inner[0], factors: [...inner[0].factors, factor] });
      else {
        const [isNegative, rest] = this.accumulate(inner);
        done.push({ isNegative, factors: [rest, factor], divisors: [] });
      }
    }
    const all = [...done, ...terms];
    return done.length > 0 && this.commonFactor(all) ? this.factored(all) : all;
  }

  private commonFactor(terms: readonly Monomial[]): Expr | undefined {
    const counts = new Map<Expr, number>();
    for (const term of terms) {
      const pace = this.paceOf(term);
      const slow = term.factors.filter((factor) => this.pace(factor) < pace);
      // Slow factors merge into one coefficient for free, so taking out only some of them loses.
      for (const factor of new Set(term.factors)) {
        const isPartOfCoefficient = slow.length > 1 && slow.includes(factor);
        if (!isPartOfCoefficient) counts.set(factor, (counts.get(factor) ?? 0) + 1);
      }
    }
    return [...counts]
      .filter(([, count]) => count > 1)
      .sort(([a, m], [b, n]) => this.pace(b) - this.pace(a) || n - m || compare(a, b))[0]?.[0];
  }

  private sum(terms: readonly Monomial[]): Signed {
    const factored = this.factored(terms);
    const [first] = factored;
    if (factored.every((term) => term.isNegative)) {
      // The sign goes into a coefficient, where it costs nothing.
      const slow = first.factors.filter((factor) => this.pace(factor) < this.paceOf(first));
      const coefficient = slow.find(({ kind }) => kind === "constant") ?? slow.at(0);
      if (coefficient) {
        const negated =
          coefficient.kind === "constant"
            ? constant(coefficient.value.neg())
            : this.operation("neg", coefficient);
        const factors = first.factors.with(first.factors.indexOf(coefficient), negated);
        factored[0] = { ...first, isNegative: false, factors };
      }
    }
    return this.accumulate(factored);
  }

  /** Slow terms first. Of equal pace, small corrections are summed before they meet a state. */
  private accumulate(terms: readonly Monomial[]): Signed {
    const values = terms.map((term): Signed => [term.isNegative, this.valueOf(term)]);
    const isState = (x: Expr) => Number(x.kind === "variable" || x.kind === "element");
    values.sort(([, a], [, b]) => this.pace(a) - this.pace(b) || isState(a) - isState(b));
    return values.reduce((sofar, next) => {
      const [[s, a], [t, b]] = isState(next[1]) > isState(sofar[1]) ? [next, sofar] : [sofar, next];
      if (s === t) return [s, this.operation("+", a, b)];
      return [false, s ? this.operation("-", b, a) : this.operation("-", a, b)];
    });
  }
}
