import { add, half, multiply, subtract } from "../graph/arithmetic.js";
import { element, tabulate, sumOverLoops, sumOverEntries } from "../graph/arrays.js";
import { constant, ONE, ZERO, type Expr, type Index } from "../graph/expression.js";
import { axesOf, index } from "../graph/indices.js";
import { equal, select } from "../graph/predicates.js";

/**
 * Linear algebra on square matrices and vectors of one size. Each is given by its general entry,
 * M[i,j] or v[i], so that products are loops. matrix.ts writes small matrices out entry by entry.
 */
export class DenseAlgebra {
  /** The shape of a matrix. */
  readonly matrixShape: readonly number[];
  /** The row and the column of the general entry. */
  readonly i: Index;
  readonly j: Index;
  /** The index that products sum over. */
  private readonly k: Index;

  constructor(readonly size: number) {
    this.matrixShape = [size, size];
    const [i, j] = axesOf(this.matrixShape);
    this.i = i;
    this.j = j;
    this.k = index("k", ONE, constant(size));
  }

  /** The identity matrix. */
  get identity(): Expr {
    return this.ifEqual(this.i, this.j, ONE);
  }

  /** `value` where two subscripts are equal, and else `otherwise`. */
  ifEqual(a: Expr, b: Expr, value: Expr, otherwise = ZERO): Expr {
    return select(equal(a, b), value, otherwise);
  }

  /** M[row, column] */
  at(M: Expr, row: Expr, column: Expr): Expr {
    return element(tabulate(this.matrixShape, M), [row, column]);
  }

  /** v[position] */
  entryOf(v: Expr, position: Expr): Expr {
    return element(tabulate([this.size], v), [position]);
  }

  transpose(M: Expr): Expr {
    return this.at(M, this.j, this.i);
  }

  /** AB */
  product(A: Expr, B: Expr): Expr {
    const { i, j, k } = this;
    return sumOverLoops([k], multiply(this.at(A, i, k), this.at(B, k, j)));
  }

  /** Av */
  timesVector(A: Expr, v: Expr): Expr {
    const { i, k } = this;
    return sumOverLoops([k], multiply(this.at(A, i, k), this.entryOf(v, k)));
  }

  /** Σ_k f(k) */
  sum(f: (k: Expr) => Expr): Expr {
    return sumOverLoops([this.k], f(this.k));
  }

  /** AB − BA */
  commutator(A: Expr, B: Expr): Expr {
    return subtract(this.product(A, B), this.product(B, A));
  }

  symmetricPart(M: Expr): Expr {
    return half(add(M, this.transpose(M)));
  }

  skewPart(M: Expr): Expr {
    return half(subtract(M, this.transpose(M)));
  }

  /** The square of the Frobenius norm. */
  squaredNorm(M: Expr): Expr {
    return sumOverEntries(this.matrixShape, multiply(M, M));
  }
}
