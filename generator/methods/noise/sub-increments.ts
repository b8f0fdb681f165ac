/**
 * Any iterated integrals, as those of a piecewise-linear path. Its pieces form a Brownian bridge to
 * a ΔW that is drawn first, so clipping ΔW shifts them all equally. Normals restore the variance
 * that straight pieces lack in J_rs, J_0r and J_00r.
 */
import {
  add,
  divide,
  half,
  multiply,
  power,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { wordKey, wordName, type Word } from "../../algebra/series/words.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { LegendreCoefficients } from "./coefficients.js";
import { isArea, isGaussian, noisesIn } from "./words.js";

const integralName = (word: Word) => `J_${wordName(word)}`;
/** The part of ΔW_r that the pieces so far have not covered. */
const restName = (r: number) => `rest${r}`;

/** The non-empty prefixes of the words, each once. */
function prefixesOf(words: readonly Word[]): Word[] {
  const prefixes = words.flatMap((word) => word.map((_, k) => word.slice(0, k + 1)));
  return [...new Map(prefixes.map((prefix) => [wordKey(prefix), prefix])).values()];
}

/**
 * J_w after one more straight piece, with the increments δ. By Chen's identity that is the sum over
 * w = uv of J_u Π δ_v / |v|!, which is evaluated here by Horner's rule.
 */
function afterPiece(word: Word, J: (prefix: Word) => Expr, delta: (letter: number) => Expr): Expr {
  let sum = ONE;
  for (const [j, letter] of word.entries()) {
    const inherited = scale(ratio(1, word.length - j), multiply(sum, delta(letter)));
    sum = add(J(word.slice(0, j + 1)), inherited);
  }
  return sum;
}

/** What the Brownian bridges over the pieces, each of this duration, add to each word. */
function tailsOf(
  builder: ProcedureBuilder,
  words: readonly Word[],
  h: Expr,
  duration: Expr,
): Expr[] {
  const drawn = new Map<string, Expr>();
  function normalOf(word: Word): Expr {
    const name = `tail_${wordName(word)}`;
    const normal = drawn.get(name) ?? builder.draw([variable(name)])[0];
    drawn.set(name, normal);
    return normal;
  }
  return words.map((word) => {
    if (isArea(word)) return multiply(half(squareRoot(multiply(h, duration))), normalOf(word));
    if (!isGaussian(word)) return ZERO;
    const deviation = multiply(duration, squareRoot(scale(ratio(1, 12), h)));
    if (word.length === 2) return multiply(deviation, normalOf(word));
    // J_00r shares the normal of J_0r, weighted by the mean time of the step.
    const spread = subtract(
      scale(ratio(1, 12), power(h, 2)),
      scale(ratio(1, 15), power(duration, 2)),
    );
    const shared = multiply(half(h), normalOf(word.slice(1)));
    return multiply(deviation, add(shared, multiply(squareRoot(spread), normalOf(word))));
  });
}

/** The integrals of these words, over a path of `count` pieces. */
export function fromSubIncrements(
  builder: ProcedureBuilder,
  xi: LegendreCoefficients,
  h: Expr,
  words: readonly Word[],
  count: Expr,
): Expr[] {
  const pieces = builder.define("pieces", count);
  const duration = builder.define("duration", divide(h, pieces));
  const noises = noisesIn(words);
  const prefixes = prefixesOf(words);

  const start: Record<string, Expr> = {};
  for (const r of noises) start[restName(r)] = multiply(squareRoot(h), xi.at(r, 0));
  for (const prefix of prefixes) start[integralName(prefix)] = ZERO;

  const end = builder.repeat([1, pieces], start, (now, k) => {
    // With n pieces to go, the next has the mean rest/n and the variance duration · (1 − 1/n).
    const share = builder.define("share", divide(ONE, add(subtract(pieces, k), ONE)));
    const deviation = squareRoot(multiply(duration, subtract(ONE, share)));
    const normals = builder.draw(noises.map((r) => variable(`xi${r}_k`)));
    const increments = noises.map((r, j) => {
      const mean = multiply(share, now[restName(r)]);
      return builder.define(`rise${r}`, add(mean, multiply(deviation, normals[j])));
    });
    const delta = (letter: number) =>
      letter === 0 ? duration : increments[noises.indexOf(letter)];
    const J = (word: Word) => now[integralName(word)];

    const next: Record<string, Expr> = {};
    for (const r of noises) next[restName(r)] = subtract(now[restName(r)], delta(r));
    for (const prefix of prefixes) next[integralName(prefix)] = afterPiece(prefix, J, delta);
    return next;
  });
  const tails = tailsOf(builder, words, h, duration);
  return words.map((word, k) => add(end[integralName(word)], tails[k]));
}
