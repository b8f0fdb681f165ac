/** Square matrices and vectors of one size, each as its general entry, so that their products are loops. */
import { add, half, multiply, subtract } from "../graph/arithmetic.js";
import { element, tabulate, total, totalOver } from "../graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../graph/expression.js";
import { axesOf, index } from "../graph/indices.js";
import { equal, select } from "../graph/predicates.js";

export class Dense {
  readonly square: readonly number[];
  readonly i: Index;
  readonly j: Index;
  private readonly k: Index;

  constructor(readonly size: number) {
    this.square = [size, size];
    [this.i, this.j] = axesOf(this.square);
    this.k = index("k", ONE, constant(size));
  }

  get unit(): Expr {
    return this.where(this.i, this.j, ONE);
  }

  /** `value` where two subscripts are equal, and else `otherwise`. */
  where(a: Expr, b: Expr, value: Expr, otherwise = ZERO): Expr {
    return select(equal(a, b), value, otherwise);
  }

  at(M: Expr, row: Expr, column: Expr): Expr {
    return element(tabulate(this.square, M), [row, column]);
  }

  entryOf(v: Expr, position: Expr): Expr {
    return element(tabulate([this.size], v), [position]);
  }

  transposed(M: Expr): Expr {
    return this.at(M, this.j, this.i);
  }

  product(A: Expr, B: Expr): Expr {
    const { i, j, k } = this;
    return total([k], multiply(this.at(A, i, k), this.at(B, k, j)));
  }

  applied(A: Expr, v: Expr): Expr {
    return total([this.k], multiply(this.at(A, this.i, this.k), this.entryOf(v, this.k)));
  }

  /** Σ_k f(k) */
  summed(f: (k: Expr) => Expr): Expr {
    return total([this.k], f(this.k));
  }

  commutator(A: Expr, B: Expr): Expr {
    return subtract(this.product(A, B), this.product(B, A));
  }

  symmetricPart(M: Expr): Expr {
    return half(add(M, this.transposed(M)));
  }

  skewPart(M: Expr): Expr {
    return half(subtract(M, this.transposed(M)));
  }

  /** The square of the Frobenius norm. */
  squaredNorm(M: Expr): Expr {
    return totalOver(this.square, multiply(M, M));
  }
}
