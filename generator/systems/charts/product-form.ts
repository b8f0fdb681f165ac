/**
 * A Darboux chart for a structure of the product form B_ij = c_ij φ_i(y_i) φ_j(y_j), such as a constant
 * or a log-canonical one. In the variables x_i = ∫dy_i/φ_i the structure matrix is the constant c, and
 * symplectic Gram–Schmidt gives a chart that is linear in x.
 */
import type { Bracket } from "../../algebra/calculus/bracket.js";
import { divide, multiply, power, splitWeight, subtract } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isConstantExpression, mentions } from "../../algebra/graph/traverse.js";
import {
  matrixTimesVector,
  identity,
  inverseOf,
  type Matrix,
} from "../../algebra/linear/matrix.js";
import {
  addVectors,
  dot,
  scaleVector,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import { isolate } from "../../algebra/rewrite/isolate.js";
import {
  withoutVariables,
  atSimpleValues,
  hasOversizedEntry,
  simplified,
} from "../../algebra/rewrite/simplify.js";
import { splitFactors } from "../../algebra/rewrite/terms.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { integral, type Candidate } from "./candidate.js";

/** Covectors a_k and b_k with a_jᵀ c b_k = δ_jk and a_jᵀ c a_k = b_jᵀ c b_k = 0. */
export interface SymplecticBasis {
  readonly a: readonly Vector[];
  readonly b: readonly Vector[];
  /** A basis of the kernel of c. */
  readonly kernel: readonly Vector[];
}

/** Two covectors, and their product uᵀ c v. */
interface Pivot {
  readonly u: Vector;
  readonly v: Vector;
  readonly product: Expr;
}

/** Numbers make the best pivots, since a parameter may be 0 in a run. */
function pivotCost(pivot: Expr): number {
  const [value] = typicalValues(pivot);
  if (!(Math.abs(value) > 1e-300)) return Infinity;
  return isConstantExpression(pivot) ? 0 : 1;
}

/** The best pair of covectors on which to pivot. There is none if all their products vanish. */
function choosePivot(c: Matrix, covectors: readonly Vector[], test: ZeroTest): Pivot | undefined {
  const images = covectors.map((v) => matrixTimesVector(c, v));
  const pivots: Pivot[] = [];
  for (const [i, u] of covectors.entries()) {
    for (let j = i + 1; j < covectors.length; j++) {
      pivots.push({ u, v: covectors[j], product: simplified(dot(u, images[j]), test) });
    }
  }
  const sizes = pivots.map(({ product }) => Math.abs(typicalValues(product)[0]) || 0);
  const largest = sizes.reduce((x, y) => Math.max(x, y), 0);
  const costs = pivots.map(({ product }, k) => {
    if (product === ZERO) return Infinity;
    // A small pivot would give a badly conditioned chart. One that is 0 only for the default
    // parameters is the last resort.
    const smallPivotPenalty = 4 * sizes[k] < largest ? 0.5 : 0;
    return Math.min(2, pivotCost(product)) + smallPivotPenalty;
  });
  const least = costs.reduce((x, y) => Math.min(x, y), Infinity);
  return least === Infinity ? undefined : pivots[costs.indexOf(least)];
}

/** Symplectic Gram–Schmidt for a skew matrix c. It gives up if the formulas grow too large. */
export function symplecticBasis(c: Matrix, test: ZeroTest): SymplecticBasis | undefined {
  const simplify = (v: Vector) => v.map((x) => simplified(x, test));
  const a: Vector[] = [];
  const b: Vector[] = [];
  let remaining: Vector[] = identity(c.length);
  while (!hasOversizedEntry([...b, ...remaining])) {
    const pivot = choosePivot(c, remaining, test);
    if (!pivot) return { a, b, kernel: remaining };
    const { u } = pivot;
    const v = simplify(pivot.v.map((x) => divide(x, pivot.product)));
    a.push(u);
    b.push(v);

    // w − (wᵀ c v) u + (wᵀ c u) v has no product with u or with v.
    const cu = matrixTimesVector(c, u);
    const cv = matrixTimesVector(c, v);
    const project = (w: Vector) =>
      addVectors(subtractVectors(w, scaleVector(dot(w, cv), u)), scaleVector(dot(w, cu), v));
    remaining = remaining.filter((w) => w !== u && w !== pivot.v).map((w) => simplify(project(w)));
  }
  return undefined;
}

/** Guesses each φ_i, as the factors that hold y_i in the first entry of row i that is not 0. */
function guessFactors({ state, matrix: B }: Bracket): Expr[] {
  const withoutWeight = (x: Expr) => splitWeight(x)[1];
  return state.map((y, i) => {
    const entry = B[i].find((x) => x !== ZERO) ?? ONE;
    const [, factorsWithY] = splitFactors(withoutWeight(entry), mentions([y]));
    const otherVariables = state.filter((other) => other !== y);
    return withoutWeight(atSimpleValues(factorsWithY, otherVariables));
  });
}

/** The matrix c_ij = B_ij / (φ_i φ_j), if that is free of the state. */
function constantPart(
  { state, matrix: B }: Bracket,
  phi: Vector,
  test: ZeroTest,
): Matrix | undefined {
  const c: Expr[][] = [];
  for (const i of state.keys()) {
    const row: Expr[] = [];
    for (const j of state.keys()) {
      const entry = withoutVariables(divide(B[i][j], multiply(phi[i], phi[j])), state, test);
      if (!entry) return undefined;
      row.push(entry);
    }
    c.push(row);
  }
  return c;
}

/** The constant covector r with F = r·x, if F is linear in x. Its entries are ∂F/∂x_i = φ_i ∂F/∂y_i. */
function linearCoefficients(
  bracket: Bracket,
  F: Expr,
  phi: Vector,
  x: Vector,
  test: ZeroTest,
): Vector | undefined {
  const row = bracket
    .gradient(F)
    .map((derivative, i) => withoutVariables(multiply(derivative, phi[i]), bracket.state, test));
  if (!row.every((entry) => entry !== undefined)) return undefined;
  return test.isZero(subtract(dot(row, x), F)) ? row : undefined;
}

/** The chart, if B has the product form. It keeps declared Casimirs that are a basis of the kernel. */
export function productFormChart(
  bracket: Bracket,
  declaredCasimirs: Vector,
  test: ZeroTest,
): Candidate | undefined {
  const { state } = bracket;
  const phi = guessFactors(bracket);
  const c = constantPart(bracket, phi, test);
  if (!c) return undefined;
  const x = state.map((y, i) => integral(power(phi[i], -1), y));
  if (!x.every((value) => value !== undefined)) return undefined;
  const basis = symplecticBasis(c, test);
  if (!basis) return undefined;

  const { a, b, kernel } = basis;
  const linearCasimirs = declaredCasimirs.flatMap((value) => {
    const row = linearCoefficients(bracket, value, phi, x, test);
    return row ? [{ row, value }] : [];
  });
  // The matrix that takes (Q, P, C) back to x, for these rows of the Casimirs.
  const inverseWith = (rows: readonly Vector[]) =>
    rows.length === kernel.length ? inverseOf([...a, ...b, ...rows], test, pivotCost) : undefined;
  const inverseWithDeclared = inverseWith(linearCasimirs.map(({ row }) => row));
  const inverseMatrix = inverseWithDeclared ?? inverseWith(kernel);
  return {
    coordinates: matrixTimesVector(a, x),
    momenta: matrixTimesVector(b, x),
    casimirs: inverseWithDeclared
      ? linearCasimirs.map(({ value }) => value)
      : matrixTimesVector(kernel, x),
    inverse(Q, P, C) {
      if (!inverseMatrix) return undefined;
      const xInChart = matrixTimesVector(inverseMatrix, [...Q, ...P, ...C]);
      const y = xInChart.map((value, i) => isolate(x[i], state[i], value));
      return y.every((value) => value !== undefined) ? y : undefined;
    },
  };
}
