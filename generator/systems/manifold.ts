/** The constraints g(q) = 0 of a model. With G = ∂g/∂q, the hidden constraints are f = G H_p = 0. */
import { along } from "../algebra/calculus/derivative.js";
import { sumOf } from "../algebra/graph/arithmetic.js";
import { variable, type Expr, type Variable } from "../algebra/graph/expression.js";
import { pairUp, type Vector } from "../algebra/linear/vector.js";
import { asArray, shapeOfFamily, weighted } from "../model/expressions/families.js";
import type { Constraint } from "../model/model.js";
import type { System } from "./system.js";

export class Manifold {
  /** Like every vector here that is not of the state, it has an entry for each constraint or family. */
  readonly g: Vector;
  readonly shapes: readonly { readonly shape: readonly number[] }[];

  constructor(
    private readonly system: System,
    private readonly constraints: readonly Constraint[] = system.model.constraints,
  ) {
    this.g = constraints.map(({ index, value }) => asArray(index, value));
    this.shapes = constraints.map(({ index }) => ({ shape: shapeOfFamily(index) }));
  }

  get isFree(): boolean {
    return this.g.length === 0;
  }

  get f(): Expr[] {
    return this.rate(this.system.halves(this.system.drift)[0]);
  }

  multipliers(name: string): Variable[] {
    return this.shapes.map(({ shape }, k) =>
      variable(this.g.length > 1 ? `${name}_${k + 1}` : name, shape),
    );
  }

  /** G v */
  rate(v: Vector): Expr[] {
    return this.g.map(along(pairUp(this.system.coordinates, v)));
  }

  /** λ·g */
  potential(lambda: Vector): Expr {
    return sumOf(this.constraints.map(({ index, value }, k) => weighted(index, lambda[k], value)));
  }

  /** Gᵀλ, at the old state. λ must not hold the state. */
  normal(lambda: Vector): Expr[] {
    return this.system.halves(this.system.gradient(this.potential(lambda)))[0];
  }

  /** K λ = G H_pp Gᵀ λ */
  stiffness(lambda: Vector): Expr[] {
    return this.f.map(along(pairUp(this.system.momenta, this.normal(lambda))));
  }
}
