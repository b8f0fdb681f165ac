/**
 * The functions that a model's expressions may call. A function of the graph is one of them if its
 * rule has an `arity`. A function that is written in terms of others is a line of `BUILT_INS`.
 */
import { squareRoot } from "../../algebra/graph/arithmetic.js";
import { sumOverLoops } from "../../algebra/graph/arrays.js";
import { ZERO, type Expr, type Index } from "../../algebra/graph/expression.js";
import type { FunctionName } from "../../algebra/graph/function-names.js";
import { call, FUNCTIONS } from "../../algebra/graph/functions.js";
import {
  index,
  isIndexArithmetic,
  isSubscript,
  lengthOf,
  sizeOf,
} from "../../algebra/graph/indices.js";
import type { Fail } from "../../support/errors.js";
import type { ArrayAlgebra } from "./array-algebra.js";
import type { Value } from "./array-values.js";
import type { Syntax } from "./syntax.js";

/** The place of a call. Its arguments come unread, so that a function may bind an index in them. */
export interface CallSite {
  readonly args: readonly Syntax[];
  /** Reads an argument that may be a number or an array. */
  value(arg: Syntax): Value;
  /** Reads an argument that must be a number, in which the name of `loop` stands for that index. */
  number(arg: Syntax, loop?: Index): Expr;
  /** Whether a name is the index of an enclosing sum or family. */
  isBound(name: string): boolean;
  readonly arrays: ArrayAlgebra;
  /** Reports a fault at the function's name. */
  readonly fail: Fail;
}

export interface BuiltIn {
  /** The number of arguments, or the least number if the function is variadic. */
  readonly arity: number;
  readonly isVariadic?: boolean;
  /** A sample call, for the message about a wrong number of arguments. */
  readonly usage?: string;
  apply(site: CallSite): Value;
}

/** A function whose arguments are all numbers. */
function ofNumbers(arity: number, f: (args: Expr[]) => Expr): BuiltIn {
  return { arity, apply: ({ args, number }) => f(args.map((arg) => number(arg))) };
}

/** A function whose arguments may be arrays. */
function ofArrays(arity: number, f: (args: Value[], site: CallSite) => Value): BuiltIn {
  return { arity, apply: (site) => f(site.args.map(site.value), site) };
}

/** A function of two numbers that extends to more, from the left. */
function variadic(name: FunctionName): BuiltIn {
  return { ...ofNumbers(2, (args) => args.reduce((a, b) => call(name, a, b))), isVariadic: true };
}

function isFunctionName(name: string): name is FunctionName {
  return Object.hasOwn(FUNCTIONS, name);
}

function functionsOfGraph(): Record<string, BuiltIn> {
  const builtIns: Record<string, BuiltIn> = {};
  for (const name of Object.keys(FUNCTIONS).filter(isFunctionName)) {
    const { arity } = FUNCTIONS[name];
    if (arity !== undefined) builtIns[name] = ofNumbers(arity, (args) => call(name, ...args));
  }
  return builtIns;
}

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  ...functionsOfGraph(),
  min: variadic("min"),
  max: variadic("max"),
  sqrt: ofNumbers(1, ([x]) => squareRoot(x)),
  sum: { arity: 4, usage: "sum(term, i, first, last)", apply: sumOverIndex },
  dot: ofArrays(2, ([a, b], { arrays, fail }) => arrays.dot(a, b, fail)),
  transpose: ofArrays(1, ([A], { arrays, fail }) => arrays.transpose(A, fail)),
  trace: ofArrays(1, ([A], { arrays, fail }) => arrays.trace(A, fail)),
  upper: ofArrays(1, ([A], { arrays, fail }) => arrays.triangle("upper", A, fail)),
  lower: ofArrays(1, ([A], { arrays, fail }) => arrays.triangle("lower", A, fail)),
};

export const FUNCTION_NAMES: readonly string[] = Object.keys(BUILT_INS);

/**
 * Before a bracket, each of these is the function even in a model that declares the same name. Any
 * other function gives way to a model's own name. So a function that is added stays off this list,
 * and cannot change what an existing model means.
 */
// prettier-ignore
export const RESERVED_FUNCTIONS: readonly string[] = [
  "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
  "exp", "expm1", "log", "log1p", "log10", "cbrt", "atan2", "abs", "sign", "min", "max", "sqrt", "sum",
];

/** The standard name of a function that has others: log for ln, and asinh for arsinh or arcsinh. */
export function standardFunctionName(name: string): string {
  return name === "ln" ? "log" : name.replace(/^arc?(?=sin|cos|tan)/, "a");
}

/** The function with this standard name, if there is one. */
export function builtInNamed(name: string): BuiltIn | undefined {
  return Object.hasOwn(BUILT_INS, name) ? BUILT_INS[name] : undefined;
}

const MAX_TERMS = 1e8;
const TOO_MANY_TERMS = `This sum has more than ${MAX_TERMS.toExponential()} terms. Reduce the sizes.`;

/** sum(term, i, first, last) */
function sumOverIndex({ args, number, isBound, fail }: CallSite): Expr {
  const [term, counter, first, last] = args;
  if (counter.kind !== "name") return fail("The second argument of sum must name its index.");
  const name = counter.token.text;
  if (isBound(name)) fail(`The index "${name}" is already in use here. Choose another.`);

  const from = number(first);
  const to = number(last);
  const isTooLarge = (end: Expr) => isIndexArithmetic(end) && !isSubscript(end);
  if (isTooLarge(from) || isTooLarge(to)) fail(TOO_MANY_TERMS);
  if (!isSubscript(from) || !isSubscript(to)) {
    fail("The bounds of a sum must be whole numbers made of sizes and outer indices.");
  }

  const loop = index(name, from, to);
  if (lengthOf(loop) === 0) return ZERO;
  const value = number(term, loop);
  const nestedLoops = new Set([...loop.indices, ...value.indices]);
  if (sizeOf([...nestedLoops].map(lengthOf)) > MAX_TERMS) fail(TOO_MANY_TERMS);
  return sumOverLoops([loop], value);
}
