/** Gradients, with respect to numbers and arrays alike. */
import { sumOf } from "../graph/arithmetic.js";
import { deposit, element, scatter, shapeOf, total } from "../graph/arrays.js";
import { ONE, ZERO, type Deposit, type Expr, type Variable } from "../graph/expression.js";
import { axesOf } from "../graph/indices.js";
import { mentions, postorder } from "../graph/traverse.js";
import { along, chain } from "./derivative.js";

/** The general entry of ∂x/∂v for each variable v. x has no free index. */
export type Gradient = (x: Expr) => Expr[];

/** Up to here, repeated forward derivatives share more than repeated reverse sweeps do. */
const MOST_FORWARD_VARIABLES = 6;

export function gradientIn(variables: readonly Variable[]): Gradient {
  if (variables.length <= MOST_FORWARD_VARIABLES && variables.every((v) => v.shape.length === 0)) {
    const partials = variables.map((v) => along([[v, ONE]]));
    return (x) => partials.map((partial) => partial(x));
  }
  const isActive = mentions(variables);
  const known = new Map<Expr, Expr[]>();
  return (x) => {
    const gradient = known.get(x) ?? reverseSweep(x, variables, isActive);
    known.set(x, gradient);
    return gradient;
  };
}

class Contributions<T> extends Map<Expr, T[]> {
  add(node: Expr, contribution: T): void {
    const list = this.get(node) ?? [];
    list.push(contribution);
    this.set(node, list);
  }
}

function reverseSweep(root: Expr, variables: readonly Variable[], isActive: (x: Expr) => boolean) {
  const ofNumbers = new Contributions<Expr>();
  const ofArrays = new Contributions<Deposit>();
  const adjointArray = (array: Expr) => scatter(shapeOf(array), ofArrays.get(array) ?? []);

  /** Hands a node's adjoint on to its arguments, inside the given loops. */
  function pass(node: Expr, loops: Deposit["loops"], local: Contributions<Expr>): void {
    const adjoint = sumOf(local.get(node) ?? []);
    if (adjoint === ZERO) return;
    if (node.kind === "element") {
      ofArrays.add(node.args[0], deposit(loops, node.args.slice(1), adjoint));
    } else {
      node.args.forEach((arg, k) => isActive(arg) && local.add(arg, chain(node, k, adjoint)));
    }
  }

  function passThroughLoops({ loops, args: [value, ...subscripts] }: Deposit, adjoint: Expr): void {
    const local = new Contributions<Expr>([[value, [element(adjoint, subscripts)]]]);
    const inside = postorder([value], (node) => node.indices.length === 0 || !isActive(node));
    for (const node of inside.reverse()) pass(node, loops, local);
    for (const [node, parts] of local) {
      if (node.indices.length === 0) ofNumbers.add(node, total(loops, sumOf(parts)));
    }
  }

  ofNumbers.add(root, ONE);
  for (const node of postorder([root], (met) => !isActive(met)).reverse()) {
    if (node.kind === "scatter") {
      const adjoint = adjointArray(node);
      for (const part of node.args.filter(isActive)) passThroughLoops(part, adjoint);
    } else if (node.indices.length === 0) pass(node, [], ofNumbers);
  }
  return variables.map((v) =>
    v.shape.length === 0
      ? sumOf(ofNumbers.get(v) ?? [])
      : element(adjointArray(v), axesOf(v.shape)),
  );
}
