/** A block of instructions under construction, and the values that are known in it. */
import type { Expr, Index, Variable } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { Block } from "../program/block.js";
import { load, number, partOf, type Buffer, type Value } from "../program/values.js";

/** Where a variable is kept: at an offset in a buffer, or for an array in a part of it. */
export interface Slot {
  readonly buffer: Buffer;
  readonly at?: Value;
}

type Shaped = Pick<Variable, "name" | "shape">;

export function lengthOfAll(variables: readonly Shaped[]): number {
  return variables.reduce((length, { shape }) => length + sizeOf(shape), 0);
}

/** Lays variables out one after another. */
export function slotsIn(buffer: Buffer, variables: readonly Shaped[]): Slot[] {
  let end = 0;
  return variables.map(({ name, shape }) => {
    const offset = end;
    end += sizeOf(shape);
    if (shape.length === 0) return { buffer, at: number(offset) };
    return { buffer: partOf(buffer, name, offset, end - offset) };
  });
}

export interface ScopeKind {
  /** The loop index that this scope binds. */
  readonly index?: Index;
  /** Set where a routine begins: brings in a value from the routine that calls it. */
  readonly capture?: (value: Value) => Value;
  /** Seldom run, so nothing is computed outside it on its account. */
  readonly isCold?: boolean;
}

export class Scope extends Block {
  readonly values = new Map<Expr, Value>();
  readonly arrays = new Map<Expr, Buffer>();
  /** For a value that a finished array holds, the element to read in place of computing it. */
  readonly tables = new Map<Expr, Expr>();

  constructor(
    readonly level: number,
    readonly parent?: Scope,
    readonly kind: ScopeKind = {},
  ) {
    super();
  }

  /** The scope, from here outwards, in which a node has been computed. */
  find(node: Expr): Scope | undefined {
    return this.values.has(node) || this.arrays.has(node) ? this : this.parent?.find(node);
  }

  tableOf(node: Expr): Expr | undefined {
    return this.tables.get(node) ?? this.parent?.tableOf(node);
  }

  /** The outermost scope in which a node of this level can be computed. */
  home(node: Expr, level: number): Scope {
    const { index, isCold } = this.kind;
    const stays = index
      ? node.indices.includes(index)
      : this.level <= level || (isCold && level > 0);
    return stays || !this.parent ? this : this.parent.home(node, level);
  }

  /** A value of an enclosing scope, as it is seen from here. */
  reach(owner: Scope, value: Value): Value {
    if (this === owner || !this.parent || owner.level === 0) return value;
    const outer = this.parent.reach(owner, value);
    return this.kind.capture && outer.kind === "local" ? this.kind.capture(outer) : outer;
  }

  /** Makes variables known here, with the values that are now in their slots. */
  bind(variables: readonly Variable[], slots: readonly Slot[]): void {
    variables.forEach((variable, k) => {
      const { buffer, at } = slots[k];
      if (at) this.values.set(variable, this.define(load(buffer, at), variable.name));
      else this.arrays.set(variable, buffer);
    });
  }
}
