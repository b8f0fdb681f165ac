/** Walks over the graph. None recurses, so that deep expressions cannot overflow the stack. */
import { linearCombination, powerProduct, type Term } from "./arithmetic.js";
import { deposit, element, scatter, tabulate } from "./arrays.js";
import { ONE, type Deposit, type Expr, type Index, type Variable } from "./expression.js";
import { call } from "./functions.js";

/**
 * The nodes under the roots, each once and after its arguments. The walk neither lists nor enters
 * a node for which `skip` is true.
 */
export function postorder(roots: readonly Expr[], skip?: (node: Expr) => boolean): Expr[] {
  const order: Expr[] = [];
  const seen = new Set<Expr>();
  const stack: { node: Expr; nextArg: number }[] = [];
  const enter = (node: Expr) => {
    if (seen.has(node)) return;
    seen.add(node);
    if (!skip?.(node)) stack.push({ node, nextArg: 0 });
  };
  for (const root of roots) {
    enter(root);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      if (top.nextArg < top.node.args.length) {
        enter(top.node.args[top.nextArg]);
        top.nextArg++;
      } else {
        order.push(top.node);
        stack.pop();
      }
    }
  }
  return order;
}

/**
 * A function of expressions that is defined bottom-up: `combine` gets a node and the results for
 * its arguments. Each result is computed once and stored in `known`, which may start with some.
 */
export function memoisedFold<T>(
  combine: (node: Expr, args: T[]) => T,
  known = new Map<Expr, T>(),
): (root: Expr) => T {
  const resultOf = (node: Expr) => known.get(node) as T;
  return (root) => {
    if (known.has(root)) return resultOf(root);
    for (const node of postorder([root], (other) => known.has(other))) {
      known.set(node, combine(node, node.args.map(resultOf)));
    }
    return resultOf(root);
  };
}

/** The node's operation on other arguments, in normal form. */
export function rebuild(node: Expr, args: readonly Expr[]): Expr {
  if (args.every((arg, k) => arg === node.args[k])) return node;
  switch (node.kind) {
    case "sum":
      return linearCombination([
        [node.offset, ONE],
        ...args.map((arg, k): Term => [node.weights[k], arg]),
      ]);
    case "product":
      return powerProduct(args.map((arg, k) => [arg, node.exponents[k]]));
    case "call":
      return call(node.name, ...args);
    case "element":
      return element(args[0], args.slice(1));
    case "deposit":
      return deposit(node.loops, args.slice(1), args[0]);
    case "scatter":
      return scatter(node.shape, args as readonly Deposit[]);
    default:
      return node;
  }
}

/** Values for variables. An array's value is written for its general entry. */
export type Bindings = Iterable<readonly [Variable, Expr]>;

/** The node that stands for each bound variable: for an array, the whole array of its values. */
export function tabulateBindings(bindings: Bindings): Map<Expr, Expr> {
  return new Map([...bindings].map(([name, value]) => [name, tabulate(name.shape, value)]));
}

/**
 * Replaces variables by their values, all at once. Reuse the function: it remembers its results.
 */
export function substitution(bindings: Bindings): (x: Expr) => Expr {
  return memoisedFold(rebuild, tabulateBindings(bindings));
}

/** Replaces the first node of each pair by the second, wherever it occurs. */
export function replacement(pairs: Iterable<readonly [Expr, Expr]>): (x: Expr) => Expr {
  return memoisedFold(rebuild, new Map(pairs));
}

/** The variables that are written in some expressions. */
export function variablesIn(roots: readonly Expr[]): Set<Variable> {
  return new Set(postorder(roots).filter((node) => node.kind === "variable"));
}

/** A test of whether any of the variables is written in an expression, even if it cancels there. */
export function mentions(variables: Iterable<Variable>): (x: Expr) => boolean {
  const wanted = new Set<Expr>(variables);
  return memoisedFold((node, args) => wanted.has(node) || args.includes(true));
}

/** Whether x is written with no variable, as √3/6 is. */
export function isConstantExpression(x: Expr): boolean {
  return variablesIn([x]).size === 0;
}

/** Gives values to some free indices. A sum that binds an index of the same name is left alone. */
export function atIndices(indices: readonly Index[], values: readonly Expr[]): (x: Expr) => Expr {
  const known = new Map<Expr, Expr>(indices.map((loop, k) => [loop, values[k]]));
  return (x) => {
    const image = (node: Expr) => known.get(node) ?? node;
    for (const node of postorder([x], (other) => known.has(other) || other.indices.length === 0)) {
      known.set(node, rebuild(node, node.args.map(image)));
    }
    return image(x);
  };
}
