/**
 * Turns expressions into instructions. Each node of the lowered graph is computed once (common
 * subexpression elimination), in the outermost scope that can hold it (loop-invariant code motion).
 */
import { shapeOf, tabulate } from "../../algebra/graph/arrays.js";
import { ZERO, type Expr, type Scatter } from "../../algebra/graph/expression.js";
import { isOneOf, LIBRARY_FUNCTIONS } from "../../algebra/graph/function-names.js";
import { PI } from "../../algebra/graph/functions.js";
import { isSubscript, sizeOf } from "../../algebra/graph/indices.js";
import { FALSE, isPredicateCall, TRUE } from "../../algebra/graph/predicates.js";
import { postorder } from "../../algebra/graph/traverse.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import { isBuffer } from "../program/access.js";
import type { LoweredGraph } from "../program/program.js";
import { apply, load, number, valueOf, type Buffer, type Value } from "../program/values.js";
import { allValues } from "../program/walk.js";
import { emitArrays, emitMaxNorm, type ArrayContext } from "./array-loops.js";
import type { LevelOf } from "./levels.js";
import { Lowering } from "./lowering/lower.js";
import type { ShapedExpr } from "./plan.js";
import type { Scope, Slot } from "./scope.js";
import { isSubscriptTest, offsetIn, operatorOf, wholeValue } from "./whole-numbers.js";

/** An expression with more nodes than this gets a temporary, to keep emitted lines readable. */
const LONGEST_INLINED = 7;

/** A leaf is written out wherever it is used, and never gets a temporary. */
function isLeaf(node: Expr): boolean {
  return node.kind === "constant" || node === PI || isSubscript(node) || isSubscriptTest(node);
}

function leafValue(node: Expr, scope: Scope): Value {
  if (node.kind === "constant") return number(toNumber(node.value));
  if (node === PI) return number(Math.PI);
  if (node === TRUE || node === FALSE) return valueOf(node === TRUE);
  if (node.kind === "call" && isPredicateCall(node)) {
    return apply(operatorOf(node), ...node.args.map((arg) => leafValue(arg, scope)));
  }
  return { kind: "real", whole: wholeValue(node, scope) };
}

const NAMED_AFTER_ARGUMENT = [...LIBRARY_FUNCTIONS, "sqrt"];

/** A name such as sin_q for the temporary that holds sin(q). Most temporaries have none. */
function temporaryName(node: Expr): string | undefined {
  if (node.kind !== "call" || node.args.length !== 1) return undefined;
  const [arg] = node.args;
  if (arg.kind !== "variable" || !isOneOf(NAMED_AFTER_ARGUMENT, node.name)) return undefined;
  return `${node.name}_${arg.name}`;
}

function bufferOf(array: Expr, scope: Scope): Buffer {
  const buffer = scope.scopeOf(array)?.arrays.get(array);
  if (!buffer) throw new Error("An array is read before it is computed.");
  return buffer;
}

/** The arrays that the roots need and the scope lacks. Each stage reads only earlier stages. */
function missingArraysByStage(roots: readonly Expr[], scope: Scope): Scatter[][] {
  const stages: Scatter[][] = [];
  // For each node, how many stages must have run before the node can be read.
  const stagesNeeded = new Map<Expr, number>();
  for (const node of postorder(roots, (met) => scope.scopeOf(met) !== undefined)) {
    const stage = node.args.reduce((most, arg) => Math.max(most, stagesNeeded.get(arg) ?? 0), 0);
    if (node.kind === "scatter") {
      stages[stage] ??= [];
      stages[stage].push(node);
      stagesNeeded.set(node, stage + 1);
    } else {
      stagesNeeded.set(node, stage);
    }
  }
  return stages;
}

/** Serves all the routines of one program, so that they share what the setup computes. */
export class Scheduler {
  readonly graph: LoweredGraph;
  private readonly lowering: Lowering;
  /** How often each lowered node is used, in the whole program. */
  private readonly useCounts = new Map<Expr, number>();
  private readonly arrayNames = new Map<Expr, string>();

  /** `expressions` are all that the program may ask for. How each is lowered depends on the rest. */
  constructor(
    expressions: readonly ShapedExpr[],
    private readonly levelOf: LevelOf,
  ) {
    const roots = expressions.map(({ value, shape }) => tabulate(shape, value));
    this.lowering = new Lowering(roots, levelOf);
    const loweredRoots = roots.map((root) => this.lowering.lower(root));
    this.graph = { roots: loweredRoots, lower: (x) => this.lowering.lower(x) };
    const operands = postorder(loweredRoots).flatMap(({ args }) => args);
    for (const node of [...loweredRoots, ...operands]) {
      this.useCounts.set(node, (this.useCounts.get(node) ?? 0) + 1);
    }
  }

