/**
 * The force on a lattice is derived as a scatter: each bond adds to the sites at its ends. Turned round,
 * each site sums its own bonds. Then no iteration waits for another, and the array needs no clearing.
 */
import { add, subtract, sumOf } from "../../../algebra/graph/arithmetic.js";
import { deposit } from "../../../algebra/graph/arrays.js";
import {
  constant,
  ONE,
  ZERO,
  type Deposit,
  type Expr,
  type Index,
  type Scatter,
} from "../../../algebra/graph/expression.js";
import { call } from "../../../algebra/graph/functions.js";
import { axesOf, isSubscript, rangeOf, remainder, sizeOf } from "../../../algebra/graph/indices.js";
import { atMost, select, type Predicate } from "../../../algebra/graph/predicates.js";
import { atIndices, postorder } from "../../../algebra/graph/traverse.js";
import { toNumber } from "../../../algebra/numbers/rational.js";
import { isCostlyOperation } from "../../language/dependence.js";

/** A bond is computed once for each of its ends, so it must be cheap. */
const MAX_OPERATIONS_OF_A_BOND = 8;
/** A smaller array is unrolled, and then has nothing to gain. */
const SMALLEST_GATHERED = 24;
/** Only so many iterations at the end of a loop are peeled off. */
const MAX_REACH = 2;

/** Which value of a loop's index reaches an entry, provided that the conditions hold. */
interface Source {
  readonly value: Expr;
  readonly conditions: readonly Predicate[];
}

const constantOf = (x: Expr) => (x.kind === "constant" ? toNumber(x.value) : undefined);

/** For the subscript mod(loop + c, length) + 1, in a loop that goes once round the ring. */
function sourceOnRing(
  loop: Index,
  subscript: Expr,
  entry: Index,
  length: number,
): Source | undefined {
  const wrapped = subtract(subscript, ONE);
  if (wrapped.kind !== "call" || wrapped.name !== "mod") return undefined;
  const shift = constantOf(subtract(wrapped.args[0], loop));
  const [first, last] = rangeOf(loop);
  const isOnceRound = constantOf(wrapped.args[1]) === length && last - first + 1 === length;
  if (shift === undefined || !isOnceRound) return undefined;
  const turned = add(entry, constant(remainder(-1 - shift - first, length)));
  return { value: add(call("mod", turned, constant(length)), constant(first)), conditions: [] };
}

function sourceOf(loop: Index, subscript: Expr, entry: Index, length: number): Source | undefined {
  if (loop.indices.length > 1) return undefined;
  const shift = constantOf(subtract(subscript, loop));
  if (shift === undefined) return sourceOnRing(loop, subscript, entry, length);
  const [first, last] = rangeOf(loop);
  const missedAtStart = first + shift - 1;
  const missedAtEnd = length - (last + shift);
  if (Math.max(missedAtStart, missedAtEnd) > MAX_REACH) return undefined;
  // An entry that the loop misses still computes some bond, so that it reads inside the arrays.
  const unclamped = subtract(entry, constant(shift));
  let value = unclamped;
  const conditions = [];
  if (missedAtStart > 0) {
    value = call("max", value, constant(first));
    conditions.push(atMost(constant(first), unclamped));
  }
  if (missedAtEnd > 0) {
    value = call("min", value, constant(last));
    conditions.push(atMost(unclamped, constant(last)));
  }
  return { value, conditions };
}

function isCheap(bond: Expr): boolean {
  const skipped = (node: Expr) =>
    node.indices.length === 0 || node.kind === "element" || isSubscript(node);
  const nodes = postorder([bond], skipped);
  const isCostly = (node: Expr) => isCostlyOperation(node, (k) => node.args[k].indices.length > 0);
  return nodes.length <= MAX_OPERATIONS_OF_A_BOND && !nodes.some(isCostly);
}

/** What a deposit adds to the general entry. */
function shareOf({ loops, args }: Deposit, shape: readonly number[]): Expr | undefined {
  const [bond, ...subscripts] = args;
  if (loops.length !== shape.length || !isCheap(bond)) return undefined;
  const sources: Source[] = [];
  for (const [axis, entry] of axesOf(shape).entries()) {
    const source = sourceOf(loops[axis], subscripts[axis], entry, shape[axis]);
    if (!source) return undefined;
    sources.push(source);
  }
  const share = atIndices(
    loops,
    sources.map(({ value }) => value),
  )(bond);
  const conditions = sources.flatMap((source) => source.conditions);
  return conditions.reduce((value, condition) => select(condition, value, ZERO), share);
}

/** One deposit that fills the array, if each of several only reaches the neighbours of a site. */
export function asGather({ shape, args }: Scatter): Deposit | undefined {
  if (args.length < 2 || shape.length === 0 || sizeOf(shape) < SMALLEST_GATHERED) return undefined;
  const shares = args.map((part) => shareOf(part, shape));
  if (!shares.every((share) => share !== undefined)) return undefined;
  return deposit(axesOf(shape), axesOf(shape), sumOf(shares));
}
