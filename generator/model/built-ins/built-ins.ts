/**
 * The functions that a model's expressions may call. A function of the graph is one of them if its
 * rule has an `arity`. A function that is written in terms of others is a line of `BUILT_INS`.
 */
import { absolute, power, squareRoot, sumOf } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import type { FunctionName } from "../../algebra/graph/function-names.js";
import { call, FUNCTIONS } from "../../algebra/graph/functions.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { asPredicate, FALSE, not, select, TRUE } from "../../algebra/graph/predicates.js";
import { entriesOf, entrywise, isArray, type Value } from "../operations/array-values.js";
import {
  bilinear,
  complexFunction,
  conjugate,
  imaginaryPart,
  isComplex,
  linear,
  realPart,
  squaredModulus,
  type Numeric,
} from "../operations/complex.js";
import { impliedOfIndices } from "../operations/conditions.js";
import type { BuiltIn, CallSite } from "./call-site.js";
import { CURL, DIFF, GRAD } from "./derivatives.js";
import { PRODUCT, SUM } from "./loops.js";
import { INITIAL, INTEGRAL, NORMAL, UNIFORM, withoutPast } from "./paths.js";

/** A function of real numbers, which acts on each entry of an array. */
function ofNumbers(arity: number, f: (args: Expr[], site: CallSite) => Expr): BuiltIn {
  return {
    arities: [arity],
    apply(site) {
      const values = site.args.map((arg) => site.reader.real(arg));
      return entrywise(values, (args) => f(args, site), site.fail);
    },
  };
}

/** A function whose arguments may be arrays, and complex. */
function ofArrays(arity: number, f: (args: Numeric[], site: CallSite) => Numeric): BuiltIn {
  return {
    arities: [arity],
    apply: (site) =>
      f(
        site.args.map((arg) => site.reader.numeric(arg)),
        site,
      ),
  };
}

const linearMap = (f: (A: Value, site: CallSite) => Value) =>
  ofArrays(1, (args, site) => linear(args, ([A]) => f(A, site)));

const bilinearMap = (name: "dot" | "cross") =>
  ofArrays(2, ([z, w], { arrays, fail }) =>
    bilinear(z, w, (a, b) => arrays[name](a, b, fail), fail),
  );

const MAX_COMPARED_ENTRIES = 256;

/** min or max: of several numbers, or of the entries of one array. */
function extremum(name: "min" | "max"): BuiltIn {
  const ofList = (args: readonly Expr[]) => args.reduce((a, b) => call(name, a, b));
  return {
    arities: [1],
    isVariadic: true,
    apply(site) {
      if (site.args.length > 1) return ofNumbers(2, ofList).apply(site);
      const array = site.reader.real(site.args[0]);
      if (isArray(array) && sizeOf(array.shape) <= MAX_COMPARED_ENTRIES) {
        return ofList(entriesOf(array));
      }
      return site.fail(
        `${name} takes 2 arguments, or an array of up to ${MAX_COMPARED_ENTRIES} entries.`,
      );
    },
  };
}

function isFunctionName(name: string): name is FunctionName {
  return Object.hasOwn(FUNCTIONS, name);
}

function functionOfGraph(name: FunctionName, arity: number): BuiltIn {
  const ofReals = ofNumbers(arity, (args, { fail }) => {
    const fault = FUNCTIONS[name].argumentFault?.(...args);
    return fault ? fail(fault) : call(name, ...args);
  });
  if (arity > 1) return ofReals;
  return ofArrays(1, ([z], site) => {
    if (!isComplex(z)) return entrywise([z], ([x]) => call(name, x), site.fail);
    return complexFunction(name, z, site.fail) ?? ofReals.apply(site);
  });
}

function functionsOfGraph(): Record<string, BuiltIn> {
  const builtIns: Record<string, BuiltIn> = {};
  for (const name of Object.keys(FUNCTIONS).filter(isFunctionName)) {
    const { arity } = FUNCTIONS[name];
    if (arity !== undefined) builtIns[name] = functionOfGraph(name, arity);
  }
  return builtIns;
}

const squaredSizes = (z: Numeric, { fail }: CallSite) =>
  entrywise([realPart(z), imaginaryPart(z)], ([x, y]) => squaredModulus(x, y), fail);

/** if(condition, a, b). A branch that is never taken is not read. */
function choice({ args, reader, fail }: CallSite): Numeric {
  const holds = reader.condition(args[0]);
  if (holds === TRUE || holds === FALSE) return reader.numeric(args[holds === TRUE ? 1 : 2]);
  const fails = isArray(holds) ? holds : not(asPredicate(holds));
  const branches = [
    reader.guardedBy(impliedOfIndices(holds)).numeric(args[1]),
    reader.guardedBy(impliedOfIndices(fails)).numeric(args[2]),
  ];
  return linear(branches, (parts) =>
    entrywise([holds, ...parts], ([c, a, b]) => select(asPredicate(c), a, b), fail),
  );
}

const BUILT_INS: Readonly<Record<string, BuiltIn>> = {
  ...functionsOfGraph(),
  min: extremum("min"),
  max: extremum("max"),
  sqrt: ofNumbers(1, ([x]) => squareRoot(x)),
  hypot: {
    ...ofNumbers(2, (args) => squareRoot(sumOf(args.map((x) => power(x, 2))))),
    isVariadic: true,
  },
  abs: ofArrays(1, ([z], site) =>
    entrywise(
      [realPart(z), imaginaryPart(z)],
      ([x, y]) => (y === ZERO ? absolute(x) : squareRoot(squaredModulus(x, y))),
      site.fail,
    ),
  ),
  if: { arities: [3], usage: "if(condition, a, b)", apply: choice },
  sum: SUM,
  prod: PRODUCT,
  dot: bilinearMap("dot"),
  cross: bilinearMap("cross"),
  norm: ofArrays(1, ([z], site) => squareRoot(site.arrays.total(squaredSizes(z, site)))),
  transpose: linearMap((A, { arrays, fail }) => arrays.transpose(A, fail)),
  trace: linearMap((A, { arrays, fail }) => arrays.trace(A, fail)),
  upper: linearMap((A, { arrays, fail }) => arrays.triangle("upper", A, fail)),
  lower: linearMap((A, { arrays, fail }) => arrays.triangle("lower", A, fail)),
  diff: withoutPast(DIFF),
  grad: withoutPast(GRAD),
  curl: withoutPast(CURL),
  initial: INITIAL,
  integral: INTEGRAL,
  normal: NORMAL,
  uniform: UNIFORM,
  re: ofArrays(1, ([z]) => realPart(z)),
  im: ofArrays(1, ([z]) => imaginaryPart(z)),
  conj: ofArrays(1, ([z]) => conjugate(z)),
  arg: ofArrays(1, ([z], { fail }) =>
    entrywise([imaginaryPart(z), realPart(z)], (args) => call("atan2", ...args), fail),
  ),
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
