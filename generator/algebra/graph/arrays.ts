/**
 * Arrays in the graph. An element reads one entry of an array. A scatter builds an array by adding
 * up deposits, each a loop nest `array[subscripts] += value`. Reading and accumulating are each
 * other's adjoints, so sums over indices can be differentiated any number of times and remain
 * loops.
 *
 * Formulas for arrays are written for the general entry, such as q[i] or W[i,j], whose free indices
 * are the `axesOf` the shape. A scalar has the empty shape, and is its own general entry.
 */
import { absolute, add, subtract, sumOf } from "./arithmetic.js";
import {
  constant,
  indicesOf,
  intern,
  ZERO,
  type Deposit,
  type Element,
  type Expr,
  type Index,
  type Scatter,
  type Variable,
} from "./expression.js";
import { call } from "./functions.js";
import { axesOf, lengthOf, rangeOf } from "./indices.js";

/** For all values of the loops: array[subscripts] += value. */
export function deposit(
  loops: readonly Index[],
  subscripts: readonly Expr[],
  value: Expr,
): Deposit {
  const args = [value, ...subscripts];
  const label = `${loops.length}`;
  return intern<Deposit>({ kind: "deposit", loops, args }, label, [...loops, ...args]);
}

const valueIn = ({ args }: Deposit): Expr => args[0];
const subscriptsIn = ({ args }: Deposit): Expr[] => args.slice(1);

/** The array that the deposits add up to. ZERO stands for an array of zeros of any shape. */
export function scatter(shape: readonly number[], deposits: readonly Deposit[]): Expr {
  const effective = mergeDeposits(deposits).filter(
    (part) => valueIn(part) !== ZERO && part.loops.every((loop) => lengthOf(loop) > 0),
  );
  if (effective.length === 0) return ZERO;
  return copiedArray(shape, effective) ?? rawScatter(shape, effective);
}

/** Deposits with the same loops and subscripts become one, of the sum of their values. */
function mergeDeposits(deposits: readonly Deposit[]): Deposit[] {
  // Nodes are interned, so a deposit of zero serves as the key for its loops and subscripts.
  const valuesByTarget = new Map<Deposit, Expr[]>();
  for (const part of deposits) {
    const target = deposit(part.loops, subscriptsIn(part), ZERO);
    const values = valuesByTarget.get(target) ?? [];
    values.push(valueIn(part));
    valuesByTarget.set(target, values);
  }
  return [...valuesByTarget].map(([target, values]) =>
    deposit(target.loops, subscriptsIn(target), sumOf(values)),
  );
}

/** A scatter exactly as given, with no folding. */
export function rawScatter(shape: readonly number[], args: readonly Deposit[]): Scatter {
  return intern<Scatter>({ kind: "scatter", shape, args }, shape.join());
}

/** An element exactly as given, with no folding. */
export function rawElement(array: Expr, subscripts: readonly Expr[]): Element {
  return intern<Element>({ kind: "element", args: [array, ...subscripts] }, "");
}

function areEqualLists<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, k) => item === b[k]);
}

/** The array that these deposits merely copy, if any. */
function copiedArray(shape: readonly number[], deposits: readonly Deposit[]): Expr | undefined {
  if (deposits.length > 1) return undefined;
  const [only] = deposits;
  const value = valueIn(only);
  if (value.kind !== "element" || !fillsArray(shape, only)) return undefined;
  const [source, ...subscriptsRead] = value.args;
  const isCopy =
    areEqualLists(subscriptsRead, subscriptsIn(only)) && areEqualLists(shapeOf(source), shape);
  return isCopy ? source : undefined;
}

/** Whether each point of a deposit's loops writes to an entry of its own. */
function isOneToOne(part: Deposit): boolean {
  const subscripts = subscriptsIn(part);
  const isShiftOf = (loop: Index, subscript: Expr) => subtract(subscript, loop).kind === "constant";
  return (
    part.loops.length === subscripts.length &&
    part.loops.every((loop) => subscripts.some((subscript) => isShiftOf(loop, subscript)))
  );
}

