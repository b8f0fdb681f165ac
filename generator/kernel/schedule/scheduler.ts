/** Places each operation of the lowered graph in the outermost scope that can hold it. */
import { fills, rawElement, shapeOf, tabulate } from "../../algebra/graph/arrays.js";
import {
  ZERO,
  type Deposit,
  type Expr,
  type Index,
  type Scatter,
} from "../../algebra/graph/expression.js";
import { isOneOf, LIBRARY_FUNCTIONS } from "../../algebra/graph/function-names.js";
import { PI } from "../../algebra/graph/functions.js";
import { isSubscript, sizeOf } from "../../algebra/graph/indices.js";
import { FALSE, isPredicateCall, TRUE } from "../../algebra/graph/predicates.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import {
  apply,
  load,
  number,
  read,
  valueOf,
  type Buffer,
  type Local,
  type Value,
} from "../program/values.js";
import { allValues } from "../program/walk.js";
import { Lowering } from "./lower.js";
import { Scope, type Slot } from "./scope.js";
import { isSubscriptTest, offsetIn, operatorOf, wholeIn } from "./whole-numbers.js";

/** An expression, with the shape of the array of which it is the general entry. */
export interface Wanted {
  readonly value: Expr;
  readonly shape: readonly number[];
  readonly name?: string;
}

/** Longer expressions are broken up, to keep lines readable. */
const LONGEST_INLINED = 7;

/** A leaf is written out wherever it is used, and never given a local. */
const isLeaf = (node: Expr) =>
  node.kind === "constant" || node === PI || isSubscript(node) || isSubscriptTest(node);

function leafValue(node: Expr, scope: Scope): Value {
  if (node.kind === "constant") return number(toNumber(node.value));
  if (node === PI) return number(Math.PI);
  if (node === TRUE || node === FALSE) return valueOf(node === TRUE);
  if (node.kind === "call" && isPredicateCall(node)) {
    return apply(operatorOf(node), ...node.args.map((arg) => leafValue(arg, scope)));
  }
  return { kind: "real", whole: wholeIn(node, scope) };
}

const isTable = ({ shape, args }: Scatter) =>
  shape.length > 0 && args.length === 1 && fills(shape, args[0]);

export class Scheduler {
  private readonly lowering: Lowering;
  private readonly uses = new Map<Expr, number>();
  private readonly arrayNames = new Map<Expr, string>();

  constructor(
    everything: readonly Wanted[],
    private readonly level: (x: Expr) => number,
  ) {
    const roots = everything.map(({ value, shape }) => tabulate(shape, value));
    this.lowering = new Lowering(roots, level);
    const lowered = roots.map((root) => this.lowering.lower(root));
    for (const used of [lowered, ...postorder(lowered).map(({ args }) => args)].flat()) {
      this.uses.set(used, (this.uses.get(used) ?? 0) + 1);
    }
  }

  /** Computes several things together, so that their loops can be shared. */
  compute(wanted: readonly Wanted[], scope: Scope): (Value | Buffer)[] {
    const roots = wanted.map(({ value, shape, name }) => {
      const root = this.lowering.lower(tabulate(shape, value));
      if (name && root.kind === "scatter") this.arrayNames.set(root, name);
      return root;
    });
    this.scheduleArrays(roots, scope);
    return roots.map((root, k) => {
      const { shape, name } = wanted[k];
      if (shape.length === 0) return name ? this.named(root, name, scope) : this.value(root, scope);
      if (root === ZERO) return { name: "zeros", length: sizeOf(shape), isUniform: false };
      return this.buffer(root, scope);
    });
  }

  number(value: Expr, scope: Scope): Value {
    const root = this.lowering.lower(value);
    this.scheduleArrays([root], scope);
    return this.value(root, scope);
  }

  /** Writes to the slots only after everything is computed, as they may hold the inputs. */
  store(wanted: readonly Wanted[], slots: readonly Slot[], scope: Scope): void {
    this.compute(wanted, scope).forEach((result, k) => {
      const { buffer, at } = slots[k];
      if (!("kind" in result)) scope.emit({ op: "copy", buffer, from: result });
      else if (at) scope.emit({ op: "store", buffer, at, value: result });
    });
  }

  private named(root: Expr, name: string, scope: Scope): Value {
    const home = scope.home(root, this.level(root));
    const value = this.value(root, home);
    if (value.kind === "local") value.local.name ??= name;
    if (value.kind === "local" || value.kind === "number") return value;
    const result = home.define(value, name);
    home.values.set(root, result);
    return result;
  }

  private buffer(array: Expr, scope: Scope): Buffer {
    const buffer = scope.find(array)?.arrays.get(array);
    if (!buffer) throw new Error("An array is read before it is computed.");
    return buffer;
  }

  /** The arrays that the root needs must be scheduled already. */
  private value(root: Expr, scope: Scope): Value {
    const isDone = (node: Expr) => isLeaf(node) || scope.find(node) !== undefined;
    const isStored = (node: Expr) => {
      const table = scope.tableOf(node);
      if (!table) return false;
      const home = scope.home(node, this.level(node));
      home.values.set(node, this.operation(table, home));
      return true;
    };
    for (const node of postorder([root], (met) => isDone(met) || isStored(met))) {
      const home = scope.home(node, this.level(node));
      const value = this.operation(node, home);
      const isInlined = this.uses.get(node) === 1 && allValues(value).length <= LONGEST_INLINED;
      const isPlain = value.kind === "local" || value.kind === "load";
      home.values.set(node, isInlined || isPlain ? value : home.define(value, hintFor(node)));
    }
    return this.operand(root, scope);
  }

