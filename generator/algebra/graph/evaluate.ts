/** Evaluation of the graph in any kind of number: doubles, long decimals, or expressions. */
import { equalsZero, equalsOne, toNumber, type Rational } from "../numbers/rational.js";
import { shapeOf } from "./arrays.js";
import type { Call, Expr, Index, Product, Scatter, Sum, Variable } from "./expression.js";
import { ruleOf } from "./functions.js";
import {
  axesOf,
  forEachPoint,
  lengthOf,
  sizeOf,
  indexFunction,
  type LoopPoint,
} from "./indices.js";
import { postorder } from "./traverse.js";

/**
 * The operations on one kind of number. `power` and `call` return functions, so that their choices
 * are made outside the loops.
 */
export interface Arithmetic<T> {
  /** The value of a variable's entry, counted from 0. */
  variable(name: Variable, entry: number): T;
  constant(value: Rational): T;
  /** An integer, such as the value of a loop index. */
  whole(value: number): T;
  plus(a: T, b: T): T;
  times(a: T, b: T): T;
  power(exponent: Rational): (base: T) => T;
  call(node: Call): (args: T[]) => T;
}

/** Returns an expression's values at all points of the loops, by default its free indices. */
export type Evaluator<T> = (x: Expr, loops?: readonly Index[]) => T[];

/** Where a node's current value is stored: one entry for a number, and all of them for an array. */
type Cell<T> = T[];

/** Computes a node at one point of the loops, from the cells of its arguments. */
type Operation<T> = (point: LoopPoint) => T;

/** The evaluator remembers the value of each node that has no free index, from call to call. */
export function evaluator<T>(arithmetic: Arithmetic<T>): Evaluator<T> {
  const known = new Map<Expr, Cell<T>>();
  const zero = arithmetic.whole(0);
  const knownCell = (node: Expr) => known.get(node) ?? [];

  /** Shows `visit` the value of x at each point of the loops. */
  function forEachValue(
    x: Expr,
    loops: readonly Index[],
    visit: (value: T, point: LoopPoint) => void,
  ): void {
    const cells = new Map<Expr, Cell<T>>();
    const cellOf = (node: Expr) => cells.get(node) ?? knownCell(node);
    const steps = loopBody(x).map((node) => {
      const cell = [zero];
      cells.set(node, cell);
      return { cell, compute: operationOf(arithmetic, node, node.args.map(cellOf), loops) };
    });
    const result = cellOf(x);
    forEachPoint(loops, (point) => {
      for (const { cell, compute } of steps) cell[0] = compute(point);
      visit(result[0], point);
    });
  }

  function entriesOfScatter(node: Scatter): Cell<T> {
    const entries = Array<T>(sizeOf(node.shape)).fill(zero);
    for (const { loops, args } of node.args) {
      const offsetAt = offsetFunction(node, args.slice(1), loops);
      forEachValue(args[0], loops, (value, point) => {
        const offset = offsetAt(point);
        entries[offset] = arithmetic.plus(entries[offset], value);
      });
    }
    return entries;
  }

  /** The node has no free index, and its arguments are known. */
  function evaluateOutsideLoops(node: Expr): Cell<T> {
    switch (node.kind) {
      case "variable":
        return Array.from({ length: sizeOf(node.shape) }, (_, k) => arithmetic.variable(node, k));
      case "scatter":
        return entriesOfScatter(node);
      case "deposit":
        // A deposit has no value of its own: its scatter runs its loops.
        return [zero];
      default: {
        const compute = operationOf(arithmetic, node, node.args.map(knownCell), []);
        return [compute([])];
      }
    }
  }

  return (x, loops = x.indices) => {
    for (const node of postorder([x], (other) => known.has(other))) {
      if (node.indices.length === 0) known.set(node, evaluateOutsideLoops(node));
    }
    const values: T[] = [];
    forEachValue(x, loops, (value) => values.push(value));
    return values;
  };
}

