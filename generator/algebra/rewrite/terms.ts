/** Linear operations on an expression, carried through its sums, loops and constant factors. */
import { mapLinear } from "../calculus/derivative.js";
import {
  factorsOf,
  linearCombination,
  multiply,
  powerProduct,
  sumOf,
  termsOf,
  type Term,
} from "../graph/arithmetic.js";
import { sumOverLoops } from "../graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../graph/expression.js";
import { equalsOne } from "../numbers/rational.js";

type Test = (x: Expr) => boolean;

/**
 * Splits an expression that has no weight into the product of the factors that fail a test, and the
 * rest.
 */
export function splitFactors(core: Expr, test: Test): [failing: Expr, passing: Expr] {
  const factors = factorsOf(core);
  const failing = powerProduct(factors.filter(([base]) => !test(base)));
  const passing = powerProduct(factors.filter(([base]) => test(base)));
  return [failing, passing];
}

/**
 * Extends f linearly, with all that does not vary as coefficients. f gets each term whose factors
 * all vary, and a term that does not vary at all maps to 0.
 */
export function termwise(varies: Test, f: (term: Expr) => Expr): (x: Expr) => Expr {
  const known = new Map<Expr, Expr>();

  function imageOf(x: Expr): Expr {
    const image = known.get(x) ?? computeImage(x);
    known.set(x, image);
    return image;
  }

  function computeImage(x: Expr): Expr {
    if (x.kind === "deposit") return mapLinear(x, [imageOf(x.args[0])]) ?? x;
    if (!varies(x)) return ZERO;
    if (x.kind === "sum" || x.kind === "scatter") return mapLinear(x, x.args.map(imageOf)) ?? x;
    if (x.kind === "element" && x.args[0].kind === "scatter") {
      return mapLinear(x, [imageOf(x.args[0])]) ?? x;
    }
    const [coefficient, term] = splitFactors(x, varies);
    return coefficient === ONE ? f(x) : multiply(coefficient, imageOf(term));
  }

  return imageOf;
}

/**
 * Σ_k weight · x, with the sum over k moved inside all that varies. So Σ_k w_k Σ_i e(k, i) g(y_i)
 * becomes Σ_i (Σ_k w_k e(k, i)) g(y_i), whose inner sum is formed once a step.
 */
export function moveSumInward(k: Index, weight: Expr, x: Expr, varies: Test): Expr {
  const reordered: Expr[] = [];
  const others: Term[] = [];
  for (const term of termsOf(x)) {
    const sum = sumInsideTerm(k, weight, term, varies);
    if (sum) reordered.push(sum);
    else others.push(term);
  }
  return sumOf([...reordered, sumOverLoops([k], multiply(weight, linearCombination(others)))]);
}

/** Undefined if the factors that both vary and hold k are anything but one sum. */
function sumInsideTerm(
  k: Index,
  weight: Expr,
  [coefficient, core]: Term,
  varies: Test,
): Expr | undefined {
  const holdsK = (base: Expr) => base.indices.includes(k);
  const [fixedWithK, rest] = splitFactors(core, (base) => varies(base) || !holdsK(base));
  const innerWeight = multiply(weight, fixedWithK);
  const [withoutK, varyingWithK] = splitFactors(rest, holdsK);
  if (varyingWithK === ONE)
    return multiply(constant(coefficient), sumOverLoops([k], innerWeight), withoutK);

  const factors = factorsOf(varyingWithK);
  const [base, exponent] = factors[0];
  if (factors.length > 1 || !equalsOne(exponent)) return undefined;
  const sum = sumInsideSum(k, innerWeight, base, varies);
  return sum && multiply(constant(coefficient), sum, withoutK);
}

/** Undefined unless x is a sum of terms, or a sum over loops whose bounds do not hold k. */
function sumInsideSum(k: Index, weight: Expr, x: Expr, varies: Test): Expr | undefined {
  if (x.kind === "sum") return moveSumInward(k, weight, x, varies);
  const [array] = x.args;
  if (x.kind !== "element" || array.kind !== "scatter" || array.args.length > 1) return undefined;
  const { loops, args } = array.args[0];
  const [summand] = args;
  const summed = loops.filter((loop) => !x.indices.includes(loop));
  if (summed.some((loop) => loop.indices.includes(k)) || sumOverLoops(summed, summand) !== x) {
    return undefined;
  }
  return sumOverLoops(summed, moveSumInward(k, weight, summand, varies));
}