  private operand(node: Expr, scope: Scope): Value {
    if (isLeaf(node)) return leafValue(node, scope);
    const owner = scope.find(node);
    let value = owner?.values.get(node);
    if (!owner || !value) throw new Error("A value is read before it is computed.");
    if (owner !== scope && (value.kind === "apply" || value.kind === "load")) {
      owner.values.set(node, (value = owner.define(value, hintFor(node))));
    }
    return scope.reach(owner, value);
  }

  private operation(node: Expr, scope: Scope): Value {
    if (node.kind === "element") {
      const [array, ...subscripts] = node.args;
      if (subscripts.length === 0) return this.operand(array, scope);
      return load(this.buffer(array, scope), offsetIn(shapeOf(array), subscripts, scope));
    }
    if (node.kind !== "call") throw new Error(`A ${node.kind} has no value here.`);
    if (node.name === "largest") return largestIn(this.buffer(node.args[0], scope), scope);
    const args = node.args.map((arg) => this.operand(arg, scope));
    return apply(operatorOf(node), ...args);
  }

  /** Arrays that do not need each other form a wave, in which equal loops become one. */
  private scheduleArrays(roots: readonly Expr[], scope: Scope): void {
    const depths = new Map<Expr, number>();
    const waves: Scatter[][] = [];
    for (const node of postorder(roots, (met) => scope.find(met) !== undefined)) {
      const depth = node.args.reduce((most, arg) => Math.max(most, depths.get(arg) ?? 0), 0);
      depths.set(node, node.kind === "scatter" ? depth + 1 : depth);
      if (node.kind === "scatter") (waves[depth] ??= []).push(node);
    }
    for (const wave of waves) {
      const homeOf = (array: Scatter) => scope.home(array, this.level(array));
      for (const home of new Set(wave.map(homeOf))) {
        this.scheduleWave(
          wave.filter((array) => homeOf(array) === home),
          home,
        );
      }
    }
  }

  private scheduleWave(wave: readonly Scatter[], scope: Scope): void {
    const nests = new Map<string, { loops: readonly Index[]; parts: ((inner: Scope) => void)[] }>();
    for (const array of wave) {
      const receive =
        array.shape.length === 0 ? this.total(array, scope) : this.table(array, scope);
      for (const part of array.args) {
        const key = part.loops.map(({ id }) => id).join();
        const nest = nests.get(key) ?? { loops: part.loops, parts: [] };
        nest.parts.push((inner) => receive(part, this.value(part.args[0], inner), inner));
        nests.set(key, nest);
      }
    }
    for (const { loops, parts } of nests.values()) {
      this.nest(loops, scope, (inner) => parts.forEach((part) => part(inner)));
    }
    for (const array of wave.filter(isTable)) {
      const [value, ...subscripts] = array.args[0].args;
      if (value.indices.length === subscripts.length && value.kind === "call") {
        scope.tables.set(value, rawElement(array, subscripts));
      }
    }
  }

  private total(array: Scatter, scope: Scope): Receiver {
    const local = scope.mutable("total", number(0));
    scope.values.set(array, read(local));
    return (_, value, inner) =>
      inner.emit({ op: "set", local, value: apply("+", read(local), value) });
  }

  private table(array: Scatter, scope: Scope): Receiver {
    const isUniform = scope.level === 0;
    const name = this.arrayNames.get(array) ?? (isUniform ? "table" : "work");
    const buffer: Buffer = { name, length: sizeOf(array.shape), isUniform };
    scope.arrays.set(array, buffer);
    const isListed = array.args.every(({ loops }) => loops.length === 0);
    const adds = !isListed && !isTable(array);
    if (adds) scope.emit({ op: "clear", buffer });
    return ({ args }, value, inner) => {
      const at = offsetIn(array.shape, args.slice(1), inner);
      inner.emit({ op: "store", buffer, at, value, adds });
    };
  }

  private nest(loops: readonly Index[], scope: Scope, fill: (inner: Scope) => void): void {
    if (loops.length === 0) return fill(scope);
    const [index, ...rest] = loops;
    const inner = new Scope(scope.level, scope, { index });
    const counter: Local = { name: index.name, type: "whole" };
    inner.values.set(index, read(counter));
    this.nest(rest, inner, fill);
    const [from, to] = [index.from, index.to].map((end) => wholeIn(end, scope));
    scope.emit({ op: "for", counter, from, to, body: inner.instructions });
  }
}

type Receiver = (part: Deposit, value: Value, scope: Scope) => void;

function largestIn(buffer: Buffer, scope: Scope): Value {
  const local = scope.mutable("largest", 0);
  const counter: Local = { name: "i", type: "whole" };
  const value = apply("max", read(local), apply("abs", load(buffer, read(counter))));
  const last = number(buffer.length - 1);
  scope.emit({
    op: "for",
    counter,
    from: number(0),
    to: last,
    body: [{ op: "set", local, value }],
  });
  return read(local);
}

const NAMED_AFTER_ARGUMENT = [...LIBRARY_FUNCTIONS, "sqrt"];

/** A name for a temporary, such as sin_q for sin(q). */
function hintFor(node: Expr): string | undefined {
  if (node.kind !== "call" || node.args.length !== 1 || !isOneOf(NAMED_AFTER_ARGUMENT, node.name))
    return undefined;
  const [arg] = node.args;
  return arg.kind === "variable" ? `${node.name}_${arg.name}` : undefined;
}
