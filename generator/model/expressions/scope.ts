/** Gives a syntax tree its meaning in the expression graph. */
import {
  linearCombination,
  power,
  powerProduct,
  squareRoot,
} from "../../algebra/graph/arithmetic.js";
import { total } from "../../algebra/graph/arrays.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import type { FunctionName } from "../../algebra/graph/function-names.js";
import { call, FUNCTIONS, PI } from "../../algebra/graph/functions.js";
import {
  index,
  isIndexArithmetic,
  isSubscript,
  lengthOf,
  sizeOf,
} from "../../algebra/graph/indices.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import {
  fromDecimal,
  isNegative,
  RATIONAL_MINUS_ONE,
  RATIONAL_ONE,
} from "../../algebra/numbers/rational.js";
import { cancellation } from "../../algebra/rewrite/cancel.js";
import { suggestion, type Fail } from "../../support/errors.js";
import type { Written } from "../source/schema.js";
import { ArrayAlgebra, describeShape, isArray, stored, type Value } from "./array-values.js";
import { subscripted, type Boundary } from "./subscripts.js";
import { decimalComma, parse, type Syntax } from "./syntax.js";
import { isName, type Token } from "./tokens.js";

const ARITIES = new Map([
  ...Object.entries(FUNCTIONS).flatMap(([name, { arity }]) =>
    arity ? [[name, arity] as const] : [],
  ),
  ...Object.entries({ sqrt: 1, sum: 4 }),
]);

/** These give way to a model's own names. */
const ON_ARRAYS = new Map(Object.entries({ transpose: 1, trace: 1, upper: 1, lower: 1, dot: 2 }));

const standardSpelling = (name: string) =>
  name === "ln" ? "log" : name.replace(/^arc?(?=sin|cos|tan)/, "a");

const MOST_LOOP_POINTS = 1e8;
const TOO_MANY_TERMS = `This sum has more than ${MOST_LOOP_POINTS.toExponential()} terms. Reduce the sizes.`;

/** Names that stand for loop indices, or for one value of an index. */
export type Bound = ReadonlyMap<string, Expr>;

export class Scope {
  private readonly meanings = new Map<string, () => Value>([
    ["pi", () => PI],
    ["π", () => PI],
  ]);
  private readonly cancel = cancellation();
  private readonly arrays = new ArrayAlgebra();

  /** `limits` tells a user which names there are, where none can be declared. */
  constructor(private readonly options: { boundary?: Boundary; limits?: string } = {}) {}

  get boundary(): Boundary | undefined {
    return this.options.boundary;
  }

  has(name: string): boolean {
    return this.meanings.has(name);
  }

  readonly isFunction = (name: string) =>
    ARITIES.has(standardSpelling(name)) || (ON_ARRAYS.has(name) && !this.has(name));

  isDefinition(name: string): boolean {
    const meaning = this.meanings.get(name)?.();
    return (
      meaning !== undefined &&
      meaning.kind !== "variable" &&
      (isArray(meaning) || !isNumber(meaning))
    );
  }

  /** Whether a name stands for a fixed number. Any other may be hidden by an index. */
  isSize(name: string): boolean {
    return this.meanings.get(name)?.().kind === "constant";
  }

  declare(name: string, meaning: () => Value, fail: Fail): void {
    if (!isName(name)) {
      fail(`"${name}" is not a name. Use letters, digits and _, and start with a letter.`);
    }
    if (this.meanings.has(name)) {
      const builtIn = name === "t" ? "time" : ["pi", "π"].includes(name) && "the constant π";
      fail(`"${name}" is ${builtIn || "declared twice"}. Choose another name.`);
    }
    this.meanings.set(name, meaning);
  }

  /** A number. */
  read(text: Written, fail: Fail, bound: Bound = new Map()): Expr {
    return this.cancel(this.number(parse(String(text), this, fail), bound, fail));
  }

  /** A number or an array. */
  readValue(text: Written, fail: Fail, bound: Bound = new Map()): Value {
    const value = this.lower(parse(String(text), this, fail), bound, fail);
    return isArray(value) ? value : this.cancel(value);
  }

  private number(node: Syntax, bound: Bound, fail: Fail): Expr {
    const value = this.lower(node, bound, fail);
    if (!isArray(value)) return value;
    if (node.kind !== "name")
      return fail(
        `A number is needed here, and this is ${describeShape(value.shape)}.`,
        offsetOf(node),
      );
    return fail(needsSubscripts(node.token.text, value.shape), node.token.offset);
  }

