/** The orders that a tableau of numbers has on a class of models, and the conditions that limit them. */
import { describeNumber, preciseValue } from "../algebra/numbers/constants.js";
import {
  describeFactors,
  type RandomPolynomial,
  type RandomTerm,
} from "../algebra/series/random-polynomial.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import type { ModelClass } from "./classes.js";
import { numericalWeights } from "./elementary-weights.js";
import { OrderConditions } from "./order-conditions.js";
import { orderBySimplifyingAssumptions } from "./simplifying-assumptions.js";
import { symplecticConditions } from "./symplectic-conditions.js";
import type { Condition, Tableau } from "./tableau.js";

/** A condition that fails. */
export interface Witness {
  /** The tree, forest or pair of stages that the condition belongs to. */
  readonly subject: string;
  /** The tableau's value less the exact one. */
  readonly residual: string;
}

/** An order that a tableau has. */
export interface Verdict {
  readonly order: number;
  /** Why the next order fails. Without it, the search met a limit, and the order may be higher. */
  readonly witness?: Witness;
}

/** The limits of the search. */
const MAX_STOCHASTIC_ORDER = 3;
const MAX_DETERMINISTIC_ORDER = 10;
/** The highest power of h at which the symplectic defect is examined, with noise and without. */
const MAX_STOCHASTIC_DEFECT_ORDER = 5;
const MAX_DETERMINISTIC_DEFECT_ORDER = 10;
/** Once a weight has more shapes of trees than this, the next weight would take too long. */
const MAX_SHAPES = 500;

/** Entries that are rounded to fifteen digits leave residuals smaller than this. */
export const ROUNDING_TOLERANCE = 1e-13;

/** A three-point variable has the Gaussian moments up to the fifth, but its sixth is 9, not 15. */
const MAX_THREE_POINT_ORDER = 2;
const SIXTH_MOMENT: Witness = { subject: "E dW^6 of a three-point variable", residual: "-6" };

/** A search through the orders `start + increment`, `start + 2 increment`, …, until one fails. */
interface OrderSearch {
  /** An order that is known to hold. */
  readonly start: number;
  readonly increment: number;
  /** Whether the limits of the search allow a look at the order after this one. */
  mayGoBeyond(order: number): boolean;
  /** What this order needs, given that the lower ones hold. */
  conditionsFor(order: number): Iterable<Condition>;
}

/** A residual as text, such as `1/4 J_1^2 - J_01`. */
function describeResidual(terms: RandomPolynomial): string {
  const texts = terms.map(({ factors, coefficient }) => {
    const text = `${describeNumber(coefficient)} ${describeFactors(factors)}`;
    const withoutUnitCoefficient = text.replace(/^(-?)1 (?=J)/, "$1");
    return withoutUnitCoefficient.trim();
  });
  return texts.join(" + ").replaceAll("+ -", "- ");
}

function isRoundingError({ coefficient }: RandomTerm): boolean {
  return preciseValue(coefficient).abs().lt(ROUNDING_TOLERANCE);
}

/** Finds each kind of order of one tableau, by testing the conditions of rising orders. */
export class TableauChecker {
  /** Whether some condition that was tested missed by no more than a rounding error. */
  foundRoundingError = false;
  private readonly zeroTest = new ZeroTest();
  private readonly withNoise: OrderConditions;
  private readonly withoutNoise: OrderConditions;

  constructor(
    private readonly tableau: Tableau,
    private readonly modelClass: ModelClass,
    /** Whether a condition that misses by no more than a rounding error counts as met. */
    private readonly toleratesRounding = false,
  ) {
    const weights = numericalWeights(tableau);
    this.withNoise = new OrderConditions(tableau, modelClass, weights);
    this.withoutNoise = new OrderConditions(tableau, { ...modelClass, noises: 0 }, weights);
  }

  /** The strong order, for Gaussian increments. */
  strong(): Verdict {
    const conditions = this.withNoise;
    return this.findOrder({
      start: 0,
      increment: 0.5,
      mayGoBeyond: (order) =>
        order < MAX_STOCHASTIC_ORDER && conditions.countShapes(2 * order + 1) <= MAX_SHAPES,
      conditionsFor: (order) => conditions.strong(order),
    });
  }

  /** The weak order, for the tableau's own kind of increments. */
  weak(): Verdict {
    const conditions = this.withNoise;
    const { isThreePoint } = this.tableau;
    const maxOrder = isThreePoint ? MAX_THREE_POINT_ORDER : MAX_STOCHASTIC_ORDER;
    const verdict = this.findOrder({
      start: 0,
      increment: 1,
      mayGoBeyond: (order) =>
        order < maxOrder && conditions.countShapes(2 * order + 1) <= MAX_SHAPES,
      conditionsFor: (order) => conditions.weak(order),
    });
    const isLimitedByIncrements = isThreePoint && verdict.order === MAX_THREE_POINT_ORDER;
    return isLimitedByIncrements ? { ...verdict, witness: SIXTH_MOMENT } : verdict;
  }

  /** The order without noise. */
  deterministic(): Verdict {
    const conditions = this.withoutNoise;
    return this.findOrder({
      start: orderBySimplifyingAssumptions(this.tableau),
      increment: 1,
      mayGoBeyond: (order) =>
        order < MAX_DETERMINISTIC_ORDER && conditions.countShapes(2 * order) <= MAX_SHAPES,
      conditionsFor: (order) => conditions.pathwise(2 * order),
    });
  }

  /** The first symplectic condition that fails, or undefined if the tableau is symplectic. */
  symplecticFailure(): Witness | undefined {
    return this.firstFailure(symplecticConditions(this.tableau, this.modelClass));
  }

  /** The largest N for which a step is symplectic up to a defect of O(h^(N+1)). */
  pseudoSymplectic(): Verdict {
    const conditions = this.withNoise;
    const maxDefectOrder =
      this.modelClass.noises === 0 ? MAX_DETERMINISTIC_DEFECT_ORDER : MAX_STOCHASTIC_DEFECT_ORDER;
    const verdict = this.findOrder({
      // The defect of any step is O(h^(1/2)).
      start: -0.5,
      increment: 0.5,
      mayGoBeyond: (order) =>
        order + 1 <= maxDefectOrder && conditions.countShapes(2 * order + 1) <= MAX_SHAPES,
      conditionsFor: (order) => conditions.symplecticDefects(2 * order + 1),
    });
    return { ...verdict, order: Math.max(0, verdict.order) };
  }

  private findOrder({ start, increment, mayGoBeyond, conditionsFor }: OrderSearch): Verdict {
    let order = start;
    while (mayGoBeyond(order)) {
      const witness = this.firstFailure(conditionsFor(order + increment));
      if (witness) return { order, witness };
      order += increment;
    }
    return { order };
  }

  private firstFailure(conditions: Iterable<Condition>): Witness | undefined {
    for (const { subject, residual } of conditions) {
      const terms = residual.filter(({ coefficient }) => !this.zeroTest.isZero(coefficient));
      if (terms.length === 0) continue;
      if (terms.every(isRoundingError)) {
        this.foundRoundingError = true;
        if (this.toleratesRounding) continue;
      }
      return { subject, residual: describeResidual(terms) };
    }
    return undefined;
  }
}
