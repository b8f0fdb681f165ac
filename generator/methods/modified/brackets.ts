/**
 * The modified Hamiltonian of a splitting: the logarithm of the product of the flows exp(c x_k), in
 * letters x_k that do not commute. A word k₁…k_n with the coefficient γ adds
 * (γ/n) (−h)ⁿ⁻¹ {…{F_k₁, F_k₂}…, F_k_n}.
 */
import { linearCombination, type Term } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { dot, type Vector } from "../../algebra/linear/vector.js";
import { fromPrecise, roundToRational } from "../../algebra/numbers/constants.js";
import { Precise } from "../../algebra/numbers/mathjs.js";
import { expand } from "../../algebra/rewrite/polynomial.js";
import type { Procedure } from "../../kernel/language/statements.js";
import { Objection, type System } from "../../systems/system.js";

export interface Flow {
  readonly part: number;
  readonly fraction: Precise;
}

const MOST_WORDS = 20_000;
const MOST_EXPANDED_TERMS = 400;
/** Only the rounding of the fractions leaves so little. */
const NEGLIGIBLE = 1e-18;

/** For each length, the coefficients of the words, which are numbered in base `letters`. */
type WordSeries = Precise[][];

function logarithmOf(flows: readonly Flow[], letters: number, longest: number): WordSeries {
  const seriesOf = (value: (length: number, word: number) => Precise): WordSeries =>
    upTo(longest + 1).map((length) => upTo(letters ** length).map((word) => value(length, word)));
  const nought = new Precise(0);

  let product = seriesOf((length) => new Precise(Number(length === 0)));
  for (const { part, fraction } of flows) {
    const before = product;
    // The flow takes the run of its own letter at the end of a word.
    product = seriesOf((length, word) => {
      let [sum, term] = [before[length][word], new Precise(1)];
      for (let run = 1, rest = word; run <= length && rest % letters === part; run++) {
        [term, rest] = [term.times(fraction).div(run), Math.floor(rest / letters)];
        sum = sum.plus(term.times(before[length - run][rest]));
      }
      return sum;
    });
  }

  // log(1 + X) = X (1 − X (1/2 − X (1/3 − …)))
  const timesX = (series: WordSeries, length: number, word: number) =>
    upTo(length).reduce((sum, tail) => {
      const size = letters ** tail;
      return sum.plus(
        product[length - tail][Math.floor(word / size)].times(series[tail][word % size]),
      );
    }, nought);
  let inner = seriesOf(() => nought);
  for (let k = longest; k >= 1; k--) {
    const last = inner;
    inner = seriesOf((length, word) =>
      length === 0
        ? new Precise(1).div(k)
        : length > longest - k
          ? nought
          : timesX(last, length, word).neg(),
    );
  }
  return seriesOf((length, word) => timesX(inner, length, word));
}

/** `gradients` are those of the parts. In a symmetric sequence only odd lengths remain. */
export function termsOfFlows(
  system: System,
  gradients: readonly Vector[],
  flows: readonly Flow[],
  degree: number,
): Procedure {
  const letters = gradients.length;
  if (letters ** (degree + 1) > MOST_WORDS) {
    throw new Objection(`with these ${letters} parts, degree ${degree} is too much work. Lower it`);
  }
  const logarithm = logarithmOf(flows, letters, degree + 1);
  const fields = gradients.map((gradient) => system.structured(gradient));
  const short = (x: Expr) => expand(x, MOST_EXPANDED_TERMS) ?? x;

  let slopes = gradients;
  const terms = upTo(degree).map((k) => {
    const length = k + 2;
    const brackets = slopes.flatMap((gradient) =>
      fields.map((field) => short(dot(gradient, field))),
    );
    if (length <= degree) slopes = brackets.map(system.gradient);
    if (logarithm[length].every((x) => x.abs().lt(NEGLIGIBLE))) return ZERO;
    const divisor = length % 2 === 0 ? -length : length;
    return linearCombination(
      brackets.flatMap((bracket, word): Term[] =>
        bracket === ZERO
          ? []
          : [[roundToRational(fromPrecise(logarithm[length][word].div(divisor))), bracket]],
      ),
    );
  });
  return { statements: [], results: [system.model.hamiltonian, ...terms.map(short)] };
}
