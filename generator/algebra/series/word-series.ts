/** Taylor expansion in iterated integrals, whose products are shuffles. */
import { chainRuleTerm, mapLinear } from "../calculus/derivative.js";
import { linearCombination, type Term } from "../graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { multiplyBranches } from "../graph/predicates.js";
import { memoisedFold, tabulateBindings, type Bindings } from "../graph/traverse.js";
import { unshuffles, wordKey, type Word } from "./words.js";

/**
 * Given a displacement δ = Σ δ_w J_w of some variables z, returns T with F(z + δ) = Σ T(w, F) J_w.
 *
 * The chain rule holds for Stratonovich integrals. So for a node n with arguments a, and a word ur
 * whose last letter is r,
 *
 *     T(ur, n) = Σ_a Σ_(v,v′ unshuffle u) T(v, ∂n/∂a) · T(v′r, a).
 */
export function wordSeries(displacement: (word: Word) => Bindings): (word: Word, x: Expr) => Expr {
  const coefficientsByWord = new Map<string, (x: Expr) => Expr>();

  /** The function x ↦ T(word, x), which remembers its value at each node. */
  function coefficientsOf(word: Word): (x: Expr) => Expr {
    const splits = unshuffles(word.slice(0, -1));
    const lastLetter = word.slice(-1);

    /** The formula above, where `argCoefficients` holds T(word, a) for each argument a. */
    function chainRule(node: Expr, argCoefficients: readonly Expr[]): Expr {
      const terms: Term[] = [];
      node.args.forEach((arg, k) => {
        for (const [[v, vPrime], count] of splits) {
          const ofArgument =
            v.length === 0 ? argCoefficients[k] : coefficient([...vPrime, ...lastLetter], arg);
          if (ofArgument === ZERO) continue;
          const ofDerivative = coefficient(v, chainRuleTerm(node, k, ONE));
          terms.push([count, multiplyBranches(ofArgument, ofDerivative)]);
        }
      });
      return linearCombination(terms);
    }

    return memoisedFold(
      (node, argCoefficients) =>
        mapLinear(node, argCoefficients) ?? chainRule(node, argCoefficients),
      tabulateBindings(displacement(word)),
    );
  }

  /** T(word, x) */
  function coefficient(word: Word, x: Expr): Expr {
    if (word.length === 0) return x;
    const key = wordKey(word);
    const coefficients = coefficientsByWord.get(key) ?? coefficientsOf(word);
    coefficientsByWord.set(key, coefficients);
    return coefficients(x);
  }

  return coefficient;
}
