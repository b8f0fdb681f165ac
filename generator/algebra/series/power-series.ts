/** Taylor coefficients of expressions whose variables are power series. */
import { chainRuleTerm, mapLinear } from "../calculus/derivative.js";
import { linearCombination, power, subtract, type Term } from "../graph/arithmetic.js";
import { ONE, ZERO, type Call, type Expr, type Variable } from "../graph/expression.js";
import { ruleOf } from "../graph/functions.js";
import { asPredicate, multiplyBranches, select } from "../graph/predicates.js";
import { memoisedFold, substitution, tabulateBindings, type Bindings } from "../graph/traverse.js";
import { ratio } from "../numbers/rational.js";

/** A piecewise function was to be expanded at its kink or jump, where it has no series. */
export class NotSmoothError extends Error {}

/** The coefficients of a variable, from the constant up. Those that are missing are 0. */
export type Series = readonly Expr[];

/** Returns a function that gives an expression's coefficient of degree n, and remembers it. */
export function powerSeries(
  variables: Iterable<readonly [Variable, Series]>,
): (x: Expr, n: number) => Expr {
  const given = [...variables];
  const bindingsOfDegree = (n: number): Bindings =>
    given.map(([name, series]) => [name, series[n] ?? ZERO]);
  /** For each degree, the map from an expression to its coefficient. */
  const byDegree = [substitution(bindingsOfDegree(0))];

  function coefficient(x: Expr, n: number): Expr {
    byDegree[n] ??= memoisedFold(
      (node, args) => coefficientOfNode(node, args, n),
      tabulateBindings(bindingsOfDegree(n)),
    );
    return byDegree[n](x);
  }

  /** `args` are the coefficients of degree n of the node's arguments. */
  function coefficientOfNode(node: Expr, args: readonly Expr[], n: number): Expr {
    if (node.kind !== "call") return mapLinear(node, args) ?? byChainRule(node, args, n);
    if (node.name === "select") {
      // The constant terms decide which branch is expanded.
      return select(asPredicate(coefficient(node.args[0], 0)), args[1], args[2]);
    }
    return atSingularPoint(node, n) ?? byChainRule(node, args, n);
  }

  /**
   * Undefined unless the call is expanded where the formula for its derivative fails: at 0, or for
   * min and max at a tie. There a quotient such as sinc takes its own Taylor series.
   */
  function atSingularPoint(node: Call, n: number): Expr | undefined {
    const { piecewise, taylor } = ruleOf(node.name);
    if (!piecewise && !taylor) return undefined;
    const [u, v] = node.args;
    const distance = v === undefined ? u : subtract(u, v);
    if (coefficient(distance, 0) !== ZERO) return undefined;
    if (!taylor) throw new NotSmoothError();
    const terms = Array.from({ length: n }, (_, k): Term => [taylor(k + 1), power(u, k + 1)]);
    return coefficient(linearCombination(terms), n);
  }

  /** From (f∘u)′ = Σ_k ∂f/∂u_k · u_k′, which gives n fₙ = Σ_k Σ_j j (u_k)ⱼ (∂f/∂u_k)ₙ₋ⱼ. */
  function byChainRule(node: Expr, args: readonly Expr[], n: number): Expr {
    const terms: Term[] = [];
    node.args.forEach((arg, k) => {
      for (let j = 1; j <= n; j++) {
        const ofArgument = j === n ? args[k] : coefficient(arg, j);
        if (ofArgument === ZERO) continue;
        const ofPartial = coefficient(chainRuleTerm(node, k, ONE), n - j);
        terms.push([ratio(j, n), multiplyBranches(ofArgument, ofPartial)]);
      }
    });
    return linearCombination(terms);
  }

  return coefficient;
}
