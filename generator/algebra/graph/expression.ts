/**
 * The expression graph. Nodes are immutable and interned, so `===` is structural equality.
 * Build them through arithmetic.ts, functions.ts, predicates.ts and arrays.ts, which keep the
 * normal form.
 */
import { chargeSizeBudget } from "../../support/size-budget.js";
import { ratio, type Rational } from "../numbers/rational.js";
import type { CallName } from "./function-names.js";

interface Node {
  /** Identifies the node within this process. */
  readonly id: number;
  /** Depends on structure alone, so that what is sorted by it is the same on every run. */
  readonly hash: number;
  readonly args: readonly Expr[];
  /** The free indices: the loop indices that the value depends on, outermost first. */
  readonly indices: readonly Index[];
  /** The table in which the node is interned. */
  readonly pool: Pool;
}

/** An exact fraction. */
export interface Constant extends Node {
  readonly kind: "constant";
  readonly value: Rational;
}

/** A scalar, or an array if it has a shape. Two variables of one name are still two variables. */
export interface Variable extends Node {
  readonly kind: "variable";
  readonly name: string;
  readonly shape: readonly number[];
  /** Entries of a realistic size and sign, around which the zero test samples. */
  typical?: readonly number[];
}

/** offset + Σ weights[k] · args[k] */
export interface Sum extends Node {
  readonly kind: "sum";
  readonly weights: readonly Rational[];
  readonly offset: Rational;
}

/** Π args[k] ^ exponents[k] */
export interface Product extends Node {
  readonly kind: "product";
  readonly exponents: readonly Rational[];
}

/** name(...args) */
export interface Call extends Node {
  readonly kind: "call";
  readonly name: CallName;
}

/** A loop index. Its bounds are inclusive, and may hold outer indices. */
export interface Index extends Node {
  readonly kind: "index";
  readonly name: string;
  readonly from: Expr;
  readonly to: Expr;
}

/** One entry of an array: args = [array, ...subscripts], with subscripts from 1. */
export interface Element extends Node {
  readonly kind: "element";
}

/** An array that starts at zero, and to which each of its deposits is added. */
export interface Scatter extends Node {
  readonly kind: "scatter";
  readonly args: readonly Deposit[];
  readonly shape: readonly number[];
}

/** For all values of `loops`: array[subscripts] += value, where args = [value, ...subscripts]. */
export interface Deposit extends Node {
  readonly kind: "deposit";
  readonly loops: readonly Index[];
}

export type Expr = Constant | Variable | Sum | Product | Call | Index | Element | Scatter | Deposit;

/**
 * A table of interned nodes. Each variable has its own, and a node goes in that of the newest
 * variable in it. So the garbage collector frees a model's graph with the model.
 */
interface Pool {
  /** Newer pools have higher numbers. */
  readonly serial: number;
  readonly nodes: Map<string, Expr>;
}

let poolCount = 0;
let nodeCount = 0;

function newPool(): Pool {
  return { serial: poolCount++, nodes: new Map() };
}

/** For the nodes that hold no variable. */
const constantPool = newPool();

/**
 * Mixes a 32-bit value into a hash. Operands are sorted by their hashes, so a change here would
 * change the rounding of all emitted code.
 */
export function mixHash(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = mixHash(hash, text.charCodeAt(k));
  return hash;
}

const NO_INDICES: readonly Index[] = [];

/** The free indices of some expressions, outermost first. */
export function indicesOf(parts: readonly Expr[]): readonly Index[] {
  let found = NO_INDICES;
  for (const { indices } of parts) {
    if (indices.every((index) => found.includes(index))) continue;
    found = found.length === 0 ? indices : [...new Set([...found, ...indices])].sort(outerFirst);
  }
  return found;
}

/** An index whose bounds hold another has more free indices than that one. */
function outerFirst(a: Index, b: Index): number {
  return a.indices.length - b.indices.length || compareOperands(a, b);
}

/** The fields of a node that `intern` does not work out itself. */
type OwnFields<T> = Omit<T, "id" | "hash" | "indices" | "pool">;

/**
 * The one node with these fields. `parts` are the nodes among the fields, and `label` spells out
 * the other fields: together they must determine the node.
 */
export function intern<T extends Expr>(
  fields: OwnFields<T>,
  label: string,
  parts: readonly Expr[] = fields.args,
): T {
  let pool = constantPool;
  let key = fields.kind + label;
  for (const part of parts) {
    if (part.pool.serial > pool.serial) pool = part.pool;
    key += `#${part.id}`;
  }
  const known = pool.nodes.get(key);
  if (known) return known as T;
  chargeSizeBudget(parts.length);

  let hash = hashText(fields.kind + label);
  for (const part of parts) hash = mixHash(hash, part.hash);
  // A deposit binds all its indices, and an index is among its own free indices.
  const indices = fields.kind === "deposit" ? NO_INDICES : indicesOf(parts);
  const node = { id: nodeCount++, hash, indices, pool, ...fields } as unknown as T;
  if (node.kind === "index") Object.assign(node, { indices: [...indices, node] });
  pool.nodes.set(key, node);
  return node;
}

/** A fraction as text, for the label of a node. */
export function rationalLabel(x: Rational): string {
  return x.d === 1n ? `${x.s * x.n}` : `${x.s * x.n}/${x.d}`;
}

/** A `number` must be an integer. Other constants are given as exact fractions. */
export function constant(value: Rational | number): Constant {
  const exact = typeof value === "number" ? ratio(value) : value;
  return intern<Constant>({ kind: "constant", value: exact, args: [] }, rationalLabel(exact));
}

/** A new variable, which differs from every other whatever its name. */
export function variable(name: string, shape: readonly number[] = []): Variable {
  return {
    id: nodeCount++,
    hash: hashText(name),
    indices: NO_INDICES,
    pool: newPool(),
    kind: "variable",
    name,
    shape,
    args: [],
  };
}

export const ZERO: Expr = constant(0);
export const ONE: Expr = constant(1);

const KINDS_IN_ORDER = ["constant", "variable", "index", "element", "call", "product", "sum"];

/**
 * The order of the operands of sums and products: by kind, then by name, then by hash. It does not
 * depend on what else the process has built.
 */
export function compareOperands(a: Expr, b: Expr): number {
  if (a.kind !== b.kind) {
    return KINDS_IN_ORDER.indexOf(a.kind) - KINDS_IN_ORDER.indexOf(b.kind) || a.hash - b.hash;
  }
  if ("name" in a && "name" in b && a.name !== b.name) return a.name < b.name ? -1 : 1;
  if (a.kind === "element" && a.args[0] !== b.args[0]) return compareOperands(a.args[0], b.args[0]);
  return a.hash - b.hash || a.id - b.id;
}