/** Whether a deposit reaches every entry of an array exactly once. */
export function fillsArray(shape: readonly number[], part: Deposit): boolean {
  // The free indices of a loop index are itself and those in its bounds.
  const hasConstantBounds = (loop: Index) => loop.indices.length === 1;
  const spansAxis = (subscript: Expr, axis: number) =>
    areEqualLists(rangeOf(subscript), [1, shape[axis]]);
  return (
    isOneToOne(part) && part.loops.every(hasConstantBounds) && subscriptsIn(part).every(spansAxis)
  );
}

/** Whether each deposit of an array is one entry, with no loop. */
export const isListOfEntries = ({ args }: Scatter): boolean =>
  args.every(({ loops }) => loops.length === 0);

/** The length of each axis. A scalar has none. */
export function shapeOf(array: Expr): readonly number[] {
  return array.kind === "variable" || array.kind === "scatter" ? array.shape : [];
}

/** array[subscripts], with subscripts from 1. */
export function element(array: Expr, subscripts: readonly Expr[]): Expr {
  if (array === ZERO || (array.kind === "variable" && array.shape.length === 0)) return array;
  if (array.kind === "scatter" && array.args.length === 1) {
    // To read an entry just where it was written gives the value that was written.
    const [only] = array.args;
    if (areEqualLists(subscriptsIn(only), subscripts) && isOneToOne(only)) return valueIn(only);
  }
  return rawElement(array, subscripts);
}

/** The general entry of a variable. */
export function generalEntry(array: Variable): Expr {
  return element(array, axesOf(array.shape));
}

/** The array whose general entry is `value`. */
export function tabulate(shape: readonly number[], value: Expr): Expr {
  const axes = axesOf(shape);
  return shape.length === 0 ? value : scatter(shape, [deposit(axes, axes, value)]);
}

/** The shape of an array with an entry for each point of the loops, and that entry's subscripts. */
export function arrayLayoutOf(loops: readonly Index[]): { shape: number[]; subscripts: Expr[] } {
  const subscripts = loops.map((loop) => {
    const [least] = rangeOf(loop);
    return add(loop, constant(1 - least));
  });
  return { shape: loops.map(lengthOf), subscripts };
}

/** Σ value over the loops. Other free indices stay free: the sums for them form an array. */
export function sumOverLoops(loops: readonly Index[], value: Expr): Expr {
  const indices = indicesOf([...loops, value]);
  const free = indices.filter((index) => !loops.includes(index));
  const summed = indices.filter((index) => loops.includes(index));
  const { shape, subscripts } = arrayLayoutOf(free);
  const sums = scatter(shape, [deposit([...free, ...summed], subscripts, value)]);
  return element(sums, subscripts);
}

/** Σ over all entries of an array, given its general entry. */
export function sumOverEntries(shape: readonly number[], value: Expr): Expr {
  return shape.length === 0 ? value : sumOverLoops(axesOf(shape), value);
}

/**
 * The largest absolute value of any entry of some arrays, given their shapes and general entries.
 */
export function maximumNorm(
  arrays: readonly { shape: readonly number[] }[],
  values: readonly Expr[],
): Expr {
  const norms = arrays.map(({ shape }, k) =>
    shape.length === 0 ? absolute(values[k]) : call("largest", tabulate(shape, values[k])),
  );
  return norms.length === 0 ? ZERO : norms.reduce((a, b) => call("max", a, b));
}

/** The subscripts of every entry, in the order in which they are stored: row by row. */
export function allSubscripts(shape: readonly number[]): number[][] {
  let prefixes: number[][] = [[]];
  for (const length of shape) {
    prefixes = prefixes.flatMap((prefix) => Array.from({ length }, (_, k) => [...prefix, k + 1]));
  }
  return prefixes;
}

/** The general entry of the array with these entries, in stored order. */
export function fromEntries(shape: readonly number[], values: readonly Expr[]): Expr {
  const deposits = allSubscripts(shape).map((subscripts, k) =>
    deposit([], subscripts.map(constant), values[k]),
  );
  return element(scatter(shape, deposits), axesOf(shape));
}
