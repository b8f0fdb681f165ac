/** Loop indices, and whole-number arithmetic on them. */
import { toNumber } from "../numbers/rational.js";
import { constant, intern, ONE, type Expr, type Index } from "./expression.js";
import { isCall, ruleOf } from "./functions.js";
import { isComparison, isPredicateCall } from "./predicates.js";

export function index(name: string, from: Expr, to: Expr): Index {
  return intern<Index>({ kind: "index", name, from, to, args: [] }, name, [from, to]);
}

/** The indices i, j, … that run over an array of this shape. */
export function axesOf(shape: readonly number[]): Index[] {
  return shape.map((length, axis) => index("ijklmn"[axis], ONE, constant(length)));
}

export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

/** Whether x is a whole number that depends on indices alone. */
export function isIndexArithmetic(x: Expr): boolean {
  switch (x.kind) {
    case "index":
      return true;
    case "constant":
      return x.value.d === 1n;
    case "sum":
      return [x.offset, ...x.weights].every(({ d }) => d === 1n) && x.args.every(isIndexArithmetic);
    case "product":
      return x.exponents.every(({ s, d }) => s > 0n && d === 1n) && x.args.every(isIndexArithmetic);
    case "call":
      return ["mod", "min", "max", "abs"].includes(x.name) && x.args.every(isIndexArithmetic);
    default:
      return false;
  }
}

/** Whether x is a condition on indices alone, such as i < j. It is decided exactly. */
export function isIndexPredicate(x: Expr): boolean {
  if (isComparison(x)) return x.args.every(isIndexArithmetic);
  return isPredicateCall(x) && x.args.every(isIndexPredicate);
}

/** Whether x selects by a condition on indices alone, as at the boundary of an array. */
export const selectsByIndex = (x: Expr): boolean =>
  isCall(x, "select") && isIndexPredicate(x.args[0]);

/** The values of a nest's indices, in the nest's order. */
export type LoopPoint = readonly number[];

/** Index arithmetic as a function, which is called for every point of long loops. */
export function wholeFunction(x: Expr, loops: readonly Index[]): (point: LoopPoint) => number {
  if (x.kind === "index") {
    const depth = loops.indexOf(x);
    return (point) => point[depth];
  }
  if (x.kind === "constant") {
    const value = toNumber(x.value);
    return () => value;
  }
  const args = x.args.map((arg) => wholeFunction(arg, loops));
  if (x.kind === "call") {
    const [{ value }, [a, b = a]] = [ruleOf(x.name), args];
    return (point) => value(a(point), b(point));
  }
  if (x.kind === "product") {
    const exponents = x.exponents.map(toNumber);
    return (point) => args.reduce((product, arg, k) => product * arg(point) ** exponents[k], 1);
  }
  const [offset, ...weights] = x.kind === "sum" ? [x.offset, ...x.weights].map(toNumber) : [NaN];
  return (point) => args.reduce((total, arg, k) => total + arg(point) * weights[k], offset);
}

export type Range = readonly [least: number, greatest: number];

function productRange([a, b]: Range, [c, d]: Range): Range {
  const corners = [a * c, a * d, b * c, b * d];
  return [Math.min(...corners), Math.max(...corners)];
}

/** Bounds on index arithmetic. They may be wider than the values that occur. */
export function rangeOf(x: Expr): Range {
  if (x.kind === "index") return [rangeOf(x.from)[0], rangeOf(x.to)[1]];
  if (x.kind === "constant") return [toNumber(x.value), toNumber(x.value)];
  const ranges = x.args.map(rangeOf);
  if (x.kind === "sum") {
    const terms = ranges.map((range, k) => productRange(range, rangeOf(constant(x.weights[k]))));
    return terms.reduce(([a, b], [c, d]) => [a + c, b + d], rangeOf(constant(x.offset)));
  }
  if (x.kind === "product") {
    const repeated = ranges.flatMap((range, k) =>
      Array<Range>(toNumber(x.exponents[k])).fill(range),
    );
    return repeated.reduce(productRange);
  }
  if (x.kind !== "call") return [-Infinity, Infinity];
  if (x.name === "abs") return [0, Math.max(...ranges[0].map(Math.abs))];
  const [[a, b], [c, d]] = ranges;
  const { value } = ruleOf(x.name);
  return x.name === "mod" ? [0, d - 1] : [value(a, c), value(b, d)];
}

const LARGEST_SUBSCRIPT = 2 ** 29;

/** Whether x can serve as a subscript, or as the bound of a sum: it fits a machine integer. */
export function isSubscript(x: Expr): boolean {
  return isIndexArithmetic(x) && rangeOf(x).every((end) => Math.abs(end) < LARGEST_SUBSCRIPT);
}

export function lengthOf(loop: Index): number {
  const [least, greatest] = rangeOf(loop);
  return Math.max(0, greatest - least + 1);
}

/** Visits every point of a loop nest, in order. The array is reused between visits. */
export function forEachPoint(loops: readonly Index[], visit: (point: LoopPoint) => void): void {
  const point = loops.map(() => 0);
  const bounds = loops.map(({ from, to }) => [from, to].map((end) => wholeFunction(end, loops)));
  const descend = (depth: number): void => {
    if (depth === loops.length) return visit(point);
    const [first, last] = bounds[depth].map((end) => end(point));
    for (point[depth] = first; point[depth] <= last; point[depth]++) descend(depth + 1);
  };
  descend(0);
}
