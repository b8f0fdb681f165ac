/** Expressions as text in the syntax of a model, with names for their large shared parts. */
import { factorsOf, splitWeight, subtract, termsOf, type Term } from "../graph/arithmetic.js";
import {
  ONE,
  type Call,
  type Deposit,
  type Expr,
  type Index,
  type Variable,
} from "../graph/expression.js";
import { isComparison, isPredicateCall } from "../graph/predicates.js";
import { memoisedFold, postorder } from "../graph/traverse.js";
import {
  fromDecimal,
  isNegative,
  equalsOne,
  isInteger,
  toPrecise,
  type Rational,
} from "../numbers/rational.js";

export interface Formula {
  readonly target: string;
  /** `+=` adds into an array that starts at zero, for each value of the loops. */
  readonly relation: "=" | "+=";
  readonly value: string;
  readonly loops?: readonly { index: string; from: string; to: string }[];
}

const LONGEST_UNNAMED = 120;
const SHORTEST_NAMED = 6;

/** How many nodes an expression has when it is written out. */
export function writtenSize(): (x: Expr) => number {
  return memoisedFold((_, sizes: number[]) => sizes.reduce((a, b) => a + b, 1));
}

export class FormulaWriter {
  /** What the names that this writer has introduced stand for, each before its first use. */
  readonly definitions: Formula[] = [];
  private readonly names = new Map<Expr, string>();
  private readonly size = writtenSize();
  private count = 0;

  /** `spell` writes the name of a variable or an index. Other names give way to the model's `own`. */
  constructor(
    private readonly spell: (name: string) => string = (name) => name,
    private readonly own: readonly Variable[] = [],
  ) {}

  write(x: Expr): string {
    const nodes = postorder([x], (node) => this.names.has(node));
    const uses = new Map<Expr, number>();
    for (const arg of nodes.flatMap(({ args }) => args)) uses.set(arg, (uses.get(arg) ?? 0) + 1);
    const isLong = this.size(x) > LONGEST_UNNAMED;
    for (const node of nodes) {
      if (node.kind === "scatter" && node.shape.length > 0) this.defineArray(node, node.args);
      else if (isLong && node !== x && node.kind !== "deposit" && node.kind !== "scatter") {
        const size = this.size(node);
        const isShared =
          (uses.get(node) ?? 0) > 1 && size >= SHORTEST_NAMED && node.kind !== "product";
        if (isShared || (node.kind === "sum" && size > LONGEST_UNNAMED)) this.define(node);
      }
    }
    return this.text(x);
  }

  /** With no names for its parts, however long it is. */
  inFull(x: Expr): string {
    return this.text(x);
  }

  private freshName(): string {
    return this.nameOf({ name: `u${++this.count}` });
  }

  private nameOf(thing: { readonly name: string }): string {
    let { name } = thing;
    while (this.own.some((variable) => variable.name === name && variable !== thing)) name += "_";
    return this.spell(name);
  }

  private subscripted(name: string, subscripts: readonly Expr[]): string {
    return subscripts.length === 0
      ? name
      : `${name}[${subscripts.map((s) => this.text(s)).join(", ")}]`;
  }

  private define(node: Expr): void {
    const target = this.subscripted(this.freshName(), node.indices);
    this.definitions.push({ target, relation: "=", value: this.text(node) });
    this.names.set(node, target);
  }

  private defineArray(array: Expr, deposits: readonly Deposit[]): void {
    const name = this.freshName();
    for (const { loops, args } of deposits) {
      const [target, value] = [this.subscripted(name, args.slice(1)), this.text(args[0])];
      this.definitions.push({
        target,
        relation: "+=",
        value,
        loops: loops.map((l) => this.range(l)),
      });
    }
    this.names.set(array, name);
  }

  private range(loop: Index) {
    const { from, to } = loop;
    return { index: this.nameOf(loop), from: this.text(from), to: this.text(to) };
  }

