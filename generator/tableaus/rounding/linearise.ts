/** A polynomial in rounded entries, to first order in their errors, with a bound on the rest. */
import type { Expr, Product, Sum } from "../../algebra/graph/expression.js";
import { memoisedFold, postorder } from "../../algebra/graph/traverse.js";
import { preciseValue } from "../../algebra/numbers/constants.js";
import { toNumber } from "../../algebra/numbers/rational.js";
import type { RoundedEntry } from "../tableau.js";

/** If entry k is off by δ_k times its error, with |δ_k| ≤ 1: value + Σ slope_k δ_k ± remainder. */
export interface Linearisation {
  readonly value: number;
  /** In the order of the entries. */
  readonly slopes: readonly number[];
  readonly remainder: number;
}

/** What is known of one node. */
interface Local {
  readonly value: number;
  /** How far the errors of the entries can move it. It is 0 for a node that holds none. */
  readonly radius: number;
  /** Its derivative by each argument. */
  readonly partials: readonly number[];
  /** A bound on what those derivatives miss, and on the round-off of the node's own operations. */
  readonly remainder: number;
}

function localSum(node: Sum, args: readonly Local[]): Local {
  const partials = node.weights.map(toNumber);
  let value = toNumber(node.offset);
  let size = Math.abs(value);
  let radius = 0;
  args.forEach((arg, k) => {
    value += partials[k] * arg.value;
    size += Math.abs(partials[k] * arg.value);
    radius += Math.abs(partials[k]) * arg.radius;
  });
  return { value, radius, partials, remainder: (args.length + 1) * Number.EPSILON * size };
}

/** A factor that holds an entry has a natural exponent. */
function localProduct(node: Product, args: readonly Local[]): Local {
  const exponents = node.exponents.map(toNumber);
  const powers = args.map((arg, k) => arg.value ** exponents[k]);
  const partials = args.map((arg, k) => {
    const slope = exponents[k] * arg.value ** (exponents[k] - 1);
    return powers.with(k, slope).reduce((a, b) => a * b);
  });
  const factors = args.flatMap((arg, k) =>
    arg.radius > 0 ? Array<Local>(exponents[k]).fill(arg) : [{ ...arg, value: powers[k] }],
  );
  let value = 1;
  let radius = 0;
  let remainder = 0;
  for (const factor of factors) {
    const size = Math.abs(factor.value);
    remainder = remainder * size + radius * factor.radius;
    radius = radius * size + (Math.abs(value) + radius) * factor.radius;
    value *= factor.value;
  }
  remainder += factors.length * Number.EPSILON * Math.abs(value);
  return { value, radius, partials, remainder };
}

/** Differentiates in reverse mode. The function remembers values, and gives nothing for a constant. */
export function lineariser(
  entries: ReadonlyMap<Expr, RoundedEntry>,
): (polynomial: Expr) => Linearisation | undefined {
  const localOf = memoisedFold((node, args: Local[]): Local => {
    if (node.kind === "sum") return localSum(node, args);
    if (node.kind === "product") return localProduct(node, args);
    const { value, error } = entries.get(node) ?? {
      value: preciseValue(node).toNumber(),
      error: 0,
    };
    return { value, radius: error, partials: [], remainder: Number.EPSILON * Math.abs(value) };
  });
  const isExact = (node: Expr) => localOf(node).radius === 0;

  return (polynomial) => {
    if (isExact(polynomial)) return undefined;
    const adjoints = new Map([[polynomial, 1]]);
    let remainder = 0;
    for (const node of postorder([polynomial], isExact).reverse()) {
      const adjoint = adjoints.get(node) ?? 0;
      const local = localOf(node);
      remainder += Math.abs(adjoint) * local.remainder;
      node.args.forEach((arg, k) => {
        adjoints.set(arg, (adjoints.get(arg) ?? 0) + adjoint * local.partials[k]);
      });
    }
    const slopes = [...entries].map(([entry, { error }]) => (adjoints.get(entry) ?? 0) * error);
    return { value: localOf(polynomial).value, slopes, remainder };
  };
}
