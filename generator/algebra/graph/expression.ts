/**
 * The expression graph. Nodes are immutable and interned, so `===` is structural equality.
 * Build them through arithmetic.ts, functions.ts and arrays.ts, which keep the normal form.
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
  /** The loop indices that the value depends on, outermost first. */
  readonly indices: readonly Index[];
  readonly pool: Pool;
}

export interface Constant extends Node {
  readonly kind: "constant";
  readonly value: Rational;
}

/** A number, or an array if it has a shape. Two variables of one name are still two variables. */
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

/** args = [array, ...subscripts], with subscripts from 1. */
export interface Element extends Node {
  readonly kind: "element";
}

/** An array that starts at zero and receives each of its args, which are deposits. */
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

/** A node is interned with its youngest variable, so a model's graph is freed with the model. */
interface Pool {
  readonly age: number;
  readonly nodes: Map<string, Expr>;
}

let pools = 0;
const newPool = (): Pool => ({ age: pools++, nodes: new Map() });
const constantPool = newPool();
let nodeCount = 0;

function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < text.length; k++) hash = mix(hash, text.charCodeAt(k));
  return hash;
}

export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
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

function outerFirst(a: Index, b: Index): number {
  return a.indices.length - b.indices.length || compare(a, b);
}

type Fields<T> = Omit<T, "id" | "hash" | "indices" | "pool">;

/** The one node with these fields. `label` and `parts` must determine them. */
export function intern<T extends Expr>(
  fields: Fields<T>,
  label: string,
  parts: readonly Expr[] = fields.args,
): T {
  let pool = constantPool;
  let key = fields.kind + label;
  for (const part of parts) {
    if (part.pool.age > pool.age) pool = part.pool;
    key += `#${part.id}`;
  }
  const known = pool.nodes.get(key);
  if (known) return known as T;
  chargeSizeBudget(parts.length);

  const hash = parts.reduce((sum, part) => mix(sum, part.hash), hashText(fields.kind + label));
  const indices = fields.kind === "deposit" ? NO_INDICES : indicesOf(parts);
  const node = { id: nodeCount++, hash, indices, pool, ...fields } as unknown as T;
  if (node.kind === "index") Object.assign(node, { indices: [...indices, node] });
  pool.nodes.set(key, node);
  return node;
}

export function rationalLabel(x: Rational): string {
  return x.d === 1n ? `${x.s * x.n}` : `${x.s * x.n}/${x.d}`;
}

/** A number must be whole; other constants are given as exact fractions. */
export function constant(value: Rational | number): Constant {
  const exact = typeof value === "number" ? ratio(value) : value;
  return intern<Constant>({ kind: "constant", value: exact, args: [] }, rationalLabel(exact));
}

export function variable(name: string, shape: readonly number[] = []): Variable {
  const node = { id: nodeCount++, hash: hashText(name), indices: NO_INDICES, pool: newPool() };
  return { ...node, kind: "variable", name, shape, args: [] };
}

export const ZERO: Expr = constant(0);
export const ONE: Expr = constant(1);

const KINDS = ["constant", "variable", "index", "element", "call", "product", "sum"];

/** A total order that does not depend on what else the process has built. */
export function compare(a: Expr, b: Expr): number {
  if (a.kind !== b.kind) return KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || a.hash - b.hash;
  if ("name" in a && "name" in b && a.name !== b.name) return a.name < b.name ? -1 : 1;
  if (a.kind === "element" && a.args[0] !== b.args[0]) return compare(a.args[0], b.args[0]);
  return a.hash - b.hash || a.id - b.id;
}
