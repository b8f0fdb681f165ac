/**
 * ∇G_w from the series of the flow, with no derivative of G_w itself.
 *
 * The flow is Z = z + Σ F_v(z) J_v, where F_ur is the coefficient of J_u in f_r(Z). Also
 * Z − z = V(ẑ) = (∂S/∂p, −∂S/∂q), and z = ẑ − ((1 − α) V_q, α V_p). So V_w is the coefficient of
 * J_w in Σ F_v(z) J_v, which needs only the V of shorter words. Its size grows as a power of the
 * word's length, where for a general α that of the direct gradient grows exponentially.
 */
import { linearCombination, negate, scale, type Term } from "../../algebra/graph/arithmetic.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import type { Rational } from "../../algebra/numbers/rational.js";
import { wordSeries } from "../../algebra/series/word-series.js";
import { unshuffles, type Word } from "../../algebra/series/words.js";

/** `gradientOf` gives ∇G of a shorter word, by the coordinates and then the momenta of `z`. */
export function gradientFromFlow(
  z: readonly Variable[],
  alpha: Rational,
  gradientOf: (word: Word) => Vector,
): (word: Word) => Expr[] {
  const pairs = z.length / 2;

  /** (a, b) ↦ (b, −a), which takes a gradient to its Hamiltonian vector field. */
  function timesJ(vector: Vector): Expr[] {
    return [...vector.slice(pairs), ...vector.slice(0, pairs).map(negate)];
  }

  /** F_word */
  function flowCoefficient(word: Word): Expr[] {
    const field = timesJ(gradientOf(word.slice(-1)));
    return field.map((component) => coefficientAtEnd(word.slice(0, -1), component));
  }

  /** The coefficient of J_word in z − ẑ. */
  function offsetOfStart(word: Word): Expr[] {
    const V = timesJ(gradientOf(word));
    return V.map((component, k) => scale(k < pairs ? alpha.sub(1) : alpha.neg(), component));
  }

  // The coefficient of J_word in a function of Z, expanded about z, and in one of z, about ẑ.
  const coefficientAtEnd = wordSeries((word) => pairUp(z, flowCoefficient(word)));
  const coefficientAtStart = wordSeries((word) => pairUp(z, offsetOfStart(word)));

  return (word) => {
    const splits = unshuffles(word).filter(([[, v]]) => v.length > 0);
    const terms = splits.map(([[u, v], count]) =>
      flowCoefficient(v).map((component): Term => [count, coefficientAtStart(u, component)]),
    );
    const V = z.map((_, k) => linearCombination(terms.map((term) => term[k])));
    return timesJ(V).map(negate);
  };
}
