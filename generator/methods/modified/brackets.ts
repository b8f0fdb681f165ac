/**
 * The modified Hamiltonian of a splitting of H = Σ F_k, by the Baker–Campbell–Hausdorff formula.
 *
 * Write the flow of F_k over the time c h as exp(c x_k), in letters x_k that do not commute. The
 * logarithm of the product of the flows is a series of words in those letters. By Dynkin's formula,
 * a word k₁…k_n with the coefficient γ adds (γ/n) (−h)ⁿ⁻¹ {…{F_k₁, F_k₂}…, F_k_n} to the Hamiltonian.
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

/** The flow of one part F_k of the Hamiltonian, over a fraction of the step. */
export interface Flow {
  readonly part: number;
  readonly fraction: Precise;
}

const MAX_WORDS = 20_000;
const MAX_EXPANDED_TERMS = 400;

/** A coefficient below this is 0, but for the rounding of the fractions. */
const NEGLIGIBLE = 1e-18;

/** For each length, the coefficient of each word. A word is a number whose digits are its letters. */
type WordSeries = Precise[][];

/** Arithmetic on series in so many `letters`, cut off after the words of `maxLength`. */
class WordAlgebra {
  constructor(
    private readonly letters: number,
    private readonly maxLength: number,
  ) {}

  /** Π exp(fraction · x_part), from left to right. */
  productOfFlows(flows: readonly Flow[]): WordSeries {
    const one = this.series((length) => new Precise(length === 0 ? 1 : 0));
    return flows.reduce((product, flow) => this.timesFlow(product, flow), one);
  }

  /** log(1 + X) = X (1 − X (1/2 − X (1/3 − …))), for a series 1 + X. */
  logarithm(onePlusX: WordSeries): WordSeries {
    let factor = this.series(() => new Precise(0));
    for (let k = this.maxLength; k >= 1; k--) {
      const inner = factor;
      factor = this.series((length, word) => {
        if (length === 0) return new Precise(1).div(k);
        // This factor is still to be multiplied by X, k times, which cuts off its longer words.
        if (length > this.maxLength - k) return new Precise(0);
        return this.coefficientOfXTimes(onePlusX, inner, length, word).neg();
      });
    }
    return this.series((length, word) => this.coefficientOfXTimes(onePlusX, factor, length, word));
  }

  private series(coefficient: (length: number, word: number) => Precise): WordSeries {
    return upTo(this.maxLength + 1).map((length) =>
      upTo(this.letters ** length).map((word) => coefficient(length, word)),
    );
  }

  /** series · exp(c x). The term cⁿ xⁿ/n! reaches the words that end in n letters x. */
  private timesFlow(series: WordSeries, { part, fraction }: Flow): WordSeries {
    return this.series((length, word) => {
      let sum = series[length][word];
      let term = new Precise(1);
      let prefix = word;
      for (let n = 1; n <= length && prefix % this.letters === part; n++) {
        term = term.times(fraction).div(n);
        prefix = Math.floor(prefix / this.letters);
        sum = sum.plus(term.times(series[length - n][prefix]));
      }
      return sum;
    });
  }

  /** A word's coefficient in X · right: the sum over its splits into a prefix and a suffix. */
  private coefficientOfXTimes(
    onePlusX: WordSeries,
    right: WordSeries,
    length: number,
    word: number,
  ): Precise {
    let sum = new Precise(0);
    // The prefix is never empty, which leaves out the 1.
    for (let suffixLength = 0; suffixLength < length; suffixLength++) {
      const suffixCount = this.letters ** suffixLength;
      const ofPrefix = onePlusX[length - suffixLength][Math.floor(word / suffixCount)];
      sum = sum.plus(ofPrefix.times(right[suffixLength][word % suffixCount]));
    }
    return sum;
  }
}

const expandIfShort = (x: Expr) => expand(x, MAX_EXPANDED_TERMS) ?? x;

/** Σ (γ/n) (−1)ⁿ⁻¹ {…}, over the words of length n. For a symmetric splitting it is 0 at even n. */
function termOfLength(n: number, coefficients: readonly Precise[], brackets: Vector): Expr {
  if (coefficients.every((gamma) => gamma.abs().lt(NEGLIGIBLE))) return ZERO;
  const divisor = n % 2 === 0 ? -n : n;
  const terms = brackets.flatMap((bracket, word): Term[] => {
    if (bracket === ZERO) return [];
    return [[roundToRational(fromPrecise(coefficients[word].div(divisor))), bracket]];
  });
  return linearCombination(terms);
}

/** H_1…H_(degree + 1) for a step that takes the flows in turn. `gradients` are those of the parts. */
export function modifiedTermsOfFlows(
  system: System,
  gradients: readonly Vector[],
  flows: readonly Flow[],
  degree: number,
): Procedure {
  const letters = gradients.length;
  const maxLength = degree + 1;
  if (letters ** maxLength > MAX_WORDS) {
    throw new Objection(`with these ${letters} parts, degree ${degree} is too much work. Lower it`);
  }
  const algebra = new WordAlgebra(letters, maxLength);
  const logarithm = algebra.logarithm(algebra.productOfFlows(flows));
  const fields = gradients.map((gradient) => system.applyStructure(gradient));

  const terms: Expr[] = [];
  let prefixGradients = gradients;
  for (let length = 2; length <= maxLength; length++) {
    // The bracket of a word is {that of its prefix, F_k} for its last letter k.
    const brackets = prefixGradients.flatMap((gradient) =>
      fields.map((field) => expandIfShort(dot(gradient, field))),
    );
    if (length < maxLength) prefixGradients = brackets.map(system.gradient);
    terms.push(termOfLength(length, logarithm[length], brackets));
  }
  return { statements: [], results: [system.model.hamiltonian, ...terms.map(expandIfShort)] };
}
