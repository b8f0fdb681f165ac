/** Gives a syntax tree its meaning in the expression graph. */
import { linearCombination, powerProduct, power, squareRoot } from "../algebra/arithmetic.js";
import { total } from "../algebra/arrays.js";
import { cancellation } from "../algebra/cancel.js";
import { constant, ZERO, type Expr } from "../algebra/expression.js";
import { call, PI } from "../algebra/functions.js";
import { index, isSubscript, lengthOf, sizeOf } from "../algebra/indices.js";
import { fromDecimal, isNegative, MINUS_UNIT, UNIT } from "../algebra/rational.js";
import { suggestion, type Fail } from "./errors.js";
import type { Written } from "./schema.js";
import { subscripted, type Boundary } from "./subscripts.js";
import { decimalComma, parse, type Syntax } from "./syntax.js";
import { isName, type Token } from "./tokens.js";

const SMOOTH =
  "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log1p log10";
const ARITIES = new Map([
  ...`${SMOOTH} sqrt cbrt abs sign`.split(" ").map((name) => [name, 1] as const),
  ...Object.entries({ atan2: 2, min: 2, max: 2, sum: 4 }),
]);

const standardSpelling = (name: string) =>
  name === "ln" ? "log" : name.replace(/^arc?(?=sin|cos|tan)/, "a");
const isFunction = (name: string) => ARITIES.has(standardSpelling(name));

const MOST_LOOP_POINTS = 1e8;

/** Names that stand for loop indices, or for one value of an index. */
export type Bound = ReadonlyMap<string, Expr>;

export class Scope {
  private readonly meanings = new Map<string, () => Expr>([
    ["pi", () => PI],
    ["π", () => PI],
  ]);
  private readonly cancel = cancellation();

  /** `limits` tells a user which names there are, where none can be declared. */
  constructor(private readonly options: { boundary?: Boundary; limits?: string } = {}) {}

  /** Whether a name stands for a fixed number. Any other may be hidden by an index. */
  isSize(name: string): boolean {
    return this.meanings.get(name)?.().kind === "constant";
  }

  declare(name: string, meaning: () => Expr, fail: Fail): void {
    if (!isName(name)) {
      fail(`"${name}" is not a name. Use letters, digits and _, and start with a letter.`);
    }
    if (this.meanings.has(name)) {
      const builtIn = name === "t" ? "time" : ["pi", "π"].includes(name) && "the constant π";
      fail(`"${name}" is ${builtIn || "declared twice"}. Choose another name.`);
    }
    this.meanings.set(name, meaning);
  }

  read(text: Written, fail: Fail, bound: Bound = new Map()): Expr {
    return this.cancel(this.lower(parse(String(text), isFunction, fail), bound, fail));
  }

  private lower(node: Syntax, bound: Bound, fail: Fail): Expr {
    const lower = (child: Syntax) => this.lower(child, bound, fail);
    const sign = (inverted: boolean) => (inverted ? MINUS_UNIT : UNIT);
    switch (node.kind) {
      case "number":
        return numberOf(node.token, fail);
      case "name":
      case "subscript":
        return this.reference(node.token, "args" in node ? node.args.map(lower) : [], bound, fail);
      case "sum":
        return linearCombination(
          node.parts.map((part) => [sign(part.inverted), lower(part.value)]),
        );
      case "product": {
        const factors = node.parts.map((part) => [lower(part.value), sign(part.inverted)] as const);
        if (factors.some(([base, k]) => base === ZERO && isNegative(k))) fail("Division by zero.");
        return powerProduct(factors);
      }
      case "power": {
        const [base, exponent] = [lower(node.base), lower(node.exponent)];
        if (exponent.kind !== "constant") return call("pow", base, exponent);
        if (base === ZERO && isNegative(exponent.value)) fail("Division by zero.");
        return power(base, exponent.value);
      }
      case "call":
        return this.apply(node.token, node.args, bound, fail);
    }
  }

