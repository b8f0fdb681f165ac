/** The group SO(n). Momenta and forces are skew, and act on the right. */
import { add, divide, half, multiply, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { generalEntry, maximumNorm } from "../../algebra/graph/arrays.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { equal, less } from "../../algebra/graph/predicates.js";
import { DenseAlgebra } from "../../algebra/linear/dense.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { fromNumber, ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { gaussJordanInverse } from "../../kernel/solves/matrix-inverse.js";
import type { OptimisationProblem } from "../../model/core.js";
import { FEASIBILITY_TOLERANCE } from "../../model/sections/optimisation.js";
import { matrixExpm1 } from "../exponential/squaring.js";
import type { StepDraft } from "../framework/draft.js";
import type { Geometry, Move, Projection } from "./geometry.js";

/** The maps from a skew matrix Y to a rotation: e^Y, and (I − Y/2)⁻¹(I + Y/2). */
export const MAPS = ["exp", "cayley"] as const;

export class Rotations implements Geometry {
  readonly activeSet = [];
  readonly multipliers = [];
  readonly groups = [[0]];
  private readonly dense: DenseAlgebra;
  private readonly X: Expr;

  constructor(
    private readonly problem: OptimisationProblem,
    private readonly map: (typeof MAPS)[number],
  ) {
    this.dense = new DenseAlgebra(problem.coordinates[0].shape[0]);
    this.X = generalEntry(problem.coordinates[0]);
  }

  get violation(): Expr {
    return maximumNorm(this.problem.coordinates, [this.orthogonalityDefect(this.X)]);
  }

  checkStart(draft: StepDraft): void {
    const { violation, dense } = this;
    draft.check(
      less(violation, constant(fromNumber(FEASIBILITY_TOLERANCE))),
      "the start is {} from being a rotation",
      violation,
    );
    for (const V of draft.system.momenta) {
      draft.check(
        equal(maximumNorm([V], [dense.symmetricPart(generalEntry(V))]), ZERO),
        "on a group the momentum must be skew-symmetric",
      );
    }
  }

  pull(): Vector {
    return [ZERO];
  }

  /** XᵀE − EᵀX, for the gradient E. */
  force([E]: Vector): Vector {
    const { dense, X } = this;
    return [scale(ratio(2), dense.skewPart(dense.product(dense.transpose(X), E)))];
  }

  /** X map(Y), with Y = g⁻¹ `dualStep`. */
  move(draft: StepDraft, [step]: Vector): Move {
    const { dense, X, problem } = this;
    const defineMatrix = (name: string, value: Expr) =>
      draft.define(name, value, dense.matrixShape);
    const dualStep = defineMatrix("dual_step", step);
    const Y = divide(dualStep, problem.metric.value);
    const d = defineMatrix("displacement", dense.product(X, this.mapLessIdentity(draft, Y)));
    const rotated = defineMatrix("rotated", add(X, d));
    // One Newton step towards the nearest rotation, so that rounding errors do not accumulate.
    const defect = defineMatrix("defect", this.orthogonalityDefect(rotated));
    const next = subtract(rotated, half(dense.product(rotated, defect)));
    return {
      q: draft.assign(problem.coordinates, "next", [next]),
      dualStep: [dualStep],
      activeSet: [],
      squaredLength: half(multiply(problem.metric.value, dense.squaredNorm(d))),
    };
  }

  /** Every skew matrix is tangent already. */
  projectOntoTangent(_builder: ProcedureBuilder, _q: Vector, v: Vector): Projection {
    return { tangent: v, multipliers: [] };
  }

  /** map(Y) − I, which keeps the digits of a small Y. */
  private mapLessIdentity(draft: StepDraft, Y: Expr): Expr {
    const { dense } = this;
    if (this.map === "exp") return matrixExpm1(draft, dense, Y);
    return dense.product(gaussJordanInverse(draft, dense, subtract(dense.identity, half(Y))), Y);
  }

  /** XᵀX − I */
  private orthogonalityDefect(X: Expr): Expr {
    const { dense } = this;
    return subtract(dense.product(dense.transpose(X), X), dense.identity);
  }
}
