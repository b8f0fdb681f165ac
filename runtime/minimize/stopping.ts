/** When a search has arrived, whatever the units of the objective and of the coordinates. */
import { POSITION_OF, type Balance } from "./assessment.js";
import type { Particle } from "./particle.js";

/** Terms of at least this size are in units that the plain test suits. */
const ORDINARY_TERMS = 0.1;
/** In smaller units the tolerance shrinks by this factor, which allows for ill conditioning. */
const MARGIN = 1e-3;
const ROUNDING = 2 * Number.EPSILON;
/** A balance costs a few gradients, so while the plain test fails it is taken only so often. */
const ITERATIONS_BETWEEN_BALANCES = 16;

/** A balance, with the largest terms that the search has seen. */
interface Weighed extends Balance {
  readonly largestTerms: number;
}

/**
 * The plain test is residual ≤ tolerance · max(1, ‖∇f‖∞). Its 1 has a unit. So each group's residual
 * must also be small beside its own terms, and one that is within their rounding passes in any case.
 */
export class StoppingRule {
  private groups: readonly Weighed[] = [];

  constructor(
    private readonly particle: Particle,
    private readonly tolerance: number,
  ) {
    this.weigh();
  }

  get passesPlainTest(): boolean {
    const { observed } = this.particle;
    const gradientNorm = observed[POSITION_OF.gradientNorm];
    return observed[POSITION_OF.residual] <= this.tolerance * Math.max(1, gradientNorm);
  }

  isMet(iterations: number): boolean {
    const { passesPlainTest } = this;
    const isDue =
      iterations < ITERATIONS_BETWEEN_BALANCES || iterations % ITERATIONS_BETWEEN_BALANCES === 0;
    if (!passesPlainTest && !isDue) return false;
    this.weigh();
    if (passesPlainTest) return this.groups.every((group) => this.isSmall(group));
    return this.groups.length > 0 && this.groups.every((group) => this.isRounding(group));
  }

  /**
   * For a search that can go no further. At a flat minimum, as of x⁴, the residual falls hardly faster
   * than its terms. It then suffices that it is small beside what they have been.
   */
  isMetAtFlatMinimum(): boolean {
    if (!this.passesPlainTest) return false;
    this.weigh();
    const isFlat = (group: Weighed) =>
      group.terms <= MARGIN * group.largestTerms &&
      group.residual <= Math.min(this.tolerance * group.largestTerms, MARGIN * group.scale);
    return this.groups.length > 0 && this.groups.every((g) => this.isSmall(g) || isFlat(g));
  }

  private isSmall(group: Weighed): boolean {
    const { scale } = group;
    const allowed = scale >= ORDINARY_TERMS ? scale / ORDINARY_TERMS : MARGIN * scale;
    return group.residual <= this.tolerance * allowed || this.isRounding(group);
  }

  /** Terms that vanish have no rounding, so they count as no less than that of their scale. */
  private isRounding({ residual, terms, scale }: Balance): boolean {
    return residual <= Math.min(ROUNDING, this.tolerance) * Math.max(terms, ROUNDING * scale);
  }

  private weigh(): void {
    this.groups = this.particle.balances().map((balance, k) => {
      // At a cusp the terms have no finite size.
      const terms = Number.isFinite(balance.terms) ? balance.terms : balance.residual;
      const largestTerms = Math.max(this.groups.at(k)?.largestTerms ?? 0, terms);
      const scale = balance.scale < largestTerms ? balance.scale : largestTerms;
      return { ...balance, terms, scale, largestTerms };
    });
  }
}
