/** Evaluation of the graph in any kind of number. */
import type { Call, Deposit, Expr, Product, Sum, Variable } from "./expression.js";
import { shapeOf } from "./arrays.js";
import { FUNCTIONS } from "./functions.js";
import { axesOf, forEachPoint, lengthOf, sizeOf, wholeValue, type IndexValues } from "./indices.js";
import { isNought, isUnit, toNumber, type Rational } from "./rational.js";
import { postorder } from "./traverse.js";

export interface Arithmetic<T> {
  /** The value of a variable's entry, counted from 0. */
  variable(name: Variable, entry: number): T;
  constant(value: Rational): T;
  whole(value: number): T;
  plus(a: T, b: T): T;
  times(a: T, b: T): T;
  power(base: T, exponent: Rational): T;
  call(node: Call, args: T[]): T;
}

/** Returns an expression's values at all points of its free indices, in order. */
export type Evaluator<T> = (x: Expr, loops?: Expr["indices"]) => T[];

export function evaluator<T>(arithmetic: Arithmetic<T>): Evaluator<T> {
  /** The entries of each node without a free index. */
  const known = new Map<Expr, T[]>();
  const zero = arithmetic.whole(0);
  const entriesOf = (node: Expr) => known.get(node) ?? [];

  const constants = new Map<Rational, T>();
  function constantOf(exact: Rational): T {
    const value = constants.get(exact) ?? arithmetic.constant(exact);
    constants.set(exact, value);
    return value;
  }

  function offset(array: Expr, subscripts: readonly Expr[], point: IndexValues): number {
    const shape = shapeOf(array);
    return subscripts.reduce((at, s, axis) => at * shape[axis] + wholeValue(s, point) - 1, 0);
  }

  function combine(node: Sum | Product | Call, args: T[]): T {
    if (node.kind === "call") return arithmetic.call(node, args);
    if (node.kind === "product") {
      const factors = args.map((arg, k) => arithmetic.power(arg, node.exponents[k]));
      return factors.reduce((a, b) => arithmetic.times(a, b));
    }
    const terms = args.map((arg, k) =>
      isUnit(node.weights[k]) ? arg : arithmetic.times(constantOf(node.weights[k]), arg),
    );
    if (!isNought(node.offset)) terms.push(constantOf(node.offset));
    return terms.reduce((a, b) => arithmetic.plus(a, b));
  }

  function valueOf(node: Expr, point: IndexValues, local: ReadonlyMap<Expr, T>): T {
    switch (node.kind) {
      case "constant":
        return arithmetic.constant(node.value);
      case "index":
        return arithmetic.whole(wholeValue(node, point));
      case "element":
        return entriesOf(node.args[0])[offset(node.args[0], node.args.slice(1), point)];
      case "sum":
      case "product":
      case "call":
        return combine(
          node,
          node.args.map((arg) => local.get(arg) ?? entriesOf(arg)[0]),
        );
      default:
        return zero;
    }
  }

  function sweep(x: Expr, loops: Deposit["loops"], take: (v: T, point: IndexValues) => void): void {
    const body = loopBody(x);
    const local = new Map<Expr, T>();
    forEachPoint(loops, (point) => {
      for (const node of body) local.set(node, valueOf(node, point, local));
      take(local.get(x) ?? entriesOf(x)[0], point);
    });
  }

  function closedEntries(node: Expr): T[] {
    if (node.kind === "variable") {
      return Array.from({ length: sizeOf(node.shape) }, (_, k) => arithmetic.variable(node, k));
    }
    if (node.kind !== "scatter") return [valueOf(node, NOWHERE, NO_LOCALS)];
    const entries = Array<T>(sizeOf(node.shape)).fill(zero);
    for (const { loops, args } of node.args) {
      sweep(args[0], loops, (value, point) => {
        const at = offset(node, args.slice(1), point);
        entries[at] = arithmetic.plus(entries[at], value);
      });
    }
    return entries;
  }

  return (x, loops = x.indices) => {
    for (const node of postorder([x], (met) => known.has(met))) {
      if (node.indices.length === 0) known.set(node, closedEntries(node));
    }
    const values: T[] = [];
    sweep(x, loops, (value) => values.push(value));
    return values;
  };
}

const NOWHERE: IndexValues = new Map();
const NO_LOCALS = new Map<Expr, never>();

/** The nodes to evaluate at each point, leaving out those that only form subscripts. */
function loopBody(x: Expr): Expr[] {
  const all = postorder([x], (node) => node.indices.length === 0);
  const operands = new Set([
    x,
    ...all.flatMap((node) => (node.kind === "element" ? [] : node.args)),
  ]);
  return all.filter((node) => operands.has(node));
}

/** About how many operations one evaluation takes. */
export function evaluationCost(roots: readonly Expr[]): number {
  const cost = (node: Expr) => sizeOf(node.indices.map(lengthOf)) * node.args.length;
  return postorder(roots).reduce((sum, node) => sum + cost(node), 0);
}

export function doubles(variable: Arithmetic<number>["variable"]): Arithmetic<number> {
  return {
    variable,
    constant: toNumber,
    whole: (value) => value,
    plus: (a, b) => a + b,
    times: (a, b) => a * b,
    power: (base, exponent) => base ** toNumber(exponent),
    call: (node, args) => FUNCTIONS[node.name].value(...args),
  };
}

/** The entries of an array of this shape, with every variable at its typical value. */
export function typicalValues(x: Expr, shape: readonly number[] = []): number[] {
  return evaluator(doubles((name, entry) => name.typical?.[entry] ?? NaN))(x, axesOf(shape));
}
