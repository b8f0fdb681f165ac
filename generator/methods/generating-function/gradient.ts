/** The gradient of a truncated generating function S = Σ G_w J_w, in the integrals that a step samples. */
import {
  HALF,
  half,
  linearCombination,
  multiply,
  scale,
  sumOf,
  termsOf,
} from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { addVectors, pairUp, type Vector } from "../../algebra/linear/vector.js";
import { equalsOne, RATIONAL_ONE, type Rational } from "../../algebra/numbers/rational.js";
import { groupMultiples } from "../../algebra/rewrite/multiples.js";
import { wordKey, type Word } from "../../algebra/series/words.js";
import type { StepDraft } from "../framework/draft.js";
import type { Alphabet } from "./alphabet.js";
import type { Coefficients } from "./coefficients.js";
import type { SeriesTerm } from "./series.js";

type WeightedWord = readonly [weight: Rational, word: Word];

/** A term of S: a product of Lyndon integrals, times Σ weight · G_word. */
interface Monomial {
  readonly integrals: readonly Word[];
  readonly words: readonly WeightedWord[];
}

function combination(words: readonly WeightedWord[], valueOf: (word: Word) => Expr): Expr {
  return linearCombination(words.map(([weight, word]) => [weight, valueOf(word)]));
}

export class GeneratingFunction {
  private readonly dependsOnState: (x: Expr) => boolean;

  constructor(
    private readonly draft: StepDraft,
    private readonly G: Coefficients,
    private readonly alphabet: Alphabet,
    private readonly series: readonly SeriesTerm[],
  ) {
    this.dependsOnState = draft.system.zeroTest.dependenceOn(draft.system.state);
  }

  /** Whether no term holds a family together with a second noise. Only then can a family stay one letter. */
  isLinearInFamilies(): boolean {
    const { G, alphabet } = this;
    return !this.series.some(
      ({ word }) =>
        this.couplesFamily(word) && this.dependsOnState(G.of(alphabet.withDistinctCopies(word))),
    );
  }

  /** ∇S. The weights that it is written in are added to the draft. */
  gradient(): Vector {
    const direct: Monomial[] = [];
    const fromFlow: Vector[] = [];
    for (const { integrals, words } of this.monomials()) {
      const long = words.filter(([, word]) => this.G.needsFlow(word));
      const short = words.filter((word) => !long.includes(word));
      if (short.length > 0) direct.push({ integrals, words: short });
      if (long.length > 0) fromFlow.push(this.gradientFromFlow({ integrals, words: long }));
    }
    return addVectors(this.G.gradient(this.collectedSum(direct)), ...fromFlow);
  }

  private couplesFamily(word: Word): boolean {
    return word.some(this.alphabet.isFamily) && word.filter((letter) => letter > 0).length > 1;
  }

  /** The terms of S that move the state, one for each product of Lyndon integrals. */
  private monomials(): Monomial[] {
    const monomials = new Map<string, { integrals: readonly Word[]; words: WeightedWord[] }>();
    for (const { word, integral } of this.series) {
      if (this.couplesFamily(word) || this.G.of(word) === ZERO) continue;
      for (const [integrals, weight] of integral) {
        const key = integrals.map(wordKey).join(";");
        const monomial = monomials.get(key) ?? { integrals, words: [] };
        monomial.words.push([weight, word]);
        monomials.set(key, monomial);
      }
    }
    return [...monomials.values()].filter((term) => this.dependsOnState(this.coefficientOf(term)));
  }

  private coefficientOf({ words }: Monomial): Expr {
    return combination(words, (word) => this.G.of(word));
  }

  /** The coefficient times the integrals. Those of a family take the place of its unknown weights. */
  private timesIntegrals(coefficient: Expr, { integrals }: Monomial): Expr {
    return integrals.reduce((product: Expr, word) => {
      const J = this.draft.integral(word);
      const family = word.find(this.alphabet.isFamily);
      if (family === undefined) return multiply(product, J);
      return substitution([[this.alphabet.weightsOf(family), J]])(product);
    }, coefficient);
  }

  /**
   * The sum of the monomials. Those whose coefficients are multiples of one function F become one
   * term, weight · F. So F is differentiated once, and a step forms the weight once.
   */
  private collectedSum(monomials: readonly Monomial[]): Expr {
    const { draft, alphabet } = this;
    const scalar = monomials.filter(({ integrals }) => !integrals.flat().some(alphabet.isFamily));
    const coefficients = scalar.map((monomial) => this.coefficientOf(monomial));
    const separate = new Set(monomials);
    const terms: Expr[] = [];
    for (const { shared, members } of groupMultiples(coefficients, draft.system.model.parameters)) {
      const parts = members.map(({ position, factor }) =>
        this.timesIntegrals(factor, scalar[position]),
      );
      const number = this.numberInGradient(shared);
      const weight = draft.define("weight", scale(number, sumOf(parts)));
      terms.push(scale(number.inverse(), multiply(weight, shared)));
      for (const { position } of members) separate.delete(scalar[position]);
    }
    for (const monomial of separate) {
      terms.push(this.timesIntegrals(this.coefficientOf(monomial), monomial));
    }
    return sumOf(terms);
  }

  /**
   * The number in front of ∇F as a step evaluates it, such as the 2 of F = p². Inside the weight it
   * costs nothing. At α = ½, F is evaluated at (y + Y)/2, and that half comes out in front too.
   * It is 1 if some component of ∇F has no number.
   */
  private numberInGradient(F: Expr): Rational {
    const { state, stateVector: current } = this.draft.system;
    const halved = substitution(pairUp(state, current.map(half)));
    const numbers = this.G.gradient(F)
      .map((component) => (this.G.alpha.equals(HALF) ? halved(component) : component))
      .flatMap((component) => termsOf(component).slice(0, 1))
      .map(([number]) => number.abs());
    return numbers.length === 0 || numbers.some(equalsOne) ? RATIONAL_ONE : numbers[0];
  }

  private gradientFromFlow(monomial: Monomial): Vector {
    const { words } = monomial;
    const [[, firstWord]] = words;
    return this.G.gradientOf(firstWord).map((_, k) => {
      const component = combination(words, (word) => this.G.gradientOf(word)[k]);
      return this.timesIntegrals(component, monomial);
    });
  }
}
