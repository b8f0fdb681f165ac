/** Finds the expressions that are multiples of one function, by factors that hold only parameters. */
import {
  divide,
  factorsOf,
  linearCombination,
  powerProduct,
  scale,
  splitWeight,
  termsOf,
  type Factor,
} from "../graph/arithmetic.js";
import { ONE, variable, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { memoisedFold, mentions, rebuild, substitution, variablesIn } from "../graph/traverse.js";
import { isNegative } from "../numbers/rational.js";
import { writtenSize } from "../print/formulas.js";
import { expand, exponentIn } from "./polynomial.js";
import { splitFactors } from "./terms.js";

/** A larger expression is not multiplied out. Only the factors that are written in front of it count. */
const LARGEST_EXPANDED = 400;
const MAX_TERMS = 24;

/** Some of the values, each of which is its `factor` times `shared`. */
export interface Multiples {
  readonly shared: Expr;
  readonly members: readonly { readonly position: number; readonly factor: Expr }[];
}

/** A value as content · primitive. Multiples of one function have the same primitive part. */
interface Decomposition {
  readonly content: Expr;
  readonly primitive: Expr;
}

/**
 * The groups of two or more values. The function that a group shares is written as its first member
 * is, and is not multiplied out, which could cost accuracy.
 */
export function groupMultiples(
  values: readonly Expr[],
  parameters: readonly Variable[],
): Multiples[] {
  const varies = mentions([...variablesIn(values)].filter((x) => !parameters.includes(x)));
  const { hide, reveal } = parameterSums(varies);
  const size = writtenSize();

  function decompose(x: Expr): Decomposition {
    const expanded = size(x) <= LARGEST_EXPANDED ? expand(hide(x), MAX_TERMS) : undefined;
    return expanded && expanded !== ZERO
      ? decomposeSum(expanded, varies)
      : decomposeProduct(x, varies);
  }

  const decompositions = values.map(decompose);
  const positionsByPrimitive = new Map<Expr, number[]>();
  decompositions.forEach(({ primitive }, position) => {
    positionsByPrimitive.set(primitive, [...(positionsByPrimitive.get(primitive) ?? []), position]);
  });

  /** A function and its content, if it can serve the group with this primitive part. */
  function asShared(shared: Expr, primitive: Expr): { shared: Expr; content: Expr } | undefined {
    if (shared === primitive) return { shared, content: ONE };
    const { content, primitive: own } = decompose(shared);
    // A parameter that is left in the shared function would divide the factors, and it may be 0.
    const leavesParameter = factorsOf(splitWeight(content)[1]).some(([, k]) => !isNegative(k));
    return own === primitive && !leavesParameter ? { shared, content } : undefined;
  }

  return [...positionsByPrimitive].flatMap(([primitive, positions]) => {
    if (positions.length < 2) return [];
    // Only its outermost terms may change, as what lies inside them is shared with other values.
    const first = decomposeProduct(values[positions[0]], varies).primitive;
    const found =
      asShared(first, primitive) ?? asShared(decomposeSum(first, varies).primitive, primitive);
    if (!found) return [];
    const members = positions.map((position) => ({
      position,
      factor: reveal(divide(decompositions[position].content, found.content)),
    }));
    return [{ shared: found.shared, members }];
  });
}

/** Stands a variable in for each sum of parameters, such as a + b, so that it is not multiplied out. */
function parameterSums(varies: (x: Expr) => boolean) {
  const standIns = new Map<Expr, Variable>();
  const hide = memoisedFold<Expr>((node, args) => {
    const [weight, core] = splitWeight(node);
    if (core.kind !== "sum" || varies(core) || core.indices.length > 0) return rebuild(node, args);
    const standIn = standIns.get(core) ?? variable("parameters");
    standIns.set(core, standIn);
    return scale(weight, standIn);
  });
  const reveal = (x: Expr) => substitution([...standIns].map(([sum, name]) => [name, sum]))(x);
  return { hide, reveal };
}

function decomposeProduct(x: Expr, varies: (x: Expr) => boolean): Decomposition {
  const [weight, core] = splitWeight(x);
  const [fixed, primitive] = splitFactors(core, varies);
  return { content: scale(weight, fixed), primitive };
}

/** The content is the lowest power of each parameter, and the number that makes the first weight 1. */
function decomposeSum(sum: Expr, varies: (x: Expr) => boolean): Decomposition {
  const terms = termsOf(sum);
  const bases = new Set(terms.flatMap(([, term]) => factorsOf(term).map(([base]) => base)));
  const lowestPowers = [...bases]
    .filter((base) => !varies(base))
    .map((base): Factor => {
      const exponents = terms.map(([, term]) => exponentIn(term, base));
      return [base, exponents.reduce((a, b) => (a.lt(b) ? a : b))];
    });
  const common = powerProduct(lowestPowers);
  const rest = termsOf(
    linearCombination(terms.map(([weight, term]) => [weight, divide(term, common)])),
  );
  const [[leading]] = rest;
  return {
    content: scale(leading, common),
    primitive: linearCombination(rest.map(([weight, term]) => [weight.div(leading), term])),
  };
}
