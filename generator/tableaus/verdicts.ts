/** What a tableau of numbers achieves on a class of models, and what stops it from doing more. */
import { describeNumber, preciseValue } from "../algebra/numbers/constants.js";
import { describeFactors } from "../algebra/series/random-polynomial.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import type { ModelClass } from "./classes.js";
import { Conditions, type Condition } from "./conditions.js";
import { assuredOrder } from "./simplifying-assumptions.js";
import type { Tableau } from "./tableau.js";
import { entryWeight } from "./weights.js";

export interface Witness {
  readonly subject: string;
  /** The tableau's value less the exact one. */
  readonly residual: string;
}

/** With no witness, the search stopped at its cap, and the order may be higher. */
export interface Verdict {
  readonly order: number;
  readonly witness?: Witness;
}

const [HIGHEST_STOCHASTIC, HIGHEST_DETERMINISTIC, HEAVIEST_DEFECT] = [3, 10, 10];
/** Past a weight with this many shapes, the next would take too long. */
const MOST_SHAPES = 500;

/** A residual below this is what entries of fifteen digits leave. */
export const ROUNDING = 1e-13;

export class Verdicts {
  /** Whether some condition has failed by rounding alone. */
  hasMetRounding = false;
  private readonly test = new ZeroTest();
  private readonly stochastic: Conditions;
  private readonly ordinary: Conditions;

  constructor(
    private readonly tableau: Tableau,
    private readonly modelClass: ModelClass,
    private readonly forgivesRounding = false,
  ) {
    const weight = entryWeight(tableau);
    this.stochastic = new Conditions(tableau, modelClass, weight);
    this.ordinary = new Conditions(tableau, { ...modelClass, noises: 0 }, weight);
  }

  private firstFailure(conditions: Iterable<Condition>): Witness | undefined {
    for (const { subject, residual } of conditions) {
      const terms = residual.filter(({ coefficient }) => !this.test.isZero(coefficient));
      if (terms.length === 0) continue;
      const isRounding = terms.every(({ coefficient }) =>
        preciseValue(coefficient).abs().lt(ROUNDING),
      );
      this.hasMetRounding ||= isRounding;
      if (isRounding && this.forgivesRounding) continue;
      const texts = terms.map(({ factors, coefficient }) =>
        `${describeNumber(coefficient)} ${describeFactors(factors)}`
          .replace(/^(-?)1 (?=J)/, "$1")
          .trim(),
      );
      return { subject, residual: texts.join(" + ").replaceAll("+ -", "- ") };
    }
    return undefined;
  }

  /** Rises from an order that holds, by `stride`, while the conditions of the next hold too. */
  private climb(
    from: number,
    stride: number,
    goesOn: (order: number) => boolean,
    next: (order: number) => Iterable<Condition>,
  ): Verdict {
    let order = from;
    for (; goesOn(order); order += stride) {
      const witness = this.firstFailure(next(order + stride));
      if (witness) return { order, witness };
    }
    return { order };
  }

  private isSmall(conditions: Conditions, weight: number): boolean {
    return conditions.grammar.shapesOf(weight).length <= MOST_SHAPES;
  }

  /** For Gaussian increments. Commuting is of use up to order 1. */
  strong(): Verdict {
    const general = new Conditions(
      this.tableau,
      { ...this.modelClass, commutes: false },
      entryWeight(this.tableau),
    );
    const goesOn = (order: number) =>
      order < HIGHEST_STOCHASTIC && this.isSmall(general, 2 * order + 1);
    return this.climb(0, 0.5, goesOn, (order) =>
      (order <= 1 ? this.stochastic : general).strong(order),
    );
  }

  /** Three-point variables have Gaussian moments only up to the fifth, which is order 2. */
  weak(): Verdict {
    const cap = this.tableau.isThreePoint ? 2 : HIGHEST_STOCHASTIC;
    const goesOn = (order: number) => order < cap && this.isSmall(this.stochastic, 2 * order + 1);
    const verdict = this.climb(0, 1, goesOn, (order) => this.stochastic.weak(order));
    if (verdict.witness || verdict.order !== 2 || !this.tableau.isThreePoint) return verdict;
    return { ...verdict, witness: { subject: "E dW^6 of a three-point variable", residual: "-6" } };
  }

  deterministic(): Verdict {
    const goesOn = (order: number) =>
      order < HIGHEST_DETERMINISTIC && this.isSmall(this.ordinary, 2 * order);
    return this.climb(assuredOrder(this.tableau), 1, goesOn, (order) =>
      this.ordinary.pathwise(2 * order),
    );
  }

  /** Undefined if the tableau is symplectic. */
  symplecticFailure(): Witness | undefined {
    return this.firstFailure(this.stochastic.symplectic());
  }

  /** The N for which the defect of a step is O(h^(N+1)). */
  pseudoSymplectic(): Verdict {
    const { stochastic } = this;
    const heaviest = this.modelClass.noises === 0 ? 2 * HEAVIEST_DEFECT : HEAVIEST_DEFECT;
    const goesOn = (order: number) =>
      2 * order + 2 <= heaviest && this.isSmall(stochastic, 2 * order + 1);
    const verdict = this.climb(-0.5, 0.5, goesOn, (order) => stochastic.defects(2 * order + 1));
    return { ...verdict, order: Math.max(0, verdict.order) };
  }
}
