import type { Expr, Variable } from "../../algebra/graph/expression.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import type { StepDraft } from "../framework/draft.js";

export interface Move {
  readonly q: Vector;
  /** g times the displacement: the push, with the reactions of the constraints. */
  readonly push: Vector;
  readonly contacts: Vector;
  /** dᵀg d for the displacement d, or half of that on a group. */
  readonly squaredLength: Expr;
}

/** The set in which an optimiser moves. A method that leaves out the point means the state. */
export interface Geometry {
  /** For each inequality, 1 while it is active and else 0. */
  readonly contacts: readonly Variable[];
  /** One for each constraint or family, the equalities first. */
  readonly multipliers: readonly Variable[];
  readonly violation: Expr;
  /** Refuses a start that is outside the set. */
  checkStart(draft: StepDraft): void;
  /** What drives the momentum, from the objective's gradient. */
  force(gradient: Vector): Vector;
  move(draft: StepDraft, push: Vector): Move;
  /** v + KᵀΛ, with Λ such that this moves along the active constraints K at q. */
  tangent(
    builder: ProcedureBuilder,
    q: Vector,
    v: Vector,
    contacts: Vector,
    failure?: string,
  ): { v: Vector; multipliers: Vector };
}
