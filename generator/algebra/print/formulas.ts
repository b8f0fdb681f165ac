/** Writes expressions of the graph as formulas, in the syntax of a model. */
import {
  factorsOf,
  rawCall,
  splitWeight,
  subtract,
  termsOf,
  type Factor,
  type Term,
} from "../graph/arithmetic.js";
import { ONE, type Call, type Expr, type Index, type Variable } from "../graph/expression.js";
import { isOneOf, MACHINE_OPERATIONS } from "../graph/function-names.js";
import { ruleOf } from "../graph/functions.js";
import { guardsZero, isComparison } from "../graph/predicates.js";
import { memoisedFold } from "../graph/traverse.js";
import { QUOTIENTS } from "../graph/rules/quotients.js";
import {
  equalsOne,
  equalsZero,
  fromDecimal,
  isInteger,
  isNegative,
  toPrecise,
  type Rational,
} from "../numbers/rational.js";
import { textOf } from "./text.js";
import {
  callTree,
  chainOf,
  leaf,
  operatorTree,
  powerTree,
  subscripted,
  type Part,
  type Tree,
} from "./tree.js";

/** index = from, …, to */
export interface IndexRange {
  readonly index: string;
  readonly from: string;
  readonly to: string;
}

/** One printed equation. */
export interface Formula {
  readonly target: string;
  /** `+=` adds into an array that starts at zero, for each value of the loops. */
  readonly relation: "=" | "+=";
  readonly value: string;
  readonly loops?: readonly IndexRange[];
}

/** Gives the text that stands for the name of a variable or an index. */
export type Spell = (name: string, named: Variable | Index) => string;

/** How many nodes an expression has when it is written out. */
export function writtenSize(): (x: Expr) => number {
  return memoisedFold((_, sizes: number[]) => sizes.reduce((a, b) => a + b, 1));
}

export class FormulaWriter {
  private readonly trees = new Map<Expr, Tree>();
  private readonly named = new Set<Expr>();

  /** With `namesQuotients`, f(x)/x is written as `expc(x)` and so on, which have a value at 0 too. */
  constructor(
    private readonly spell: Spell = (name) => name,
    private readonly options: { readonly namesQuotients?: boolean } = {},
  ) {}

  /** x as one line of text, however long. */
  inFull(x: Expr): string {
    return textOf(this.treeOf(x));
  }

  /** From here on, x is written as this name. */
  giveName(x: Expr, name: Tree): void {
    this.trees.set(x, name);
    this.named.add(x);
  }

  hasName(x: Expr): boolean {
    return this.named.has(x);
  }

  treeOf(x: Expr): Tree {
    let tree = this.trees.get(x);
    if (!tree) {
      tree = this.convert(x);
      this.trees.set(x, tree);
    }
    return tree;
  }

  private treesOf(values: readonly Expr[]): Tree[] {
    return values.map((value) => this.treeOf(value));
  }

  private convert(x: Expr): Tree {
    switch (x.kind) {
      case "variable":
        return leaf("name", this.spell(x.name, x));
      case "index":
        return leaf("index", this.spell(x.name, x));
      case "element": {
        const [array, ...subscripts] = this.treesOf(x.args);
        return subscripts.length === 0 ? array : subscripted(textOf(array), subscripts);
      }
      case "scatter":
        return chainOf("sum", this.treesOf(x.args).map(plainPart));
      case "deposit":
        return x.loops.reduceRight(
          (term, loop) => callTree("sum", term, ...this.treesOf([loop, loop.from, loop.to])),
          this.treeOf(x.args[0]),
        );
      case "call":
        return this.convertCall(x);
      default:
        return this.convertSum(x);
    }
  }

  private convertCall(x: Call): Tree {
    const { name } = x;
    if (name === "lowered") return this.treeOf(subtract(x.args[0], ONE));
    if (guardsZero(x)) return this.treeOf(x.args[1]);
    const keepsName = this.options.namesQuotients && isOneOf(Object.values(QUOTIENTS), name);
    const formula = keepsName ? undefined : formulaOf(x);
    if (formula) return this.treeOf(formula);
    if (name === "exceeds") return this.treeOf(rawCall("<", x.args[1], x.args[0]));
    const args = this.treesOf(x.args);
    const [a, b] = args;
    if (name === "quotient") {
      return callTree("floor", chainOf("product", [plainPart(a), { inverted: true, value: b }]));
    }
    if (name === "pow") return powerTree(a, b);
    if (name === "and" || name === "or") return operatorTree(name, a, b);
    const startsWithNumber = x.args.at(0)?.kind === "constant";
    if (isComparison(x)) {
      // 0 < x reads better as x > 0.
      return startsWithNumber
        ? operatorTree(name.replace("<", ">"), b, a)
        : operatorTree(name, a, b);
    }
    return args.length === 0 ? leaf("name", name) : callTree(name, ...args);
  }

