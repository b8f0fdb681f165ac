/** Forward differentiation, and the local derivatives that the other sweeps share with it. */
import {
  linearCombination,
  multiply,
  powerProduct,
  termsOf,
  type Factor,
  type Term,
} from "../graph/arithmetic.js";
import { constant, ONE, ZERO, type Expr, type Product, type Sum } from "../graph/expression.js";
import { differentiateCall } from "../graph/function-rule.js";
import { isCall, ruleOf } from "../graph/functions.js";
import { isIndexArithmetic } from "../graph/indices.js";
import {
  asPredicate,
  awayFromZero,
  less,
  mapNonzeroBranches,
  select,
  type Predicate,
} from "../graph/predicates.js";
import {
  memoisedFold,
  postorder,
  rebuild,
  tabulateBindings,
  type Bindings,
} from "../graph/traverse.js";
import { RATIONAL_ONE, times } from "../numbers/rational.js";

/** One term of the chain rule: ∂node/∂args[position] times `slope`, for a sum, product or call. */
export function chainRuleTerm(node: Expr, position: number, slope: Expr): Expr {
  if (slope === ZERO) return ZERO;
  const term = mapNonzeroBranches(slope, (branch) => partialTimes(node, position, branch));
  const isRegular = regularityOf(node, position);
  return isRegular ? select(isRegular, term, ZERO) : term;
}

const KINKED = new WeakMap<Expr, boolean>();

/** Whether abs, min or max is written in x, which may then be 0 on a whole region. */
function hasKink(x: Expr): boolean {
  const isKink = (node: Expr) =>
    node.kind === "call" && ruleOf(node.name).piecewise === "kinks" && !isIndexArithmetic(node);
  const known = KINKED.get(x) ?? postorder([x]).some(isKink);
  KINKED.set(x, known);
  return known;
}

/**
 * Outside a contact the overlap δ = max(0, −q) is 0, and so is every derivative of δᵃ, although δᵃ⁻¹
 * is infinite for a < 1. For such a power, this is the condition under which its formula holds.
 */
function regularityOf(node: Expr, position: number): Predicate | undefined {
  const base = node.args[position];
  if (node.kind === "product") {
    const { s, n, d } = node.exponents[position];
    return s > 0n && n < d && hasKink(base) ? awayFromZero(base) : undefined;
  }
  if (!isCall(node, "pow") || position > 0 || !hasKink(base)) return undefined;
  return awayFromZero(select(less(node.args[1], ONE), base, ONE));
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
 * arguments. Undefined unless the node only adds, selects, reads or stores values.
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
    case "call":
      if (node.name !== "select") return undefined;
      return select(asPredicate(node.args[0]), images[1], images[2]);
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