  private text(x: Expr): string {
    const name = this.names.get(x);
    if (name) return name;
    switch (x.kind) {
      case "variable":
      case "index":
        return this.nameOf(x);
      case "element":
        return this.subscripted(this.text(x.args[0]), x.args.slice(1));
      case "scatter": {
        const sums = x.args.map((part) => this.text(part));
        return sums.length === 1 ? sums[0] : `(${sums.join(" + ")})`;
      }
      case "deposit":
        return x.loops.reduceRight(
          (term, loop) => `sum(${term}, ${Object.values(this.range(loop)).join(", ")})`,
          this.text(x.args[0]),
        );
      case "call":
        if (isPredicateCall(x)) return this.condition(x);
        if (x.name === "lowered") return `(${this.text(subtract(x.args[0], ONE))})`;
        if (x.name === "pow") return x.args.map((arg) => this.atom(arg)).join("^");
        return x.name === "pi" ? "pi" : `${x.name}(${x.args.map((a) => this.text(a)).join(", ")})`;
      default:
        return this.sum(x);
    }
  }

  private condition(x: Call): string {
    const [a, b] = x.args;
    if (isComparison(x)) {
      const isMirrored = a.kind === "constant" && x.name !== "==";
      if (isMirrored) return `${this.text(b)} ${x.name.replace("<", ">")} ${this.text(a)}`;
      return `${this.text(a)} ${x.name} ${this.text(b)}`;
    }
    if (x.name === "and" || x.name === "or") {
      return `(${this.text(a)}) ${x.name} (${this.text(b)})`;
    }
    return x.args.length === 0 ? x.name : `${x.name}(${this.text(a)})`;
  }

  private atom(x: Expr): string {
    const isNatural = x.kind === "constant" && isInteger(x.value) && !isNegative(x.value);
    const isCompound =
      ["constant", "sum", "product"].includes(x.kind) || (x.kind === "call" && x.name === "pow");
    return isCompound && !isNatural && !this.names.has(x) ? `(${this.text(x)})` : this.text(x);
  }

  /** A nested sum needs brackets only if it has a factor or a name. */
  private opened([weight, core]: Term): Term[] {
    if (core.kind !== "sum" || !equalsOne(weight.abs()) || this.names.has(core))
      return [[weight, core]];
    return termsOf(core).flatMap(([inner, value]) => this.opened([inner.mul(weight), value]));
  }

  private sum(x: Expr): string {
    const isScaled = x.kind === "sum" && x.args.length === 1 && x.offset.n === 0n;
    const written = (isScaled ? [splitWeight(x)] : termsOf(x))
      .flatMap((term) => this.opened(term))
      .map(([weight, core]) => ({
        minus: isNegative(weight),
        core,
        text: this.term(weight.abs(), core),
      }))
      .sort(
        (a, b) => rank(a.core) - rank(b.core) || +a.minus - +b.minus || (a.text < b.text ? -1 : 1),
      );
    const firstPositive = written.findIndex(({ minus }) => !minus);
    if (firstPositive > 0) written.unshift(...written.splice(firstPositive, 1));
    const joined = written.map(({ minus, text }) => `${minus ? " - " : " + "}${text}`).join("");
    return joined.replace(/^ \+ /, "").replace(/^ - /, "-") || "0";
  }

  private term(weight: Rational, core: Expr): string {
    const [above, below] = fractionOf(weight).map((part) => (part === "1" ? [] : [part]));
    for (const [base, exponent] of factorsOf(core)) {
      const size = exponent.abs();
      const power = equalsOne(size)
        ? ""
        : isInteger(size)
          ? `^${size.n}`
          : `^(${size.toFraction()})`;
      const text =
        size.n === 1n && size.d === 2n ? `sqrt(${this.text(base)})` : this.atom(base) + power;
      (isNegative(exponent) ? below : above).push(text);
    }
    const denominator = below.length > 1 ? `(${below.join("*")})` : below.at(0);
    return (above.join("*") || "1") + (denominator ? `/${denominator}` : "");
  }
}

export const inFull = (x: Expr): string => new FormulaWriter().inFull(x);

/** Numerator and denominator, unless they are large and the number is exactly a decimal. */
function fractionOf(x: Rational): [string, string] {
  const decimal = toPrecise(x).toString();
  const isDecimal = x.n * x.d > 1000n && fromDecimal(decimal).equals(x);
  return isDecimal ? [decimal, "1"] : [`${x.n}`, `${x.d}`];
}

/** A lone variable leads a sum, and a constant ends it. */
function rank(core: Expr): number {
  return core === ONE ? 2 : core.kind === "variable" || core.kind === "element" ? 0 : 1;
}

/** A double, for a message. */
export const describeValue = (x: number): string => `${Number(x.toPrecision(6))}`;
