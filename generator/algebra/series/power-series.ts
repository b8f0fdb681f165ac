/** Taylor coefficients of expressions whose variables are power series. */
import { linearCombination, multiply, power, subtract, type Term } from "../graph/arithmetic.js";
import { chain, mapLinear } from "../calculus/derivative.js";
import { ONE, ZERO, type Expr, type Variable } from "../graph/expression.js";
import { FUNCTIONS, select, whereActive } from "../graph/functions.js";
import { ratio } from "../numbers/rational.js";
import { memoisedFold, substitution, wholeArrays } from "../graph/traverse.js";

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
    const { piecewise, taylor } = FUNCTIONS[node.name];
    if (!piecewise && !taylor) return undefined;
    const [u, v] = node.args;
    const deciding = ["min", "max"].includes(node.name) ? subtract(u, v) : u;
    const start = coefficient(deciding, 0);
    if (start === ZERO && taylor) {
      return coefficient(
        linearCombination(Array.from({ length: n }, (_, k) => [taylor(k + 1), power(u, k + 1)])),
        n,
      );
    }
    if (start === ZERO) throw new NotSmooth();
    return node.name === "select" ? select(start, images[1], images[2]) : undefined;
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
