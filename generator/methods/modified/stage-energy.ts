/**
 * The modified Hamiltonian H̃ = H_1 + h H_2 + …, from steps that are taken in power series of h.
 *
 * The weighted energy E of a step's stages is ∂S/∂h for its generating function. That is the mean of
 * W = ∂(hH̃)/∂h along the modified flow, so with Δ the difference from one step to the next,
 *
 *     W = E − ΔE/2 + Δ²E/3 − …,      H_(k+1) = [hᵏ] W / (k + 1).
 *
 * Constraints change nothing in this, since every stage lies on the manifold.
 */
import {
  add,
  linearCombination,
  multiply,
  negate,
  subtract,
  sumOf,
} from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ZERO, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { inverseOf, matrixProduct, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import { addVectors, subtractVectors, type Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { expand } from "../../algebra/rewrite/polynomial.js";
import { powerSeries } from "../../algebra/series/power-series.js";
import { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { Procedure } from "../../kernel/language/statements.js";
import { isSeparable } from "../../systems/facts.js";
import { Manifold } from "../../systems/manifold.js";
import { Objection, type System } from "../../systems/system.js";
import { combined, conditionsOf } from "../constrained/engine.js";
import { isNearZero } from "../constrained/tableaus.js";
import { settled, type SubStep } from "../shared/sub-step.js";

/** A vector for each power of h, from 0. */
type Series = Vector[];

interface Point {
  readonly q: Series;
  readonly p: Series;
}

const MOST_EXPANDED_TERMS = 60;
const MOST_WORK = 40_000;

/** The inverse of w A C, without its first row and last column. */
function gainsOf(A: Matrix, C: Matrix, w: Expr): Matrix | undefined {
  const product = matrixProduct(A, C)
    .slice(1)
    .map((row) => row.slice(0, -1).map((x) => settled(multiply(w, x))));
  return inverseOf(product, new ZeroTest(), (pivot) => 1 / Math.abs(typicalValues(pivot)[0]));
}

class SeriesStepper {
  readonly builder: ProcedureBuilder;
  private readonly manifold: Manifold;
  /** Stands for the impulses. */
  private readonly lambda: Variable[];
  private readonly velocity: Vector;
  private readonly force: Vector;
  private readonly reaction: Vector;
  private readonly names = new Map<Expr, Expr>();
  private count = 0;

  /** Momenta are kept up to `degree`, and positions to one more, where g shows the last impulse. */
  constructor(
    private readonly system: System,
    private readonly degree: number,
  ) {
    this.builder = new ProcedureBuilder(system.zeroTest);
    this.manifold = new Manifold(system);
    this.lambda = this.manifold.multipliers("lambda");
    [this.velocity, this.force] = system.halves(system.drift);
    this.reaction = this.manifold.normal(this.lambda.map(entry)).map(negate);
  }

  /** Multiplied out while that is short, so that terms cancel and the result can be read. Else by name. */
  hold(like: readonly Pick<Variable, "name" | "shape">[], values: Vector): Expr[] {
    return values.map((value, k) => {
      if (value.args.length === 0) return value;
      const short =
        this.manifold.isFree && like[k].shape.length === 0
          ? expand(value, MOST_EXPANDED_TERMS)
          : undefined;
      const held =
        this.names.get(value) ??
        short ??
        this.builder.define(`${like[k].name}_s`, value, like[k].shape);
      if (like[k].shape.length === 0) this.names.set(value, held);
      return held;
    });
  }

  private coefficients(values: Vector, n: number, { q, p }: Point, impulses: Series = []): Expr[] {
    const { coordinates, momenta } = this.system;
    const own = (variables: readonly Variable[], series: Series) =>
      variables.map((name, k) => [name, series.map((vector) => vector[k])] as const);
    const coefficient = powerSeries([
      ...own(coordinates, q),
      ...own(momenta, p),
      ...own(this.lambda, impulses),
    ]);
    return values.map((value) => coefficient(value, n));
  }

  /** K⁻¹ r, with K at the start. */
  private solved(r: Vector): Vector {
    if (r.every((x) => x === ZERO)) return r;
    const x = this.manifold.multipliers(`impulse${++this.count}`);
    const held = this.hold(
      x.map(({ shape }) => ({ name: "g", shape })),
      r,
    );
    this.builder.solveWith(
      [],
      conditionsOf(x, subtractVectors(this.manifold.stiffness(x.map(entry)), held)),
    );
    return x.map(entry);
  }

  private tangent({ q, p: given }: Point): Point {
    const { manifold, system } = this;
    const [p, impulses]: Series[] = [[given[0]], [this.lambda.map(() => ZERO)]];
    for (let n = 1; n <= this.degree; n++) {
      const pushed = () =>
        addVectors(given[n], this.coefficients(this.reaction, n, { q, p }, impulses));
      impulses[n] = this.solved(this.coefficients(manifold.f, n, { q, p: [...p, pushed()] }));
      p[n] = this.hold(system.momenta, pushed());
    }
    return { q, p };
  }

  /** The end of a sub-step, and its stage energy times its share. */
  step(
    { q, p }: Point,
    { share, A, Ahat, b, bHat, impulses, endsTangent }: SubStep,
  ): { end: Point; energy: Vector } {
    const { system, manifold, degree } = this;
    const { coordinates, momenta, model } = system;
    const w = settled(share);
    const C = manifold.isFree ? undefined : impulses;
    const gains = C && gainsOf(A, C, w);
    const stages = A.map((): Point => ({ q: [q[0]], p: [p[0]] }));
    const I: Series[] = C ? A.slice(1).map(() => [this.lambda.map(() => ZERO)]) : [];
    const end: Point = { q: [q[0]], p: [p[0]] };

    const moved = (n: number) => {
      const velocities = stages.map((stage) => this.coefficients(this.velocity, n - 1, stage));
      return (row: Vector) =>
        addVectors(q[n] ?? q[0].map(() => ZERO), combined(row, velocities, w));
    };
    const place = (n: number, hold: (values: Vector) => Vector) => {
      const at = moved(n);
      stages.forEach((stage, i) => (stage.q[n] = hold(at(A[i]))));
      return at;
    };
    end.q[1] = this.hold(coordinates, place(1, (values) => this.hold(coordinates, values))(b));
    for (let n = 1; n <= degree; n++) {
      const forces = stages.map((stage) =>
        this.hold(momenta, this.coefficients(this.force, n - 1, stage)),
      );
      const push = (hold: (values: Vector) => Vector) => {
        const reactions = I.map((own, j) => this.coefficients(this.reaction, n, stages[j], own));
        const kicked = (row: Vector) =>
          addVectors(p[n] ?? p[0].map(() => ZERO), combined(row, forces, w));
        stages.forEach(
          (stage, i) =>
            (stage.p[n] = hold(
              addVectors(kicked(Ahat[i]), ...(C ? [combined(C[i], reactions)] : [])),
            )),
        );
        return addVectors(kicked(bHat), ...reactions);
      };
      if (gains) {
        // Without the impulses of degree n, g is off at degree n + 1, by w A C K times them.
        push((values) => values);
        place(n + 1, (values) => values);
        const misses = stages
          .slice(1)
          .map((stage) => this.solved(this.coefficients(manifold.g, n + 1, stage)));
        I.forEach((own, j) => (own[n] = this.hold(this.lambda, combined(gains[j], misses))));
      }
      end.p[n] = this.hold(
        momenta,
        push((values) => this.hold(momenta, values)),
      );
      end.q[n + 1] = this.hold(
        coordinates,
        place(n + 1, (values) => this.hold(coordinates, values))(b),
      );
    }

    // Where b and b̂ differ the Hamiltonian is separable, and their difference weighs its potential.
    const energy = upTo(degree + 1).map((n) => {
      const terms = stages.map((stage, i) => {
        const [H, V] = [stage, { ...stage, p: [p[0]] }].map(
          (point) => this.coefficients([model.hamiltonian], n, point)[0],
        );
        return add(multiply(settled(b[i]), H), multiply(settled(subtract(bHat[i], b[i])), V));
      });
      return multiply(w, sumOf(terms));
    });
    return { end: endsTangent && !manifold.isFree ? this.tangent(end) : end, energy };
  }
}

function requireSymplectic(system: System, { A, Ahat, b, bHat, impulses }: SubStep): void {
  const defect = (i: number, j: number) =>
    subtract(add(multiply(bHat[i], A[i][j]), multiply(b[j], Ahat[j][i])), multiply(bHat[i], b[j]));
  const hasEqualWeights = b.every((x, i) => isNearZero(subtract(x, bHat[i])));
  const isSymplectic =
    impulses !== undefined || A.every((row, i) => row.every((_, j) => isNearZero(defect(i, j))));
  if (!system.isCanonical)
    throw new Objection("this method has a modified Hamiltonian only for a canonical model");
  if (!isSymplectic || !(hasEqualWeights || isSeparable(system, system.model.hamiltonian))) {
    throw new Objection("this method is not symplectic, so it has no modified Hamiltonian");
  }
}

const binomial = (n: number, k: number): number => (k === 0 ? 1 : (binomial(n - 1, k - 1) * n) / k);

export function termsOfSubSteps(system: System, subSteps: readonly SubStep[]) {
  return (degree: number, shares: readonly Expr[]): Procedure => {
    for (const subStep of subSteps) requireSymplectic(system, subStep);
    const all = shares.flatMap((outer) =>
      subSteps.map((subStep) => ({ ...subStep, share: multiply(outer, subStep.share) })),
    );
    if (all.reduce((sum, { A }) => sum + A.length, 0) * degree ** 4 > MOST_WORK) {
      throw new Objection(
        `with these ${all.length} sub-steps, degree ${degree} is too much work. Lower it`,
      );
    }
    const stepper = new SeriesStepper(system, degree);
    const number = [{ name: "E", shape: [] }];
    const [q, p] = system.halves(system.current);
    let point: Point = { q: [q], p: [p] };
    const energies = upTo(degree).map(() => {
      const [first, ...others] = all.map((subStep) => {
        const { end, energy } = stepper.step(point, subStep);
        point = end;
        return energy;
      });
      return addVectors(first, ...others).flatMap((value) => stepper.hold(number, [value]));
    });

    // ΔʲE starts at degree j + 1.
    const terms = upTo(degree).map((below) => {
      const k = below + 1;
      const differences = upTo(k).flatMap((j) =>
        upTo(j + 1).map(
          (i) => [ratio((-1) ** i * binomial(j, i), (j + 1) * (k + 1)), energies[i][k]] as const,
        ),
      );
      return stepper.hold([{ name: `H${k + 1}`, shape: [] }], [linearCombination(differences)])[0];
    });
    return stepper.builder.finish([system.model.hamiltonian, ...terms]);
  };
}
