/** Linear operations on an expression, carried through its sums, loops and constant factors. */
import { mapLinear } from "../calculus/derivative.js";
import {
  factorsOf,
  linearCombination,
  multiply,
  powerProduct,
  sumOf,
  termsOf,
} from "../graph/arithmetic.js";
import { total } from "../graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../graph/expression.js";
import { equalsOne } from "../numbers/rational.js";

type Test = (x: Expr) => boolean;

/** The factors of a core that fail a test, and those that pass it. */
export function splitFactors(core: Expr, test: Test): [failing: Expr, passing: Expr] {
  const part = (passes: boolean) =>
    powerProduct(factorsOf(core).filter(([base]) => test(base) === passes));
  return [part(false), part(true)];
}

/** The linear map that takes each moving term to f(term), and constants to 0. */
export function termwise(moves: Test, f: (term: Expr) => Expr): (x: Expr) => Expr {
  const known = new Map<Expr, Expr>();
  const map = (x: Expr): Expr => {
    const image = known.get(x) ?? imageOf(x);
    known.set(x, image);
    return image;
  };
  function imageOf(x: Expr): Expr {
    if (x.kind === "deposit") return mapLinear(x, [map(x.args[0])]) ?? x;
    if (!moves(x)) return ZERO;
    if (x.kind === "sum" || x.kind === "scatter") return mapLinear(x, x.args.map(map)) ?? x;
    if (x.kind === "element" && x.args[0].kind === "scatter")
      return mapLinear(x, [map(x.args[0])]) ?? x;
    const [fixed, moving] = splitFactors(x, moves);
    return fixed === ONE ? f(x) : multiply(fixed, map(moving));
  }
  return map;
}

/**
 * Σ_k weight · x, with the sum moved inside all that moves. So Σ_k w_k Σ_i e(k, i) g(y_i) becomes
 * Σ_i (Σ_k w_k e(k, i)) g(y_i), whose inner sum is formed once a step.
 */
export function innermostTotal(k: Index, weight: Expr, x: Expr, moves: Test): Expr {
  const parts = termsOf(x).map(([size, core]) => {
    const [fixed, moving] = splitFactors(core, (base) => moves(base) || !base.indices.includes(k));
    const inner = multiply(weight, fixed);
    const [outside, rest] = splitFactors(moving, (base) => base.indices.includes(k));
    if (rest === ONE) return multiply(constant(size), total([k], inner), outside);
    const [[base, exponent], ...others] = factorsOf(rest);
    const opened =
      others.length === 0 && equalsOne(exponent) ? openedTotal(k, inner, base, moves) : undefined;
    return opened && multiply(constant(size), opened, outside);
  });
  const stuck = linearCombination(termsOf(x).filter((_, n) => !parts[n]));
  return sumOf([...parts.flatMap((part) => part ?? []), total([k], multiply(weight, stuck))]);
}

function openedTotal(k: Index, weight: Expr, x: Expr, moves: Test): Expr | undefined {
  if (x.kind === "sum") return innermostTotal(k, weight, x, moves);
  const [array] = x.args;
  if (x.kind !== "element" || array.kind !== "scatter" || array.args.length > 1) return undefined;
  const [{ loops, args }] = array.args;
  const inner = loops.filter((loop) => !x.indices.includes(loop));
  const isPlainSum =
    inner.every((loop) => !loop.indices.includes(k)) && total(inner, args[0]) === x;
  return isPlainSum ? total(inner, innermostTotal(k, weight, args[0], moves)) : undefined;
}
