/**
 * ∇G_w from the series of the flow, with no derivative of G_w itself.
 *
 * The flow is Z = z + Σ F_v(z) J_v, where F_ur is the coefficient of J_u in f_r(Z). Also
 * Z − z = V(ẑ) = (∂S/∂p, −∂S/∂q), and z = ẑ − ((1 − α) V_q, α V_p). So V_w is the coefficient of
 * J_w in Σ F_v(z) J_v, which needs only the V of shorter words. Its size grows as a power of the
 * word's length, where for a general α that of the direct gradient grows exponentially.
 */
import { linearCombination, negate, scale } from "../../algebra/graph/arithmetic.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { pairUp, type Vector } from "../../algebra/linear/vector.js";
import type { Rational } from "../../algebra/numbers/rational.js";
import { wordSeries } from "../../algebra/series/word-series.js";
import { unshuffles, type Word } from "../../algebra/series/words.js";

/** `slopesOf` gives ∇G of a shorter word, by the coordinates and then the momenta of `z`. */
export function slopesFromFlow(
  z: readonly Variable[],
  alpha: Rational,
  slopesOf: (word: Word) => Vector,
): (word: Word) => Expr[] {
  const pairs = z.length / 2;
  const turned = (slopes: Vector) => [
    ...slopes.slice(pairs),
    ...slopes.slice(0, pairs).map(negate),
  ];

  const F = (word: Word): Expr[] =>
    turned(slopesOf(word.slice(-1))).map((f) => alongFlow(word.slice(0, -1), f));
  const alongFlow = wordSeries((word) => pairUp(z, F(word)));
  const atStart = wordSeries((word) => {
    const back = turned(slopesOf(word)).map((V, k) =>
      scale(k < pairs ? alpha.sub(1) : alpha.neg(), V),
    );
    return pairUp(z, back);
  });

  return (word) => {
    const splits = unshuffles(word).filter(([[, v]]) => v.length > 0);
    const parts = splits.map(([[u, v], count]) => F(v).map((x) => [count, atStart(u, x)] as const));
    const V = z.map((_, k) => linearCombination(parts.map((part) => part[k])));
    return turned(V).map(negate);
  };
}
