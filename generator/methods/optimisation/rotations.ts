/** The group SO(n). Momenta and forces are skew, and act on the right. */
import { add, divide, half, multiply, scale, subtract } from "../../algebra/graph/arithmetic.js";
import { entry, largestOf } from "../../algebra/graph/arrays.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { atMost, isPositive } from "../../algebra/graph/predicates.js";
import { Dense } from "../../algebra/linear/dense.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { fromNumber, ratio } from "../../algebra/numbers/rational.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { INFEASIBLE, type Problem } from "../../model/sections/problem.js";
import { exponentials } from "../exponential/squaring.js";
import type { StepDraft } from "../framework/draft.js";
import { inverseOf } from "../shared/matrix-inverse.js";
import type { Geometry, Move } from "./geometry.js";

export const MAPS = ["exp", "cayley"] as const;

export class Rotations implements Geometry {
  readonly contacts = [];
  readonly multipliers = [];
  private readonly dense: Dense;
  private readonly X: Expr;

  constructor(
    private readonly problem: Problem,
    private readonly map: (typeof MAPS)[number],
  ) {
    this.dense = new Dense(problem.coordinates[0].shape[0]);
    this.X = entry(problem.coordinates[0]);
  }

  get violation(): Expr {
    return largestOf(this.problem.coordinates, [this.defectOf(this.X)]);
  }

  checkStart(draft: StepDraft): void {
    const { violation, dense } = this;
    draft.check(
      isPositive(subtract(constant(fromNumber(INFEASIBLE)), violation)),
      "the start is {} from being a rotation",
      violation,
    );
    for (const V of draft.system.momenta) {
      draft.check(
        atMost(largestOf([V], [dense.symmetricPart(entry(V))]), ZERO),
        "on a group the momentum must be skew-symmetric",
      );
    }
  }

  /** XᵀE − EᵀX */
  force([E]: Vector): Vector {
    const { dense, X } = this;
    return [scale(ratio(2), dense.skewPart(dense.product(dense.transposed(X), E)))];
  }

  move(draft: StepDraft, [freePush]: Vector): Move {
    const { dense, X, problem } = this;
    const matrix = (name: string, value: Expr) => draft.define(name, value, dense.square);
    const push = matrix("push", freePush);
    const Y = divide(push, problem.metric.value);
    const growth =
      this.map === "exp"
        ? exponentials(draft, dense, Y).growth
        : dense.product(inverseOf(draft, dense, subtract(dense.unit, half(Y))), Y);
    const d = matrix("displacement", dense.product(X, growth));
    const turned = matrix("turned", add(X, d));
    // One Newton step towards the nearest rotation, or the rounding of every turn would stay for good.
    const next = subtract(
      turned,
      half(dense.product(turned, matrix("defect", this.defectOf(turned)))),
    );
    return {
      q: draft.assign(problem.coordinates, "next", [next]),
      push: [push],
      contacts: [],
      squaredLength: half(multiply(problem.metric.value, dense.squaredNorm(d))),
    };
  }

  tangent(_builder: ProcedureBuilder, _q: Vector, v: Vector) {
    return { v, multipliers: [] };
  }

  /** XᵀX − I */
  private defectOf(X: Expr): Expr {
    const { dense } = this;
    return subtract(dense.product(dense.transposed(X), X), dense.unit);
  }
}
