/**
 * Any integrals, from a path of straight pieces joined by Chen's identity. The pieces form a
 * Brownian bridge to a ΔW that is drawn first, so clipping ΔW shifts them all equally.
 */
import {
  add,
  divide,
  multiply,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { ONE, variable, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { wordName, type Word } from "../../algebra/series/words.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Normals } from "./legendre.js";

const integralName = (word: Word) => `J_${wordName(word)}`;

export function subIncrements(
  builder: ProcedureBuilder,
  normals: Normals,
  h: Expr,
  words: readonly Word[],
  count: Expr,
): Expr[] {
  const pieces = builder.define("pieces", count);
  const duration = builder.define("duration", divide(h, pieces));
  const letters = [...new Set(words.flat())].filter((letter) => letter > 0).sort((r, s) => r - s);
  const prefixes = new Map(
    words
      .flatMap((word) => word.map((_, k) => word.slice(0, k + 1)))
      .map((w) => [integralName(w), w]),
  );
  const start = new Map([
    ...letters.map((r) => [`rest${r}`, multiply(squareRoot(h), normals.at(r, 0))] as const),
    ...[...prefixes.keys()].map((name) => [name, ZERO] as const),
  ]);

  const end = builder.repeatNamed([1, pieces], start, (k, current) => {
    const share = builder.define("share", divide(ONE, add(subtract(pieces, k), ONE)));
    const spread = squareRoot(multiply(duration, subtract(ONE, share)));
    const fresh = builder.draw(letters.map((r) => variable(`xi${r}_k`)));
    const rises = letters.map((r, j) =>
      builder.define(
        `rise${r}`,
        add(multiply(share, current(`rest${r}`)), multiply(spread, fresh[j])),
      ),
    );
    const rise = (letter: number) => rises[letters.indexOf(letter)] ?? duration;

    // J_w ← Σ_{uv = w} J_u · Π δ_v / |v|!, in Horner's form.
    const extended = (word: Word) =>
      word.reduce<Expr>((sofar, letter, j) => {
        const grown = scale(ratio(1, word.length - j), multiply(sofar, rise(letter)));
        return add(current(integralName(word.slice(0, j + 1))), grown);
      }, ONE);
    return new Map([
      ...letters.map((r) => [`rest${r}`, subtract(current(`rest${r}`), rise(r))] as const),
      ...[...prefixes].map(([name, word]) => [name, extended(word)] as const),
    ]);
  });
  return words.map((word) => end(integralName(word)));
}
