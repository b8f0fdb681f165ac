/** Forward differentiation. */
import {
  linearCombination,
  multiply,
  powerProduct,
  termsOf,
  type Term,
} from "../graph/arithmetic.js";
import { constant, ZERO, type Expr } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { whereActive } from "../graph/predicates.js";
import { memoisedFold, rebuild, wholeArrays, type Bindings } from "../graph/traverse.js";
import { times, RATIONAL_ONE } from "../numbers/rational.js";

/** ∂node/∂args[position] times `slope`, for a sum, a product or a call. */
export function chain(node: Expr, position: number, slope: Expr): Expr {
  return slope === ZERO
    ? ZERO
    : whereActive(slope, (active) => partialTimes(node, position, active));
}

function partialTimes(node: Expr, position: number, slope: Expr): Expr {
  if (node.kind === "call") return ruleOf(node.name).chain(node.args, position, slope);
  if (node.kind === "sum") return multiply(constant(node.weights[position]), slope);
  if (node.kind !== "product") return ZERO;
  // The exponent is lowered, never divided out, so no new singularity appears at zero.
  const lowered = node.exponents.map((exponent, k) =>
    k === position ? exponent.sub(1) : exponent,
  );
  return powerProduct([
    [constant(node.exponents[position]), RATIONAL_ONE],
    [slope, RATIONAL_ONE],
    ...node.args.map((arg, k) => [arg, lowered[k]] as const),
  ]);
}

/** Applies a linear map to a node that only moves or adds values, given its arguments' images. */
export function mapLinear(node: Expr, images: readonly Expr[]): Expr | undefined {
  switch (node.kind) {
    case "sum":
      return linearCombination(images.map((image, k) => [node.weights[k], image]));
    case "scatter":
      return rebuild(node, images);
    case "element":
    case "deposit":
      return rebuild(node, [images[0], ...node.args.slice(1)]);
    default:
      return undefined;
  }
}

/** The derivative along a direction, which gives each moving variable its velocity. */
export function along(direction: Bindings): (x: Expr) => Expr {
  return memoisedFold((node, slopes) => {
    if (node.kind !== "sum") {
      const linear = mapLinear(node, slopes);
      return (
        linear ?? linearCombination(slopes.map((slope, k) => [RATIONAL_ONE, chain(node, k, slope)]))
      );
    }
    // The terms of each product rule are opened, so that Leibniz's like terms meet.
    const terms = node.args.flatMap((arg, k): Term[] => {
      if (arg.kind !== "product") return [[node.weights[k], slopes[k]]];
      const varying =
        arg.args.length > 1 ? termsOf(slopes[k]) : [[RATIONAL_ONE, slopes[k]] as const];
      return varying.map(([weight, value]) => [times(node.weights[k], weight), value]);
    });
    return linearCombination(terms);
  }, wholeArrays(direction));
}