  private reference({ text, offset }: Token, subscripts: Expr[], bound: Bound, fail: Fail): Expr {
    const here = (cause: string) => fail(cause, offset);
    const meaning =
      bound.get(text) ?? this.meanings.get(text)?.() ?? here(this.unknown(text, bound));
    const rank = meaning.kind === "variable" ? meaning.shape.length : 0;
    if (subscripts.length !== rank) {
      const example = `${text}[${["i", "j", "k"].slice(0, rank).join(",")}]`;
      here(rank === 0 ? `"${text}" is not an array.` : `"${text}" is an array: write ${example}.`);
    }
    if (meaning.kind !== "variable" || rank === 0) return meaning;
    if (!subscripts.every(isSubscript)) {
      here(`A subscript of "${text}" must be a whole number made of indices and sizes.`);
    }
    return subscripted(meaning, subscripts, this.options.boundary, here);
  }

  private unknown(name: string, bound: Bound): string {
    if (isFunction(name)) return `"${name}" is a function: write ${name}(x), or ${name}(x)^2.`;
    const known = [...bound.keys(), ...this.meanings.keys()];
    const first = known.find((a) => name.startsWith(a) && known.includes(name.slice(a.length)));
    const { limits } = this.options;
    const advice = limits
      ? ` ${limits}`
      : suggestion(name, [...known, ...ARITIES.keys()]) || " Declare it under parameters.";
    const product = first ? ` For a product, write ${first}*${name.slice(first.length)}.` : "";
    return `Unknown name "${name}".${advice}${product}`;
  }

  private apply(token: Token, written: Syntax[], bound: Bound, fail: Fail): Expr {
    const name = standardSpelling(token.text);
    const here = (cause: string) => fail(cause, token.offset);
    const arity = ARITIES.get(name) ?? 0;
    const takesMany = name === "min" || name === "max";
    if (takesMany ? written.length < arity : written.length !== arity) {
      const [a, b] = written;
      if (arity === 1 && a?.kind === "number" && b?.kind === "number") {
        here(decimalComma(a.token, b.token));
      }
      const usage = name === "sum" ? ": sum(term, i, first, last)" : "";
      here(`${name} takes ${arity === 1 ? "1 argument" : `${arity} arguments`}${usage}.`);
    }
    if (name === "sum") return this.sum(written, bound, fail, here);

    const args = written.map((arg) => this.lower(arg, bound, fail));
    if (name === "sqrt") return squareRoot(args[0]);
    return takesMany ? args.reduce((a, b) => call(name, a, b)) : call(name, ...args);
  }

  private sum([term, counter, ...ends]: Syntax[], bound: Bound, fail: Fail, here: Fail): Expr {
    if (counter.kind !== "name") return here("The second argument of sum must name its index.");
    const name = counter.token.text;
    if (bound.has(name)) here(`The index "${name}" is already in use here. Choose another.`);
    const [from, to] = ends.map((end) => this.lower(end, bound, fail));
    if (![from, to].every(isSubscript)) {
      here("The bounds of a sum must be whole numbers made of sizes and outer indices.");
    }
    const loop = index(name, from, to);
    if (lengthOf(loop) === 0) return ZERO;
    const value = this.lower(term, new Map([...bound, [name, loop]]), fail);
    if (
      sizeOf([...new Set([...loop.indices, ...value.indices])].map(lengthOf)) > MOST_LOOP_POINTS
    ) {
      here(`This sum has more than ${MOST_LOOP_POINTS.toExponential()} terms. Reduce the sizes.`);
    }
    return total([loop], value);
  }
}

function numberOf({ text, offset }: Token, fail: Fail): Expr {
  if (/^[0.]*(e|$)/i.test(text)) return ZERO;
  const size = Number(text);
  if (size === 0 || size === Infinity) {
    fail(`${text} is outside the range of doubles. Rescale the model.`, offset);
  }
  return constant(fromDecimal(text));
}

/** An expression in which no name is declared, such as `1/3` or `sqrt(2)`. */
export function readConstant(text: Written, fail: Fail): Expr {
  return new Scope({ limits: "It must be a constant." }).read(text, fail);
}
