import { derivativeAlong } from "../algebra/calculus/derivative.js";
import { sumOf } from "../algebra/graph/arithmetic.js";
import { variable, type Expr, type Variable } from "../algebra/graph/expression.js";
import { pairUp, type Vector } from "../algebra/linear/vector.js";
import { familyAsArray, shapeOfFamily, weightedFamilySum } from "../model/expressions/families.js";
import type { Constraint } from "../model/model.js";
import type { System } from "./system.js";

/**
 * The constraints g(q) = 0 of a model, with their Jacobian G = ∂g/∂q. The vectors g, f and λ have an
 * entry for each constraint, which for a family is the general entry of an array.
 */
export class Manifold {
  readonly g: Vector;
  /** The shape of each entry of g. */
  readonly shapes: readonly { readonly shape: readonly number[] }[];

  constructor(
    private readonly system: System,
    private readonly constraints: readonly Constraint[] = system.model.constraints,
  ) {
    this.g = constraints.map(({ index, value }) => familyAsArray(index, value));
    this.shapes = constraints.map(({ index }) => ({ shape: shapeOfFamily(index) }));
  }

  /** Whether there are no constraints. */
  get isUnconstrained(): boolean {
    return this.g.length === 0;
  }

  /** The hidden constraints f = G H_p = 0, which keep the velocity tangent to the manifold. */
  get f(): Expr[] {
    const [velocity] = this.system.splitQP(this.system.drift);
    return this.applyJacobian(velocity);
  }

  /** New variables for the Lagrange multipliers. They are numbered if there are several. */
  multipliers(name: string): Variable[] {
    return this.shapes.map(({ shape }, k) =>
      variable(this.g.length > 1 ? `${name}_${k + 1}` : name, shape),
    );
  }

  /** G v: the rate at which g changes under the velocity v. */
  applyJacobian(v: Vector): Expr[] {
    return this.g.map(derivativeAlong(pairUp(this.system.coordinates, v)));
  }

  /** λ·g: the potential whose force is −Gᵀλ. */
  potential(lambda: Vector): Expr {
    return sumOf(
      this.constraints.map(({ index, value }, k) => weightedFamilySum(index, lambda[k], value)),
    );
  }

  /** Gᵀλ, which is normal to the manifold. It is found as ∇(λ·g), so λ must not hold the state. */
  applyJacobianTranspose(lambda: Vector): Expr[] {
    const [qPart] = this.system.splitQP(this.system.gradient(this.potential(lambda)));
    return qPart;
  }

  /** G H_pp Gᵀ λ: the change in f when the momenta change by Gᵀλ. */
  stiffness(lambda: Vector): Expr[] {
    return this.f.map(
      derivativeAlong(pairUp(this.system.momenta, this.applyJacobianTranspose(lambda))),
    );
  }
}
