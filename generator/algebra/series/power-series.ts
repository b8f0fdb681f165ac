/** Taylor coefficients of expressions whose variables are power series. */
import { chain, mapLinear } from "../calculus/derivative.js";
import { linearCombination, multiply, power, subtract, type Term } from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { asPredicate, select, whereActive } from "../graph/predicates.js";
import { memoisedFold, substitution, wholeArrays } from "../graph/traverse.js";
import { ratio } from "../numbers/rational.js";

/** The series of a function was wanted at its kink. */
export class NotSmooth extends Error {}

/** The coefficients of a variable, from the constant up. Those that are missing are 0. */
export type Series = readonly Expr[];

/** Returns the coefficient of degree n. It follows from (f∘u)′ = Σ ∂f/∂u_k · u_k′. */
export function powerSeries(
  variables: Iterable<readonly [Variable, Series]>,
): (x: Expr, n: number) => Expr {
  const given = [...variables];
  const ofDegree = (n: number) => given.map(([name, series]) => [name, series[n] ?? ZERO] as const);
  const folds = [substitution(ofDegree(0))];
  const coefficient = (x: Expr, n: number): Expr =>
    (folds[n] ??= memoisedFold(
      (node, images) => ofNode(node, images, n),
      wholeArrays(ofDegree(n)),
    ))(x);

  function ofSpecial(node: Expr, images: readonly Expr[], n: number): Expr | undefined {
    if (node.kind !== "call") return undefined;
    if (node.name === "select") {
      return select(asPredicate(coefficient(node.args[0], 0)), images[1], images[2]);
    }
    const { piecewise, taylor } = ruleOf(node.name);
    if (!piecewise && !taylor) return undefined;
    const [u, v] = node.args;
    const deciding = v === undefined ? u : subtract(u, v);
    const start = coefficient(deciding, 0);
    if (start === ZERO && taylor) {
      return coefficient(
        linearCombination(Array.from({ length: n }, (_, k) => [taylor(k + 1), power(u, k + 1)])),
        n,
      );
    }
    if (start === ZERO) throw new NotSmooth();
    return undefined;
  }

  function ofNode(node: Expr, images: readonly Expr[], n: number): Expr {
    const direct = mapLinear(node, images) ?? ofSpecial(node, images, n);
    if (direct) return direct;
    const terms: Term[] = [];
    node.args.forEach((arg, k) => {
      for (let j = 1; j <= n; j++) {
        const change = j === n ? images[k] : coefficient(arg, j);
        if (change === ZERO) continue;
        const partial = coefficient(chain(node, k, ONE), n - j);
        terms.push([ratio(j, n), whereActive(change, (active) => multiply(partial, active))]);
      }
    });
    return linearCombination(terms);
  }

  return coefficient;
}
