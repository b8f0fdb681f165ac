/**
 * Takes the sub-steps of shared/sub-step.ts with h as a formal variable, so that every quantity is a
 * power series in h. The stage equations then need no iteration: the coefficient of hⁿ follows from
 * the lower ones, with one linear solve for each impulse.
 */
import { add, multiply, negate, subtract, sumOf } from "../../algebra/graph/arithmetic.js";
import { generalEntry } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { inverseOf, matrixProduct, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { expand } from "../../algebra/rewrite/polynomial.js";
import { powerSeries } from "../../algebra/series/power-series.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import { Manifold } from "../../systems/manifold.js";
import type { System } from "../../systems/system.js";
import { conditionsOf } from "../constrained/engine.js";
import { roundIfNumber, weightedSum, type SubStep } from "../shared/sub-step.js";

/** A vector for each power of h, from 0. Coefficients beyond its end count as 0. */
type Series = Vector[];

/** Coordinates and momenta, as series. */
export interface SeriesPoint {
  readonly q: Series;
  readonly p: Series;
}

const MAX_EXPANDED_TERMS = 60;

function coefficientOf(series: Series, n: number): Vector {
  return series[n] ?? series[0].map(() => ZERO);
}

/** A system whose functions are evaluated on series. It collects the statements that this needs. */
export class SeriesSystem {
  readonly builder: ProcedureBuilder;
  readonly manifold: Manifold;
  /** The variables that stand for an impulse in `reaction`. */
  readonly lambda: Variable[];
  /** H_p */
  readonly velocity: Vector;
  /** −H_q */
  readonly force: Vector;
  /** −Gᵀλ */
  readonly reaction: Vector;
  private readonly abbreviations = new Map<Expr, Expr>();
  private solveCount = 0;

  /** Momenta are computed up to `degree`. Positions go one further, where g fixes the last impulse. */
  constructor(
    readonly system: System,
    readonly degree: number,
  ) {
    this.builder = new ProcedureBuilder(system.zeroTest);
    this.manifold = new Manifold(system);
    this.lambda = this.manifold.multipliers("lambda");
    const [velocity, force] = system.splitQP(system.drift);
    this.velocity = velocity;
    this.force = force;
    this.reaction = this.manifold.applyJacobianTranspose(this.lambda.map(generalEntry)).map(negate);
  }

  /**
   * Keeps expressions from swelling. A value is multiplied out while that is short, so that terms
   * cancel and the result can be read. Any other is assigned to a variable, named after `like`.
   */
  abbreviate(like: readonly Pick<Variable, "name" | "shape">[], values: Vector): Expr[] {
    return values.map((value, k) => {
      if (value.args.length === 0) return value;
      const { name, shape } = like[k];
      const isScalar = shape.length === 0;
      const mayExpand = isScalar && this.manifold.isUnconstrained;
      const expanded = mayExpand ? expand(value, MAX_EXPANDED_TERMS) : undefined;
      const abbreviation =
        this.abbreviations.get(value) ?? expanded ?? this.builder.define(`${name}_s`, value, shape);
      if (isScalar) this.abbreviations.set(value, abbreviation);
      return abbreviation;
    });
  }

  /** The coefficient of hⁿ in some functions of q, p and λ, where those are the given series. */
  coefficients(values: Vector, n: number, { q, p }: SeriesPoint, impulse: Series = []): Expr[] {
    const { coordinates, momenta } = this.system;
    const byVariable = (variables: readonly Variable[], series: Series) =>
      variables.map((x, k) => [x, series.map((vector) => vector[k])] as const);
    const coefficient = powerSeries([
      ...byVariable(coordinates, q),
      ...byVariable(momenta, p),
      ...byVariable(this.lambda, impulse),
    ]);
    return values.map((value) => coefficient(value, n));
  }

  /** The series of an impulse, before any of it is known. It has no constant term. */
  emptyImpulse(): Series {
    return [this.lambda.map(() => ZERO)];
  }

  /** K⁻¹ r, with K = G H_pp Gᵀ at the start, which does not depend on h. */
  solveForImpulse(r: Vector): Vector {
    if (r.every((value) => value === ZERO)) return r;
    this.solveCount++;
    const x = this.manifold.multipliers(`impulse${this.solveCount}`);
    const like = x.map(({ shape }) => ({ name: "g", shape }));
    const rightSide = this.abbreviate(like, r);
    const residuals = subtractVectors(this.manifold.stiffness(x.map(generalEntry)), rightSide);
    this.builder.solveWith([], conditionsOf(x, residuals));
    return x.map(generalEntry);
  }

  /** The point with the momentum p − Gᵀν, where ν is such that the hidden constraints f = 0 hold. */
  projectMomentum({ q, p: given }: SeriesPoint): SeriesPoint {
    const p = [given[0]];
    const nu = this.emptyImpulse();
    const momentumAt = (n: number) =>
      addVectors(given[n], this.coefficients(this.reaction, n, { q, p }, nu));
    for (let n = 1; n <= this.degree; n++) {
      // Without ν's coefficient of hⁿ, that of f is off by K times it.
      const residual = this.coefficients(this.manifold.f, n, { q, p: [...p, momentumAt(n)] });
      nu[n] = this.solveForImpulse(residual);
      p[n] = this.abbreviate(this.system.momenta, momentumAt(n));
    }
    return { q, p };
  }
}

/** The inverse of w A C, without that product's first row and last column. */
function impulseGains(A: Matrix, C: Matrix, w: Expr): Matrix | undefined {
  const product = matrixProduct(A, C)
    .slice(1)
    .map((row) => row.slice(0, -1).map((x) => roundIfNumber(multiply(w, x))));
  const preferLargest = (pivot: Expr) => 1 / Math.abs(typicalValues(pivot)[0]);
  return inverseOf(product, new ZeroTest(), preferLargest);
}

/** One coefficient of q or of p: at each stage, and at the end of the sub-step. */
interface Coefficients {
  readonly atStages: readonly Vector[];
  readonly atEnd: Vector;
}

/** The stages of one sub-step, whose series grow by one power of h at a time. */
class SeriesStages {
  readonly end: SeriesPoint;
  private readonly stages: SeriesPoint[];
  private readonly impulses: Series[];
  private readonly w: Expr;
  private readonly C?: Matrix;

  constructor(
    private readonly series: SeriesSystem,
    private readonly start: SeriesPoint,
    private readonly subStep: SubStep,
  ) {
    const constantTerms = (): SeriesPoint => ({ q: [start.q[0]], p: [start.p[0]] });
    this.w = roundIfNumber(subStep.share);
    this.C = series.manifold.isUnconstrained ? undefined : subStep.impulses;
    this.stages = subStep.A.map(constantTerms);
    this.end = constantTerms();
    this.impulses = this.C ? subStep.A.slice(1).map(() => series.emptyImpulse()) : [];
  }

  solve(): void {
    const { series, stages, C } = this;
    const { coordinates, momenta } = series.system;
    const gains = C ? impulseGains(this.subStep.A, C, this.w) : undefined;
    this.store("q", coordinates, 1, this.positions(1));
    for (let n = 1; n <= series.degree; n++) {
      const forces = stages.map((stage) =>
        series.abbreviate(momenta, series.coefficients(series.force, n - 1, stage)),
      );
      if (gains) this.solveImpulses(n, forces, gains);
      this.store("p", momenta, n, this.momenta(n, forces));
      this.store("q", coordinates, n + 1, this.positions(n + 1));
    }
  }

  /** The coefficient of hⁿ in the stage energy w Σ b_i H(Q_i, P_i). */
  energy(n: number): Expr {
    const { series } = this;
    const { b, bHat } = this.subStep;
    const energyAt = (point: SeriesPoint) =>
      series.coefficients([series.system.model.hamiltonian], n, point)[0];
    // Where b̂ is not b, H = T(p) + U(q), and U has the weights b̂. At a constant p, H varies as U does.
    const terms = this.stages.map((stage, i) => {
      const H = energyAt(stage);
      const U = energyAt({ q: stage.q, p: [this.start.p[0]] });
      return add(
        multiply(roundIfNumber(b[i]), H),
        multiply(roundIfNumber(subtract(bHat[i], b[i])), U),
      );
    });
    return multiply(this.w, sumOf(terms));
  }

  /** The coefficients of hⁿ in the positions, from those of hⁿ⁻¹ in the velocities. */
  private positions(n: number): Coefficients {
    const { series, subStep } = this;
    const velocities = this.stages.map((stage) =>
      series.coefficients(series.velocity, n - 1, stage),
    );
    const after = (row: Vector) =>
      addVectors(coefficientOf(this.start.q, n), weightedSum(row, velocities, this.w));
    return { atStages: subStep.A.map(after), atEnd: after(subStep.b) };
  }

  /** The coefficients of hⁿ in the momenta, from those of hⁿ⁻¹ in the forces and the impulses so far. */
  private momenta(n: number, forces: readonly Vector[]): Coefficients {
    const { series, subStep, C } = this;
    const reactions = this.impulses.map((impulse, j) =>
      series.coefficients(series.reaction, n, this.stages[j], impulse),
    );
    const after = (row: Vector) =>
      addVectors(coefficientOf(this.start.p, n), weightedSum(row, forces, this.w));
    const atStages = subStep.Ahat.map((row, i) =>
      C ? addVectors(after(row), weightedSum(C[i], reactions)) : after(row),
    );
    return { atStages, atEnd: addVectors(after(subStep.bHat), ...reactions) };
  }

  /** Without the impulses' coefficients of hⁿ, those of hⁿ⁺¹ in g(Q_i) are off by w A C K times them. */
  private solveImpulses(n: number, forces: readonly Vector[], gains: Matrix): void {
    const { series, stages } = this;
    // These coefficients are provisional. `solve` replaces them once the impulses are known.
    for (const [i, value] of this.momenta(n, forces).atStages.entries()) stages[i].p[n] = value;
    for (const [i, value] of this.positions(n + 1).atStages.entries()) stages[i].q[n + 1] = value;
    const corrections = stages
      .slice(1)
      .map((stage) => series.solveForImpulse(series.coefficients(series.manifold.g, n + 1, stage)));
    for (const [j, impulse] of this.impulses.entries()) {
      impulse[n] = series.abbreviate(series.lambda, weightedSum(gains[j], corrections));
    }
  }

  private store(part: "q" | "p", like: readonly Variable[], n: number, values: Coefficients): void {
    for (const [i, stage] of this.stages.entries()) {
      stage[part][n] = this.series.abbreviate(like, values.atStages[i]);
    }
    this.end[part][n] = this.series.abbreviate(like, values.atEnd);
  }
}

/** The end of a sub-step, and the coefficients of its stage energy times its share of the step. */
export function seriesSubStep(
  series: SeriesSystem,
  start: SeriesPoint,
  subStep: SubStep,
): { end: SeriesPoint; energy: Expr[] } {
  const stages = new SeriesStages(series, start, subStep);
  stages.solve();
  const energy = upTo(series.degree + 1).map((n) => stages.energy(n));
  const projects = subStep.projectsMomentum && !series.manifold.isUnconstrained;
  return { end: projects ? series.projectMomentum(stages.end) : stages.end, energy };
}
