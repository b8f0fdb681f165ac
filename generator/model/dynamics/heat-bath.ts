/** The random forces that balance a friction Γ at the temperature T. Their covariance is T (ΓM + MΓᵀ). */
import {
  absolute,
  add,
  divide,
  multiply,
  power,
  scale,
  squareRoot,
  subtract,
} from "../../algebra/graph/arithmetic.js";
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import {
  and,
  atLeast,
  atMost,
  greater,
  select,
  type Predicate,
} from "../../algebra/graph/predicates.js";
import { matrixOf, matrixProduct, type Matrix } from "../../algebra/linear/matrix.js";
import { dot } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";

/** A pivot below this share of its diagonal entry is the rounding error of a 0. */
const PIVOT_TOLERANCE = ratio(1, 2 ** 44);

export interface Root {
  /** The columns of S, with S Sᵀ = C. Those that are 0 for all parameters are left out. */
  readonly columns: Expr[][];
  /** Whether C is positive semidefinite. */
  readonly exists: Predicate;
}

/** Cholesky's factor of a matrix that may be singular. */
function rootOf(C: Matrix): Root {
  const columns: Expr[][] = [];
  const conditions: Predicate[] = [];
  for (const [k, row] of C.entries()) {
    const rowOfRoot = (i: number) => columns.map((column) => column[i]);
    const rest = row.map((x, i) => (i < k ? ZERO : subtract(x, dot(rowOfRoot(i), rowOfRoot(k)))));
    if (rest.every((x) => x === ZERO)) continue;
    const pivot = rest[k];
    const margin = scale(PIVOT_TOLERANCE, absolute(row[k]));
    // Beside a pivot that is 0, the rest of the row must be 0 too.
    const room = call("max", pivot, margin);
    const fits = rest.map((x, i) =>
      atMost(power(x, 2), multiply(constant(2), room, absolute(C[i][i]))),
    );
    conditions.push(atLeast(add(pivot, margin), ZERO), ...fits.slice(k + 1));
    columns.push(
      rest.map((x) => select(greater(pivot, margin), divide(x, squareRoot(pivot)), ZERO)),
    );
  }
  return { columns, exists: and(...conditions) };
}

/** The root of ΓM + MΓᵀ. */
export function rootOfCovariance(friction: Matrix, mass: Matrix): Root {
  const product = matrixProduct(friction, mass);
  return rootOf(matrixOf(mass.length, (i, j) => add(product[i][j], product[j][i])));
}