  private lower(node: Syntax, bound: Bound, fail: Fail): Value {
    const lower = (child: Syntax) => this.lower(child, bound, fail);
    const sign = (inverted: boolean) => (inverted ? RATIONAL_MINUS_ONE : RATIONAL_ONE);
    const refuse = (cause: string) => fail(cause, offsetOf(node));
    switch (node.kind) {
      case "number":
        return numberOf(node.token, fail);
      case "name":
        return this.reference(node.token, [], bound, fail);
      case "subscript":
        return this.reference(
          node.token,
          node.args.map((arg) => this.number(arg, bound, fail)),
          bound,
          fail,
        );
      case "sum": {
        const parts = node.parts.map(({ inverted, value }) => ({ inverted, value: lower(value) }));
        const terms = parts.flatMap(({ inverted, value }) =>
          isArray(value) ? [] : [[sign(inverted), value] as const],
        );
        return terms.length === parts.length
          ? linearCombination(terms)
          : this.arrays.sum(parts, refuse);
      }
      case "product": {
        const parts = node.parts.map(({ inverted, value }) => ({ inverted, value: lower(value) }));
        const factors = parts.flatMap(({ inverted, value }) =>
          isArray(value) ? [] : [[value, sign(inverted)] as const],
        );
        if (factors.some(([base, k]) => base === ZERO && isNegative(k))) fail("Division by zero.");
        const arrays = parts.filter(({ value }) => isArray(value));
        if (arrays.some(({ inverted }) => inverted)) refuse("Cannot divide by an array.");
        // From the right, so that A*B*v takes no product of matrices.
        const values = [powerProduct(factors), ...arrays.map(({ value }) => value)];
        return values.reduceRight((right, left) => this.arrays.product(left, right, refuse));
      }
      case "power": {
        const base = lower(node.base);
        const exponent = this.number(node.exponent, bound, fail);
        if (isArray(base)) return this.arrays.power(base, exponent, refuse);
        if (exponent.kind !== "constant") return call("pow", base, exponent);
        if (base === ZERO && isNegative(exponent.value)) fail("Division by zero.");
        return power(base, exponent.value);
      }
      case "call":
        return this.apply(node.token, node.args, bound, fail);
    }
  }

  private reference({ text, offset }: Token, subscripts: Expr[], bound: Bound, fail: Fail): Value {
    const here = (cause: string) => fail(cause, offset);
    const named = bound.get(text) ?? this.meanings.get(text)?.() ?? here(this.unknown(text, bound));
    const meaning =
      named.kind === "variable" && named.shape.length > 0 ? stored(named, named.shape) : named;
    if (subscripts.length === 0) return meaning;
    if (!isArray(meaning)) return here(`"${text}" is not an array.`);
    if (subscripts.length !== meaning.shape.length) here(needsSubscripts(text, meaning.shape));
    if (!subscripts.every(isSubscript)) {
      here(`A subscript of "${text}" must be a whole number made of indices and sizes.`);
    }
    return subscripted(text, meaning, subscripts, this.boundary, here);
  }

  private unknown(name: string, bound: Bound): string {
    if (this.isFunction(name)) return `"${name}" is a function: write ${name}(x), or ${name}(x)^2.`;
    const known = [...bound.keys(), ...this.meanings.keys()];
    const first = known.find((a) => name.startsWith(a) && known.includes(name.slice(a.length)));
    const { limits } = this.options;
    const advice = limits
      ? ` ${limits}`
      : suggestion(name, [...known, ...ARITIES.keys()]) || " Declare it under parameters.";
    const product = first ? ` For a product, write ${first}*${name.slice(first.length)}.` : "";
    return `Unknown name "${name}".${advice}${product}`;
  }

  private apply(token: Token, written: Syntax[], bound: Bound, fail: Fail): Value {
    const name = standardSpelling(token.text);
    const here = (cause: string) => fail(cause, token.offset);
    const arity = ARITIES.get(name) ?? ON_ARRAYS.get(name) ?? 0;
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

    if (ON_ARRAYS.has(name))
      return this.arrays.call(
        name,
        written.map((arg) => this.lower(arg, bound, fail)),
        here,
      );

    const args = written.map((arg) => this.number(arg, bound, fail));
    if (name === "sqrt") return squareRoot(args[0]);
    const known = name as FunctionName;
    return takesMany ? args.reduce((a, b) => call(known, a, b)) : call(known, ...args);
  }

  private sum([term, counter, ...ends]: Syntax[], bound: Bound, fail: Fail, here: Fail): Expr {
    if (counter.kind !== "name") return here("The second argument of sum must name its index.");
    const name = counter.token.text;
    if (bound.has(name)) here(`The index "${name}" is already in use here. Choose another.`);
    const [from, to] = ends.map((end) => this.number(end, bound, fail));
    if ([from, to].some((end) => isIndexArithmetic(end) && !isSubscript(end))) here(TOO_MANY_TERMS);
    if (![from, to].every(isSubscript)) {
      here("The bounds of a sum must be whole numbers made of sizes and outer indices.");
    }
    const loop = index(name, from, to);
    if (lengthOf(loop) === 0) return ZERO;
    const value = this.number(term, new Map([...bound, [name, loop]]), fail);
    if (
      sizeOf([...new Set([...loop.indices, ...value.indices])].map(lengthOf)) > MOST_LOOP_POINTS
    ) {
      here(TOO_MANY_TERMS);
    }
    return total([loop], value);
  }
}

function needsSubscripts(name: string, shape: readonly number[]): string {
  return `"${name}" is an array: write ${name}[${["i", "j", "k"].slice(0, shape.length).join(",")}].`;
}

function offsetOf(node: Syntax): number {
  if ("token" in node) return node.token.offset;
  return offsetOf("parts" in node ? node.parts[0].value : node.base);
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