  /**
   * Emits the code for some expressions, together so that they can share loops. Returns a value
   * for each scalar, and a buffer for each array.
   */
  compute(expressions: readonly ShapedExpr[], scope: Scope): (Value | Buffer)[] {
    const roots = expressions.map(({ value, shape, name }) => {
      const root = this.lowering.lower(tabulate(shape, value));
      if (name && root.kind === "scatter") this.arrayNames.set(root, name);
      return root;
    });
    this.scheduleArrays(roots, scope);
    return roots.map((root, k) => {
      const { shape, name } = expressions[k];
      if (shape.length === 0) {
        return name ? this.scheduleNamed(root, name, scope) : this.scheduleScalar(root, scope);
      }
      if (root === ZERO) return { name: "zeros", length: sizeOf(shape), isUniform: false };
      return bufferOf(root, scope);
    });
  }

  /** As `compute`, for one number or predicate. */
  computeScalar(expression: Expr, scope: Scope): Value {
    const root = this.lowering.lower(expression);
    this.scheduleArrays([root], scope);
    return this.scheduleScalar(root, scope);
  }

  /** Computes all the expressions before it stores any, as the slots may hold their inputs. */
  store(expressions: readonly ShapedExpr[], slots: readonly Slot[], scope: Scope): void {
    for (const [k, result] of this.compute(expressions, scope).entries()) {
      const { buffer, at } = slots[k];
      if (isBuffer(result)) scope.emit({ op: "copy", buffer, from: result });
      else if (at) scope.store(buffer, at, result);
    }
  }

  private hoistTarget(node: Expr, scope: Scope): Scope {
    return scope.hoistTarget(node, this.levelOf(node));
  }

  /** Emits the loops for the arrays, and the sums over indices, that the roots need. */
  private scheduleArrays(roots: readonly Expr[], scope: Scope): void {
    const context: ArrayContext = {
      names: this.arrayNames,
      scheduleScalar: (node, inner) => this.scheduleScalar(node, inner),
    };
    for (const stage of missingArraysByStage(roots, scope)) {
      const targets = stage.map((array) => this.hoistTarget(array, scope));
      for (const target of new Set(targets)) {
        const arrays = stage.filter((_, k) => targets[k] === target);
        emitArrays(arrays, target, context);
      }
    }
  }

  /** Puts a scalar in a local of this name, unless it is a constant or has a named local already. */
  private scheduleNamed(root: Expr, name: string, scope: Scope): Value {
    const target = this.hoistTarget(root, scope);
    const value = this.scheduleScalar(root, target);
    if (value.kind === "number") return value;
    if (value.kind === "local") {
      value.local.name ??= name;
      return value;
    }
    const named = target.define(value, name);
    target.values.set(root, named);
    return named;
  }

  /** Emits the missing nodes under a scalar. The arrays that it reads must be scheduled already. */
  private scheduleScalar(root: Expr, scope: Scope): Value {
    const isAvailable = (node: Expr) =>
      isLeaf(node) || scope.scopeOf(node) !== undefined || this.tryLoadFromTable(node, scope);
    for (const node of postorder([root], isAvailable)) {
      const target = this.hoistTarget(node, scope);
      const value = this.operation(node, target);
      const needsTemporary = !this.canInline(node, value);
      target.values.set(node, needsTemporary ? target.define(value, temporaryName(node)) : value);
    }
    return this.operand(root, scope);
  }

  /** If a finished array holds the node's value, makes the node a load from it and returns true. */
  private tryLoadFromTable(node: Expr, scope: Scope): boolean {
    const element = scope.tableElementOf(node);
    if (!element) return false;
    const target = this.hoistTarget(node, scope);
    target.values.set(node, this.operation(element, target));
    return true;
  }

  private canInline(node: Expr, value: Value): boolean {
    if (value.kind === "local" || value.kind === "load") return true;
    return this.useCounts.get(node) === 1 && allValues(value).length <= LONGEST_INLINED;
  }

  /** The value of a node that is scheduled already, as code in this scope reads it. */
  private operand(node: Expr, scope: Scope): Value {
    if (isLeaf(node)) return leafValue(node, scope);
    const owner = scope.scopeOf(node);
    let value = owner?.values.get(node);
    if (!owner || !value) throw new Error("A value is read before it is computed.");
    // To inline a hoisted expression into an inner scope would undo the hoisting.
    if (owner !== scope && (value.kind === "apply" || value.kind === "load")) {
      value = owner.define(value, temporaryName(node));
      owner.values.set(node, value);
    }
    return scope.readFrom(owner, value);
  }

  /** The load or the operation that computes a node from its scheduled operands. */
  private operation(node: Expr, scope: Scope): Value {
    if (node.kind === "element") {
      const [array, ...subscripts] = node.args;
      if (subscripts.length === 0) return this.operand(array, scope);
      return load(bufferOf(array, scope), offsetIn(shapeOf(array), subscripts, scope));
    }
    if (node.kind !== "call") throw new Error(`A ${node.kind} has no value here.`);
    if (node.name === "largest") return emitMaxNorm(bufferOf(node.args[0], scope), scope);
    const args = node.args.map((arg) => this.operand(arg, scope));
    return apply(operatorOf(node), ...args);
  }
}
