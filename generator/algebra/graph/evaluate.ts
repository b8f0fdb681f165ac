/** Evaluation of the graph in any kind of number. */
import { equalsZero, equalsOne, toNumber, type Rational } from "../numbers/rational.js";
import { shapeOf } from "./arrays.js";
import type { Call, Expr, Index, Variable } from "./expression.js";
import { ruleOf } from "./functions.js";
import {
  axesOf,
  forEachPoint,
  lengthOf,
  sizeOf,
  wholeFunction,
  type LoopPoint,
} from "./indices.js";
import { postorder } from "./traverse.js";

/** `power` and `call` return functions, so that their choices are made outside the loops. */
export interface Arithmetic<T> {
  /** The value of a variable's entry, counted from 0. */
  variable(name: Variable, entry: number): T;
  constant(value: Rational): T;
  whole(value: number): T;
  plus(a: T, b: T): T;
  times(a: T, b: T): T;
  power(exponent: Rational): (base: T) => T;
  call(node: Call): (args: T[]) => T;
}

/** Returns an expression's values at all points of the loops, by default its free indices. */
export type Evaluator<T> = (x: Expr, loops?: readonly Index[]) => T[];

function offsetFunction(array: Expr, subscripts: readonly Expr[], loops: readonly Index[]) {
  const shape = shapeOf(array);
  const parts = subscripts.map((subscript) => wholeFunction(subscript, loops));
  return (point: LoopPoint) =>
    parts.reduce((at, part, axis) => at * shape[axis] + part(point) - 1, 0);
}

export function evaluator<T>(arithmetic: Arithmetic<T>): Evaluator<T> {
  const { plus, times } = arithmetic;
  /** The entries of each node without a free index. */
  const known = new Map<Expr, T[]>();
  const zero = arithmetic.whole(0);
  const entriesOf = (node: Expr) => known.get(node) ?? [];

  /** Computes a node. Each operand is the first entry of its cell. */
  function operation(
    node: Expr,
    cells: readonly T[][],
    loops: readonly Index[],
  ): (point: LoopPoint) => T {
    switch (node.kind) {
      case "constant":
        return () => arithmetic.constant(node.value);
      case "index": {
        const value = wholeFunction(node, loops);
        return (point) => arithmetic.whole(value(point));
      }
      case "element": {
        const offset = offsetFunction(node.args[0], node.args.slice(1), loops);
        return (point) => cells[0][offset(point)];
      }
      case "call": {
        const apply = arithmetic.call(node);
        if (node.name === "largest") return () => apply(cells[0]);
        return () => apply(cells.map((cell) => cell[0]));
      }
      case "product": {
        const powers = node.exponents.map((exponent) => arithmetic.power(exponent));
        return () => {
          let product = powers[0](cells[0][0]);
          for (let k = 1; k < cells.length; k++) product = times(product, powers[k](cells[k][0]));
          return product;
        };
      }
      case "sum": {
        const weights = node.weights.map((w) =>
          equalsOne(w) ? undefined : arithmetic.constant(w),
        );
        const offset = equalsZero(node.offset) ? undefined : arithmetic.constant(node.offset);
        return () => {
          let total = offset;
          for (let k = 0; k < cells.length; k++) {
            const weight = weights[k];
            const term = weight === undefined ? cells[k][0] : times(weight, cells[k][0]);
            total = total === undefined ? term : plus(total, term);
          }
          return total ?? zero;
        };
      }
      default:
        return () => zero;
    }
  }

  function sweep(
    x: Expr,
    loops: readonly Index[],
    take: (value: T, point: LoopPoint) => void,
  ): void {
    const cells = new Map<Expr, T[]>();
    const cellOf = (node: Expr) => cells.get(node) ?? entriesOf(node);
    const steps = loopBody(x).map((node) => {
      cells.set(node, [zero]);
      return { cell: cellOf(node), compute: operation(node, node.args.map(cellOf), loops) };
    });
    const result = cellOf(x);
    forEachPoint(loops, (point) => {
      for (const { cell, compute } of steps) cell[0] = compute(point);
      take(result[0], point);
    });
  }

  function closedEntries(node: Expr): T[] {
    if (node.kind === "variable") {
      return Array.from({ length: sizeOf(node.shape) }, (_, k) => arithmetic.variable(node, k));
    }
    if (node.kind !== "scatter") return [operation(node, node.args.map(entriesOf), [])([])];
    const entries = Array<T>(sizeOf(node.shape)).fill(zero);
    for (const { loops, args } of node.args) {
      const offset = offsetFunction(node, args.slice(1), loops);
      sweep(args[0], loops, (value, point) => {
        const at = offset(point);
        entries[at] = plus(entries[at], value);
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
    power: (exponent) => (base) => base ** toNumber(exponent),
    call: (node) => (args) => ruleOf(node.name).value(...args),
  };
}

/** The entries of an array of this shape, with every variable at its typical value. */
export function typicalValues(x: Expr, shape: readonly number[] = []): number[] {
  return evaluator(doubles((name, entry) => name.typical?.[entry] ?? NaN))(x, axesOf(shape));
}
