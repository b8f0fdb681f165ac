/** Taylor expansion in iterated integrals, whose products are shuffles. */
import { linearCombination, multiply, type Term } from "../graph/arithmetic.js";
import { chain, mapLinear } from "../calculus/derivative.js";
import { ONE, ZERO, type Expr } from "../graph/expression.js";
import { whereActive } from "../graph/predicates.js";
import { memoisedFold, wholeArrays, type Bindings } from "../graph/traverse.js";
import { keyOf, unshuffles, type Word } from "./words.js";

/**
 * Given a displacement δ = Σ δ_w J_w of some variables z, returns T with F(z + δ) = Σ T(w, F) J_w.
 *
 * The chain rule holds for Stratonovich integrals, so for a node n with arguments a,
 *
 *     T(ur, n) = Σ_a Σ_(v,v′ unshuffle u) T(v, ∂n/∂a) · T(v′r, a).
 */
export function wordSeries(displacement: (word: Word) => Bindings): (word: Word, x: Expr) => Expr {
  const folds = new Map<string, (x: Expr) => Expr>();

  function foldFor(word: Word): (x: Expr) => Expr {
    const splits = unshuffles(word.slice(0, -1));
    return memoisedFold(
      (node, images) => {
        const linear = mapLinear(node, images);
        if (linear) return linear;
        const terms: Term[] = [];
        node.args.forEach((arg, k) => {
          for (const [[outer, rest], count] of splits) {
            const change =
              outer.length === 0 ? images[k] : coefficient([...rest, ...word.slice(-1)], arg);
            if (change === ZERO) continue;
            const partial = coefficient(outer, chain(node, k, ONE));
            terms.push([count, whereActive(change, (active) => multiply(partial, active))]);
          }
        });
        return linearCombination(terms);
      },
      wholeArrays(displacement(word)),
    );
  }

  function coefficient(word: Word, x: Expr): Expr {
    if (word.length === 0) return x;
    const fold = folds.get(keyOf(word)) ?? foldFor(word);
    folds.set(keyOf(word), fold);
    return fold(x);
  }

  return coefficient;
}
