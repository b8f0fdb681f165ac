/** Forward differentiation, and the local derivatives that the other sweeps share with it. */
import {
  linearCombination,
  multiply,
  powerProduct,
  termsOf,
  type Factor,
  type Term,
} from "../graph/arithmetic.js";
import { constant, ZERO, type Expr, type Product, type Sum } from "../graph/expression.js";
import { differentiateCall } from "../graph/function-rule.js";
import { ruleOf } from "../graph/functions.js";
import { mapNonzeroBranches } from "../graph/predicates.js";
import { memoisedFold, rebuild, tabulateBindings, type Bindings } from "../graph/traverse.js";
import { times, RATIONAL_ONE } from "../numbers/rational.js";

/** One term of the chain rule: ∂node/∂args[position] times `slope`, for a sum, product or call. */
export function chainRuleTerm(node: Expr, position: number, slope: Expr): Expr {
  if (slope === ZERO) return ZERO;
  return mapNonzeroBranches(slope, (branch) => partialTimes(node, position, branch));
}

function partialTimes(node: Expr, position: number, slope: Expr): Expr {
  switch (node.kind) {
    case "call":
      return differentiateCall(ruleOf(node.name), node.args, position, slope);
    case "sum":
      return multiply(constant(node.weights[position]), slope);
    case "product":
      return differentiateProduct(node, position, slope);
    default:
      return ZERO;
  }
}

/** The exponent is lowered, and the base never divided out, so no new singularity appears at 0. */
function differentiateProduct({ args, exponents }: Product, position: number, slope: Expr): Expr {
  const factors = args.map((arg, k): Factor => {
    return [arg, k === position ? exponents[k].sub(1) : exponents[k]];
  });
  return powerProduct([
    [constant(exponents[position]), RATIONAL_ONE],
    [slope, RATIONAL_ONE],
    ...factors,
  ]);
}

/**
 * The image of a node under a linear map that takes constants to 0, given the images of its
 * arguments. Undefined unless the node only adds, reads or stores values.
 */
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

/**
 * The directional derivative. `direction` gives the velocity of each variable that is not fixed.
 */
export function derivativeAlong(direction: Bindings): (x: Expr) => Expr {
  return memoisedFold(derivativeOfNode, tabulateBindings(direction));
}

/** `slopes` are the derivatives of the node's arguments. */
function derivativeOfNode(node: Expr, slopes: readonly Expr[]): Expr {
  if (node.kind === "sum") return derivativeOfSum(node, slopes);
  return (
    mapLinear(node, slopes) ??
    linearCombination(slopes.map((slope, k) => [RATIONAL_ONE, chainRuleTerm(node, k, slope)]))
  );
}

/**
 * The sums that the product rule gives are flattened, so that like terms of Leibniz's rule merge.
 */
function derivativeOfSum({ args, weights }: Sum, slopes: readonly Expr[]): Expr {
  const terms = args.flatMap((arg, k): Term[] => {
    const usedProductRule = arg.kind === "product" && arg.args.length > 1;
    if (!usedProductRule) return [[weights[k], slopes[k]]];
    return termsOf(slopes[k]).map(([weight, value]) => [times(weights[k], weight), value]);
  });
  return linearCombination(terms);
}