  /** A sum, a product or a constant. It starts with a term that is added, if it has one. */
  private convertSum(x: Expr): Tree {
    const isMultiple = x.kind === "sum" && x.args.length === 1 && equalsZero(x.offset);
    const terms = (isMultiple ? [splitWeight(x)] : termsOf(x))
      .flatMap((term) => this.withoutBrackets(term))
      .map(([weight, core]) => ({
        inverted: isNegative(weight),
        value: this.convertTerm(weight.abs(), core),
        rank: rankOf(core),
      }))
      .sort(inReadingOrder);
    const firstAdded = terms.findIndex(({ inverted }) => !inverted);
    if (firstAdded > 0) terms.unshift(...terms.splice(firstAdded, 1));
    return chainOf("sum", terms);
  }

  /** The terms of a nested sum, unless it has a factor or a name. */
  private withoutBrackets([weight, core]: Term): Term[] {
    if (core.kind !== "sum" || !equalsOne(weight.abs()) || this.hasName(core)) {
      return [[weight, core]];
    }
    return termsOf(core).flatMap(([inner, term]) =>
      this.withoutBrackets([inner.mul(weight), term]),
    );
  }

  /** weight · core, with at most one division. */
  private convertTerm(weight: Rational, core: Expr): Tree {
    const [above, below] = fractionOf(weight).map((digits) =>
      digits === "1" ? [] : [leaf("number", digits)],
    );
    if (this.hasName(core)) {
      above.push(this.treeOf(core));
    } else {
      // Names come before calls and brackets.
      const isBracket = ([base]: Factor) =>
        Number(["call", "product", "sum"].includes(base.kind) && !this.hasName(base));
      for (const [base, exponent] of factorsOf(core).sort((a, b) => isBracket(a) - isBracket(b))) {
        (isNegative(exponent) ? below : above).push(this.convertPower(base, exponent.abs()));
      }
    }
    if (below.length === 0) return productOf(above);
    const numerator = above.length === 0 ? [leaf("number", "1")] : above;
    const denominator = { inverted: true, value: productOf(below) };
    return chainOf("product", [...numerator.map(plainPart), denominator]);
  }

  private convertPower(base: Expr, exponent: Rational): Tree {
    const tree = this.treeOf(base);
    if (equalsOne(exponent)) return tree;
    if (exponent.n === 1n && exponent.d === 2n) return callTree("sqrt", tree);
    const numerator = leaf("number", `${exponent.n}`);
    if (isInteger(exponent)) return powerTree(tree, numerator);
    const denominator = { inverted: true, value: leaf("number", `${exponent.d}`) };
    return powerTree(tree, chainOf("product", [plainPart(numerator), denominator]));
  }
}

/** The formula of a function that a model could not call by its name. */
function formulaOf({ name, args }: Call): Expr | undefined {
  if (isOneOf(MACHINE_OPERATIONS, name)) return undefined;
  const rule = ruleOf(name);
  return rule.arity === undefined ? rule.formula?.(...args) : undefined;
}

/** x as one line of text, however long. */
export const inFull = (x: Expr): string => new FormulaWriter().inFull(x);

const plainPart = (value: Tree): Part => ({ inverted: false, value });

const productOf = (factors: readonly Tree[]) => chainOf("product", factors.map(plainPart));

/** Numerator and denominator, unless they are large and the number is exactly a decimal. */
function fractionOf(x: Rational): [string, string] {
  if (x.n * x.d > 1000n) {
    const decimal = toPrecise(x).toString();
    if (fromDecimal(decimal).equals(x)) return [decimal, "1"];
  }
  return [`${x.n}`, `${x.d}`];
}

/** A lone variable leads a sum, and a constant ends it. */
function rankOf(core: Expr): number {
  if (core.kind === "variable" || core.kind === "element") return 0;
  return core === ONE ? 2 : 1;
}

/** By rank; then what is added before what is subtracted; then by the alphabet. */
function inReadingOrder(a: Part & { rank: number }, b: Part & { rank: number }): number {
  if (a.rank !== b.rank) return a.rank - b.rank;
  if (a.inverted !== b.inverted) return a.inverted ? 1 : -1;
  return textOf(a.value) < textOf(b.value) ? -1 : 1;
}

/** A double, for a message. */
export const describeValue = (x: number): string => `${Number(x.toPrecision(6))}`;
