/** Gradients with respect to scalars and arrays alike, in forward or in reverse mode. */
import { sumOf } from "../graph/arithmetic.js";
import { deposit, element, scatter, shapeOf, sumOverLoops } from "../graph/arrays.js";
import {
  ONE,
  ZERO,
  type Deposit,
  type Expr,
  type Index,
  type Variable,
} from "../graph/expression.js";
import { axesOf } from "../graph/indices.js";
import { nonzeroBranchOf, select, type Predicate } from "../graph/predicates.js";
import { mentions, postorder } from "../graph/traverse.js";
import { chainRuleTerm, derivativeAlong } from "./derivative.js";

/** The general entry of ∂x/∂v for each variable v. x has no free index. */
export type Gradient = (x: Expr) => Expr[];

/**
 * For up to this many scalars, higher derivatives share more nodes in forward mode than in reverse.
 */
const MAX_FORWARD_VARIABLES = 6;

/** Reuse the function: it remembers its results. */
export function gradientIn(variables: readonly Variable[]): Gradient {
  if (variables.length <= MAX_FORWARD_VARIABLES && variables.every((v) => v.shape.length === 0)) {
    const partials = variables.map((v) => derivativeAlong([[v, ONE]]));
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

/** For each node, the terms of its adjoint ∂root/∂node that have been found so far. */
class AdjointTerms<T> extends Map<Expr, T[]> {
  add(node: Expr, term: T): void {
    const terms = this.get(node) ?? [];
    terms.push(term);
    this.set(node, terms);
  }

  of(node: Expr): T[] {
    return this.get(node) ?? [];
  }
}

/**
 * The terms of an adjoint, added up. If each comes from a branch that may not be taken, there is a
 * sum for each branch, so that the chain rule cannot multiply a NaN by that branch's 0.
 */
function sumsByBranch(terms: readonly Expr[]): Expr[] {
  const branches = new Map<Predicate, Expr[]>();
  for (const term of terms) {
    const branch = nonzeroBranchOf(term);
    if (!branch) return [sumOf(terms)];
    branches.set(branch.condition, [...(branches.get(branch.condition) ?? []), branch.value]);
  }
  return [...branches].flatMap(([condition, values]) =>
    sumsByBranch(values).map((sum) => select(condition, sum, ZERO)),
  );
}

/** `isActive` says whether a node holds any of the variables. */
function reverseSweep(
  root: Expr,
  variables: readonly Variable[],
  isActive: (x: Expr) => boolean,
): Expr[] {
  const scalarAdjoints = new AdjointTerms<Expr>();
  const arrayAdjoints = new AdjointTerms<Deposit>();
  const adjointOfArray = (array: Expr) => scatter(shapeOf(array), arrayAdjoints.of(array));

  /**
   * Adds the adjoint of a scalar node, which stands inside these loops, to those of its arguments.
   */
  function propagate(node: Expr, loops: readonly Index[], adjoints: AdjointTerms<Expr>): void {
    const terms = adjoints.of(node).filter((term) => term !== ZERO);
    if (terms.length === 0) return;
    if (node.kind === "element") {
      const [array, ...subscripts] = node.args;
      arrayAdjoints.add(array, deposit(loops, subscripts, sumOf(terms)));
      return;
    }
    for (const adjoint of sumsByBranch(terms)) {
      node.args.forEach((arg, k) => {
        if (isActive(arg)) adjoints.add(arg, chainRuleTerm(node, k, adjoint));
      });
    }
  }

  /** Sweeps the body of a deposit's loops. A node from outside them gets the sum over the loops. */
  function propagateThroughDeposit({ loops, args }: Deposit, arrayAdjoint: Expr): void {
    const [value, ...subscripts] = args;
    const adjoints = new AdjointTerms<Expr>();
    adjoints.add(value, element(arrayAdjoint, subscripts));
    const body = postorder([value], (node) => node.indices.length === 0 || !isActive(node));
    for (const node of body.reverse()) propagate(node, loops, adjoints);
    for (const [node, terms] of adjoints) {
      if (node.indices.length === 0) scalarAdjoints.add(node, sumOverLoops(loops, sumOf(terms)));
    }
  }

  scalarAdjoints.add(root, ONE);
  const activeNodes = postorder([root], (node) => !isActive(node));
  for (const node of activeNodes.reverse()) {
    if (node.kind === "scatter") {
      const adjoint = adjointOfArray(node);
      for (const part of node.args.filter(isActive)) propagateThroughDeposit(part, adjoint);
    } else if (node.indices.length === 0) {
      propagate(node, [], scalarAdjoints);
    }
  }
  return variables.map((v) => {
    if (v.shape.length === 0) return sumOf(scalarAdjoints.of(v));
    return element(adjointOfArray(v), axesOf(v.shape));
  });
}
