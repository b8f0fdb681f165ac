import type { Expr, Variable } from "../graph/expression.js";
import { matrixTimesVector, type Matrix } from "../linear/matrix.js";
import { dot } from "../linear/vector.js";
import { cancellation } from "../rewrite/cancel.js";
import { gradientIn, type Gradient } from "./gradient.js";

/** The Poisson bracket {F, G} = ∇Fᵀ B ∇G with the structure matrix B, on a state of scalars. */
export class Bracket {
  readonly gradient: Gradient;

  constructor(
    readonly state: readonly Variable[],
    readonly matrix: Matrix,
  ) {
    this.gradient = gradientIn(state);
  }

  /** The Hamiltonian vector field B∇G, whose entries are {y_k, G}. */
  field(G: Expr): Expr[] {
    return matrixTimesVector(this.matrix, this.gradient(G)).map(cancellation());
  }

  /** {F, G} */
  of(F: Expr, G: Expr): Expr {
    return dot(this.gradient(F), this.field(G));
  }
}
