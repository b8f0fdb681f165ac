/** From a syntax tree to the expression graph. */
import {
  linearCombination,
  power,
  powerProduct,
  type Factor,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { constant, ZERO, type Expr, type Index } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import { isSubscript } from "../../algebra/graph/indices.js";
import {
  fromDecimal,
  isNegative,
  RATIONAL_MINUS_ONE,
  RATIONAL_ONE,
  type Rational,
} from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import type { ArrayAlgebra } from "./array-algebra.js";
import { describeShape, isArray, storedArray, type Value } from "./array-values.js";
import { builtInNamed, standardFunctionName, type BuiltIn } from "./built-ins.js";
import { entryAt, type Boundary } from "./subscripts.js";
import type { Operand, Syntax } from "./syntax.js";
import { decimalCommaMessage } from "./token-checks.js";
import type { Token } from "./tokens.js";
import type { NameInText } from "./unknown-names.js";

/** Names with a meaning in one expression only, such as loop indices. They hide the model's names. */
export type LocalNames = ReadonlyMap<string, Expr>;

/** What a translation needs of a model's scope. */
export interface Environment {
  readonly boundary?: Boundary;
  readonly arrays: ArrayAlgebra;
  meaningOf(name: string): Value | undefined;
  unknownNameMessage(use: NameInText, bound: LocalNames): string;
}

/** Translates the nodes of one expression. `fail` takes offsets in that expression's text. */
export class Translator {
  constructor(
    private readonly scope: Environment,
    private readonly text: string,
    private readonly bound: LocalNames,
    private readonly fail: Fail,
  ) {}

  /** The value of a node that must not be an array. */
  number(node: Syntax): Expr {
    const value = this.value(node);
    if (!isArray(value)) return value;
    const cause =
      node.kind === "name"
        ? needsSubscriptsMessage(node.token.text, value.shape)
        : `A number is needed here, and this is ${describeShape(value.shape)}.`;
    return this.failAt(node)(cause);
  }

  value(node: Syntax): Value {
    switch (node.kind) {
      case "number":
        return exactDecimal(node.token, this.fail);
      case "name":
        return this.reference(node.token, [], this.failAt(node));
      case "subscript": {
        const subscripts = node.args.map((arg) => this.number(arg));
        return this.reference(node.token, subscripts, this.failAt(node));
      }
      case "sum":
        return this.sum(node.parts, this.failAt(node));
      case "product":
        return this.product(node.parts, this.failAt(node));
      case "power":
        return this.power(this.value(node.base), this.number(node.exponent), this.failAt(node));
      case "call":
        return this.call(node.token, node.args, this.failAt(node));
    }
  }

  private failAt(node: Syntax): Fail {
    return (cause) => this.fail(cause, offsetOf(node));
  }

  private reference({ text: name, offset }: Token, subscripts: readonly Expr[], fail: Fail): Value {
    const meaning =
      this.bound.get(name) ??
      this.scope.meaningOf(name) ??
      fail(this.scope.unknownNameMessage({ name, text: this.text, offset }, this.bound));
    const isArrayVariable = meaning.kind === "variable" && meaning.shape.length > 0;
    const value = isArrayVariable ? storedArray(meaning, meaning.shape) : meaning;
    if (subscripts.length === 0) return value;

    if (!isArray(value)) return fail(`"${name}" is not an array.`);
    if (subscripts.length !== value.shape.length) fail(needsSubscriptsMessage(name, value.shape));
    if (!subscripts.every(isSubscript)) {
      fail(`A subscript of "${name}" must be a whole number made of indices and sizes.`);
    }
    return entryAt(name, value, subscripts, this.scope.boundary, fail);
  }

  private sum(parts: readonly Operand[], fail: Fail): Value {
    const terms = parts.map(({ inverted, value }) => ({ inverted, value: this.value(value) }));
    const numbers: Term[] = [];
    for (const { inverted, value } of terms) {
      if (isArray(value)) return this.scope.arrays.sum(terms, fail);
      numbers.push([signOf(inverted), value]);
    }
    return linearCombination(numbers);
  }

  private product(parts: readonly Operand[], fail: Fail): Value {
    const numbers: Factor[] = [];
    const arrays: Value[] = [];
    let dividesByArray = false;
    for (const part of parts) {
      const value = this.value(part.value);
      if (isArray(value)) {
        arrays.push(value);
        dividesByArray ||= part.inverted;
      } else {
        numbers.push([value, signOf(part.inverted)]);
      }
    }
    for (const [base, exponent] of numbers) this.refuseDivisionByZero(base, exponent);
    if (dividesByArray) fail("Cannot divide by an array.");
    // From the right, so that A*B*v takes no product of matrices.
    return [powerProduct(numbers), ...arrays].reduceRight((right, left) =>
      this.scope.arrays.product(left, right, fail),
    );
  }

  private power(base: Value, exponent: Expr, fail: Fail): Value {
    if (isArray(base)) return this.scope.arrays.power(base, exponent, fail);
    if (exponent.kind !== "constant") return call("pow", base, exponent);
    this.refuseDivisionByZero(base, exponent.value);
    return power(base, exponent.value);
  }

  private refuseDivisionByZero(base: Expr, exponent: Rational): void {
    if (base === ZERO && isNegative(exponent)) this.fail("Division by zero.");
  }

  private call({ text }: Token, args: readonly Syntax[], fail: Fail): Value {
    const name = standardFunctionName(text);
    const builtIn = builtInNamed(name);
    if (!builtIn) throw new Error(`The parser took "${text}" for a function.`);
    checkArgumentCount(name, builtIn, args, fail);
    return builtIn.apply({
      args,
      value: (arg) => this.value(arg),
      number: (arg, loop) => (loop ? this.inside(loop) : this).number(arg),
      isBound: (word) => this.bound.has(word),
      arrays: this.scope.arrays,
      fail,
    });
  }

  /** The translator for the body of a loop. */
  private inside(loop: Index): Translator {
    return new Translator(
      this.scope,
      this.text,
      new Map(this.bound).set(loop.name, loop),
      this.fail,
    );
  }
}

/** The weight of a term, or the exponent of a factor. */
function signOf(inverted: boolean): Rational {
  return inverted ? RATIONAL_MINUS_ONE : RATIONAL_ONE;
}

function checkArgumentCount(
  name: string,
  { arity, isVariadic, usage }: BuiltIn,
  args: readonly Syntax[],
  fail: Fail,
): void {
  if (isVariadic ? args.length >= arity : args.length === arity) return;
  const [first, second] = args;
  if (arity === 1 && first?.kind === "number" && second?.kind === "number") {
    fail(decimalCommaMessage(first.token, second.token));
  }
  const count = arity === 1 ? "1 argument" : `${arity} arguments`;
  fail(usage ? `${name} takes ${count}: ${usage}.` : `${name} takes ${count}.`);
}

function needsSubscriptsMessage(name: string, shape: readonly number[]): string {
  return `"${name}" is an array: write ${name}[${["i", "j", "k"].slice(0, shape.length).join(",")}].`;
}

/** Where a node's first number or name stands in the text. */
function offsetOf(node: Syntax): number {
  if ("token" in node) return node.token.offset;
  return offsetOf("parts" in node ? node.parts[0].value : node.base);
}

/** A decimal keeps all its digits, but must lie within the range of doubles. */
function exactDecimal({ text, offset }: Token, fail: Fail): Expr {
  const hasOnlyZeroDigits = /^[0.]*(e|$)/i.test(text);
  if (hasOnlyZeroDigits) return ZERO;
  const rounded = Number(text);
  if (rounded === 0 || rounded === Infinity) {
    fail(`${text} is outside the range of doubles. Rescale the model.`, offset);
  }
  return constant(fromDecimal(text));
}
