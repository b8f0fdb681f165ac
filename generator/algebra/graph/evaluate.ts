/** Evaluation of the graph in any kind of number: doubles, long decimals, or expressions. */
import { equalsOne, equalsZero, toNumber, type Rational } from "../numbers/rational.js";
import { shapeOf } from "./arrays.js";
import type { Call, Expr, Index, Product, Scatter, Sum, Variable } from "./expression.js";
import { ruleOf } from "./functions.js";
import {
  axesOf,
  forEachPoint,
  indexFunction,
  lengthOf,
  sizeOf,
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
  /** Room for an array of zeros, in less memory than an object for each would take. */
  packed?(length: number): Store<T>;
}

/** The entries of an array, counted from 0. */
export interface Store<T> {
  get(entry: number): T;
  set(entry: number, value: T): void;
}

/** From this length on, a variable's entries are not kept, and those of a sum are packed. */
const LONG_ARRAY = 2 ** 14;

export interface Evaluator<T> {
  /** An expression's values at all points of the loops, by default its free indices. */
  (x: Expr, loops?: readonly Index[]): T[];
  /** Its value at any one point of the loops, for callers that need not keep them all. */
  pointwise(x: Expr, loops?: readonly Index[]): Operation<T>;
}

/** Where a node's current value is stored. An array has its first entry there, and the others in `entryAt`. */
interface Cell<T> {
  value: T;
  readonly entryAt?: (entry: number) => T;
}

/** Computes a node at one point of the loops, from the cells of its arguments. */
type Operation<T> = (point: LoopPoint) => T;

/** The evaluator remembers the value of each node that has no free index, from call to call. */
export function evaluator<T>(arithmetic: Arithmetic<T>): Evaluator<T> {
  const known = new Map<Expr, Cell<T>>();
  const zero = arithmetic.whole(0);
  const knownCell = (node: Expr) => known.get(node) ?? { value: zero };

  /** The nodes of x that have no free index must be known. */
  function loopFunction(x: Expr, loops: readonly Index[]): Operation<T> {
    const cells = new Map<Expr, Cell<T>>();
    const cellOf = (node: Expr) => cells.get(node) ?? knownCell(node);
    const steps = loopBody(x).map((node) => {
      const cell = { value: zero };
      cells.set(node, cell);
      return { cell, compute: operationOf(arithmetic, node, node.args.map(cellOf), loops) };
    });
    const result = cellOf(x);
    return (point) => {
      for (const { cell, compute } of steps) cell.value = compute(point);
      return result.value;
    };
  }

  function storeOf(length: number): Store<T> {
    if (length >= LONG_ARRAY && arithmetic.packed) return arithmetic.packed(length);
    const entries = Array<T>(length).fill(zero);
    return { get: (entry) => entries[entry], set: (entry, value) => (entries[entry] = value) };
  }

  function entriesOfScatter(node: Scatter): (entry: number) => T {
    const { get, set } = storeOf(sizeOf(node.shape));
    for (const { loops, args } of node.args) {
      const offsetAt = offsetFunction(node, args.slice(1), loops);
      const valueAt = loopFunction(args[0], loops);
      forEachPoint(loops, (point) => {
        const offset = offsetAt(point);
        set(offset, arithmetic.plus(get(offset), valueAt(point)));
      });
    }
    return get;
  }

  function entriesOfVariable(node: Variable): (entry: number) => T {
    const length = sizeOf(node.shape);
    if (length >= LONG_ARRAY) return (entry) => arithmetic.variable(node, entry);
    const entries = Array.from({ length }, (_, k) => arithmetic.variable(node, k));
    return (entry) => entries[entry];
  }

  /** The node has no free index, and its arguments are known. */
  function evaluateOutsideLoops(node: Expr): Cell<T> {
    const arrayCell = (entryAt: (entry: number) => T) => ({ value: entryAt(0), entryAt });
    switch (node.kind) {
      case "variable":
        return arrayCell(entriesOfVariable(node));
      case "scatter":
        return arrayCell(entriesOfScatter(node));
      case "deposit":
        // A deposit has no value of its own: its scatter runs its loops.
        return { value: zero };
      default: {
        const compute = operationOf(arithmetic, node, node.args.map(knownCell), []);
        return { value: compute([]) };
      }
    }
  }

  function pointwise(x: Expr, loops = x.indices): Operation<T> {
    for (const node of postorder([x], (other) => known.has(other))) {
      if (node.indices.length === 0) known.set(node, evaluateOutsideLoops(node));
    }
    return loopFunction(x, loops);
  }

  function evaluate(x: Expr, loops = x.indices): T[] {
    const valueAt = pointwise(x, loops);
    // An array that grows leaves copies of twice its size behind.
    const values = Array<T>(sizeOf(loops.map(lengthOf)));
    let count = 0;
    forEachPoint(loops, (point) => (values[count++] = valueAt(point)));
    // Where the bounds of a loop follow another index, there are fewer points.
    values.length = count;
    return values;
  }

  return Object.assign(evaluate, { pointwise });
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

const entriesIn = <T>(cell: Cell<T>) => cell.entryAt ?? (() => cell.value);

/** A long array is taken two entries at a time, as a call with all of them would overflow the stack. */
function largestOf<T>(apply: (args: T[]) => T, entryAt: (entry: number) => T, length: number): T {
  if (length < LONG_ARRAY) return apply(Array.from({ length }, (_, k) => entryAt(k)));
  let largest = entryAt(0);
  for (let k = 1; k < length; k++) largest = apply([largest, entryAt(k)]);
  return largest;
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
      const entryAt = entriesIn(args[0]);
      return (point) => entryAt(offsetAt(point));
    }
    case "call": {
      const apply = arithmetic.call(node);
      if (node.name === "largest") {
        return () => largestOf(apply, entriesIn(args[0]), sizeOf(shapeOf(node.args[0])));
      }
      return () => apply(args.map((cell) => cell.value));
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
    let product = powers[0](args[0].value);
    for (let k = 1; k < args.length; k++) product = times(product, powers[k](args[k].value));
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
      const term = weight === undefined ? args[k].value : times(weight, args[k].value);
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
    power(exponent) {
      const k = toNumber(exponent);
      return (base) => base ** k;
    },
    call(node) {
      const { value } = ruleOf(node.name);
      return (args) => value(...args);
    },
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