/** The nodes to evaluate at each point, leaving out those that only form subscripts. */
function loopBody(x: Expr): Expr[] {
  const varying = postorder([x], (node) => node.indices.length === 0);
  const operands = varying.flatMap((node) => (node.kind === "element" ? [] : node.args));
  const needed = new Set([x, ...operands]);
  return varying.filter((node) => needed.has(node));
}

/** The position of array[subscripts] among the stored entries, counted from 0. */
function offsetFunction(
  array: Expr,
  subscripts: readonly Expr[],
  loops: readonly Index[],
): (point: LoopPoint) => number {
  const shape = shapeOf(array);
  const functions = subscripts.map((subscript) => indexFunction(subscript, loops));
  return (point) =>
    functions.reduce((offset, subscript, axis) => offset * shape[axis] + subscript(point) - 1, 0);
}

/** For a node whose value is one number. */
function operationOf<T>(
  arithmetic: Arithmetic<T>,
  node: Expr,
  args: readonly Cell<T>[],
  loops: readonly Index[],
): Operation<T> {
  switch (node.kind) {
    case "constant":
      return () => arithmetic.constant(node.value);
    case "index": {
      const valueAt = indexFunction(node, loops);
      return (point) => arithmetic.whole(valueAt(point));
    }
    case "element": {
      const offsetAt = offsetFunction(node.args[0], node.args.slice(1), loops);
      return (point) => args[0][offsetAt(point)];
    }
    case "call": {
      const apply = arithmetic.call(node);
      if (node.name === "largest") return () => apply(args[0]);
      return () => apply(args.map((cell) => cell[0]));
    }
    case "product":
      return productOperation(arithmetic, node, args);
    case "sum":
      return sumOperation(arithmetic, node, args);
    default:
      throw new Error(`A ${node.kind} is not computed from its arguments.`);
  }
}

function productOperation<T>(
  arithmetic: Arithmetic<T>,
  node: Product,
  args: readonly Cell<T>[],
): Operation<T> {
  const { times } = arithmetic;
  const powers = node.exponents.map((exponent) => arithmetic.power(exponent));
  return () => {
    let product = powers[0](args[0][0]);
    for (let k = 1; k < args.length; k++) product = times(product, powers[k](args[k][0]));
    return product;
  };
}

/** Weights of 1 and an offset of 0 are left out, as they would only widen a bound on the error. */
function sumOperation<T>(
  arithmetic: Arithmetic<T>,
  node: Sum,
  args: readonly Cell<T>[],
): Operation<T> {
  const { plus, times } = arithmetic;
  const weights = node.weights.map((w) => (equalsOne(w) ? undefined : arithmetic.constant(w)));
  const offset = equalsZero(node.offset) ? undefined : arithmetic.constant(node.offset);
  return () => {
    let sum = offset;
    for (let k = 0; k < args.length; k++) {
      const weight = weights[k];
      const term = weight === undefined ? args[k][0] : times(weight, args[k][0]);
      sum = sum === undefined ? term : plus(sum, term);
    }
    return sum ?? arithmetic.whole(0);
  };
}

/** About how many operations one evaluation takes. */
export function evaluationCost(roots: readonly Expr[]): number {
  const cost = (node: Expr) => sizeOf(node.indices.map(lengthOf)) * node.args.length;
  return postorder(roots).reduce((sum, node) => sum + cost(node), 0);
}

/** Arithmetic in doubles, with these values of the variables. */
export function doubleArithmetic(variable: Arithmetic<number>["variable"]): Arithmetic<number> {
  return {
    variable,
    constant: toNumber,
    whole: (value) => value,
    plus: (a, b) => a + b,
    times: (a, b) => a * b,
    power: (exponent) => (base) => base ** toNumber(exponent),
    call: (node) => (args) => ruleOf(node.name).value(...args),
  };
}

/**
 * The entries of an array of this shape, with every variable at its typical value. A variable that
 * has none counts as NaN.
 */
export function typicalValues(x: Expr, shape: readonly number[] = []): number[] {
  const evaluate = evaluator(doubleArithmetic((name, entry) => name.typical?.[entry] ?? NaN));
  return evaluate(x, axesOf(shape));
}
