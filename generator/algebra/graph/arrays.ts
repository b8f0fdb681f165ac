/**
 * Arrays in the graph. Reading (an element) and accumulating (a scatter) are each other's
 * adjoints, so sums over indices can be differentiated any number of times and remain loops.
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

export function deposit(
  loops: readonly Index[],
  subscripts: readonly Expr[],
  value: Expr,
): Deposit {
  const args = [value, ...subscripts];
  const label = `${loops.length}`;
  return intern<Deposit>({ kind: "deposit", loops, args }, label, [...loops, ...args]);
}

/** The array that the deposits add up to; ZERO stands for an array of zeros of any shape. */
export function scatter(shape: readonly number[], deposits: readonly Deposit[]): Expr {
  const byPlace = new Map<Deposit, Expr[]>();
  for (const { loops, args } of deposits) {
    const place = deposit(loops, args.slice(1), ZERO);
    const values = byPlace.get(place) ?? [];
    values.push(args[0]);
    byPlace.set(place, values);
  }
  const args = [...byPlace]
    .map(([place, values]) => deposit(place.loops, place.args.slice(1), sumOf(values)))
    .filter(({ loops, args: [value] }) => value !== ZERO && loops.every(lengthOf));
  if (args.length === 0) return ZERO;
  return copiedArray(shape, args) ?? rawScatter(shape, args);
}

/** A scatter exactly as given, with no folding. */
export function rawScatter(shape: readonly number[], args: readonly Deposit[]): Scatter {
  return intern<Scatter>({ kind: "scatter", shape, args }, shape.join());
}

/** An element exactly as given, with no folding. */
export function rawElement(array: Expr, subscripts: readonly Expr[]): Element {
  return intern<Element>({ kind: "element", args: [array, ...subscripts] }, "");
}

const same = <T>(a: readonly T[], b: readonly T[]) =>
  a.length === b.length && a.every((item, k) => item === b[k]);

/** The array that these deposits merely copy, if any. */
function copiedArray(shape: readonly number[], deposits: readonly Deposit[]): Expr | undefined {
  const [value, ...subscripts] = deposits[0].args;
  if (deposits.length > 1 || value.kind !== "element" || !fills(shape, deposits[0])) return;
  const [source, ...read] = value.args;
  return same(read, subscripts) && same(shapeOf(source), shape) ? source : undefined;
}

/** Whether each point of the loops has an entry of its own. */
function isOneToOne({ loops, args }: Deposit): boolean {
  const subscripts = args.slice(1);
  const follows = (subscript: Expr, loop: Index) => subtract(subscript, loop).kind === "constant";
  return (
    loops.length === subscripts.length &&
    loops.every((loop) => subscripts.some((subscript) => follows(subscript, loop)))
  );
}

/** Whether a deposit reaches every entry of an array exactly once. */
export function fills(shape: readonly number[], given: Deposit): boolean {
  return (
    isOneToOne(given) &&
    given.loops.every((loop) => loop.indices.length === 1) &&
    given.args.slice(1).every((subscript, axis) => same(rangeOf(subscript), [1, shape[axis]]))
  );
}

export function shapeOf(array: Expr): readonly number[] {
  return array.kind === "variable" || array.kind === "scatter" ? array.shape : [];
}

export function element(array: Expr, subscripts: readonly Expr[]): Expr {
  if (array === ZERO || (array.kind === "variable" && array.shape.length === 0)) return array;
  if (array.kind === "scatter" && array.args.length === 1) {
    const [only] = array.args;
    if (same(only.args.slice(1), subscripts) && isOneToOne(only)) return only.args[0];
  }
  return rawElement(array, subscripts);
}

/** The general entry of an array, such as q[i]. A number is its own entry. */
export function entry(array: Variable): Expr {
  return element(array, axesOf(array.shape));
}

/** The inverse of `entry`: the array whose general entry is `value`. */
export function tabulate(shape: readonly number[], value: Expr): Expr {
  const axes = axesOf(shape);
  return shape.length === 0 ? value : scatter(shape, [deposit(axes, axes, value)]);
}

/** An array with an entry for each point of these loops, and the subscripts of that entry. */
export function lifted(loops: readonly Index[]): { shape: number[]; subscripts: Expr[] } {
  const subscripts = loops.map((loop) => add(loop, constant(1 - rangeOf(loop)[0])));
  return { shape: loops.map(lengthOf), subscripts };
}

/** Σ value over the loops. Other free indices stay free: the sums for them form an array. */
export function total(loops: readonly Index[], value: Expr): Expr {
  const all = indicesOf([...loops, value]);
  const outer = all.filter((loop) => !loops.includes(loop));
  const { shape, subscripts } = lifted(outer);
  const nest = [...outer, ...all.filter((loop) => loops.includes(loop))];
  return element(scatter(shape, [deposit(nest, subscripts, value)]), subscripts);
}

/** Σ over all entries, of a value written for the general entry. */
export function totalOver(shape: readonly number[], value: Expr): Expr {
  return shape.length === 0 ? value : total(axesOf(shape), value);
}

/** The largest size of any entry of some arrays, each written for its general entry. */
export function largestOf(
  like: readonly { shape: readonly number[] }[],
  values: readonly Expr[],
): Expr {
  const sizes = like.map(({ shape }, k) =>
    shape.length === 0 ? absolute(values[k]) : call("largest", tabulate(shape, values[k])),
  );
  return sizes.length === 0 ? ZERO : sizes.reduce((a, b) => call("max", a, b));
}

/** The subscripts of every entry, in the order in which they are stored. */
export function subscriptsOf(shape: readonly number[]): number[][] {
  return shape.reduce<number[][]>(
    (prefixes, length) =>
      prefixes.flatMap((prefix) => Array.from({ length }, (_, k) => [...prefix, k + 1])),
    [[]],
  );
}

/** The general entry of the array with these entries, in stored order. */
export function fromEntries(shape: readonly number[], values: readonly Expr[]): Expr {
  const deposits = subscriptsOf(shape).map((at, k) => deposit([], at.map(constant), values[k]));
  return element(scatter(shape, deposits), axesOf(shape));
}
