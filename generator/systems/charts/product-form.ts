/**
 * B_ij = c_ij φ_i(y_i) φ_j(y_j), constant and log-canonical structures among them. In the variables
 * x_i = ∫dy_i/φ_i the structure is the constant c, and symplectic Gram–Schmidt finds a chart.
 */
import type { Bracket } from "../../algebra/calculus/bracket.js";
import { divide, multiply, power, splitWeight, subtract } from "../../algebra/graph/arithmetic.js";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isNumber, mentions } from "../../algebra/graph/traverse.js";
import {
  applied,
  identity,
  inverseOf,
  matrixOf,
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
import { freeOf, frozen, hasSwollen, simplified } from "../../algebra/rewrite/simplify.js";
import { splitFactors } from "../../algebra/rewrite/terms.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { integral, type Candidate } from "./candidate.js";

/** Numbers make the best pivots, since a parameter may vanish in a run. */
function pivotCost(pivot: Expr): number {
  const [value] = typicalValues(pivot);
  return !(Math.abs(value) > 1e-300) ? Infinity : isNumber(pivot) ? 0 : 1;
}

/** Covectors a_k and b_k with a_jᵀ c b_k = δ_jk and no other product, and a basis of c's kernel. */
export function symplecticBasis(c: Matrix, test: ZeroTest) {
  const tidy = (v: Vector) => v.map((x) => simplified(x, test));
  const [as, bs]: Vector[][] = [[], []];
  for (let rest: Vector[] = identity(c.length); ;) {
    if (hasSwollen([...bs, ...rest])) return undefined;
    const images = rest.map((v) => applied(c, v));
    const forms = rest.flatMap((a, i) =>
      rest
        .slice(i + 1)
        .map((b, k) => ({ a, b, form: simplified(dot(a, images[i + 1 + k]), test) })),
    );
    const sizes = forms.map(({ form }) => Math.abs(typicalValues(form)[0]) || 0);
    const largest = sizes.reduce((u, v) => Math.max(u, v), 0);
    // A small pivot would give a badly conditioned chart.
    const costs = forms.map(({ form }, k) =>
      form === ZERO ? Infinity : Math.min(2, pivotCost(form)) + (4 * sizes[k] < largest ? 0.5 : 0),
    );
    const least = costs.reduce((u, v) => Math.min(u, v), Infinity);
    if (least === Infinity) return { as, bs, kernel: rest };
    const { a, b: unscaled, form } = forms[costs.indexOf(least)];
    const b = tidy(unscaled.map((x) => divide(x, form)));
    const [ca, cb] = [applied(c, a), applied(c, b)];
    as.push(a);
    bs.push(b);
    rest = rest
      .filter((v) => v !== a && v !== unscaled)
      .map((v) =>
        tidy(
          addVectors(subtractVectors(v, scaleVector(dot(v, cb), a)), scaleVector(dot(v, ca), b)),
        ),
      );
  }
}

/** `declared` Casimirs are kept if they are linear in x. */
export function productFormChart(
  bracket: Bracket,
  declared: Vector,
  test: ZeroTest,
): Candidate | undefined {
  const { state, matrix: B } = bracket;
  const factors = state.map((y, i) => {
    const entry = B[i].find((x) => x !== ZERO) ?? ONE;
    const [, own] = splitFactors(splitWeight(entry)[1], mentions([y]));
    return splitWeight(
      frozen(
        own,
        state.filter((other) => other !== y),
      ),
    )[1];
  });
  let isConstant = true;
  const c = matrixOf(state.length, (i, j) => {
    const entry = isConstant
      ? freeOf(divide(B[i][j], multiply(factors[i], factors[j])), state, test)
      : undefined;
    isConstant &&= entry !== undefined;
    return entry ?? ZERO;
  });
  if (!isConstant) return undefined;
  const x = state.map((y, i) => integral(power(factors[i], -1), y));
  if (!x.every((value) => value !== undefined)) return undefined;

  const basis = symplecticBasis(c, test);
  if (!basis) return undefined;
  const { as, bs, kernel } = basis;
  const linear = declared.flatMap((value) => {
    const row = bracket
      .gradient(value)
      .map((slope, i) => freeOf(multiply(slope, factors[i]), state, test));
    const isLinear =
      row.every((entry) => entry !== undefined) && test.isZero(subtract(dot(row, x), value));
    return isLinear ? [{ row, value }] : [];
  });
  const withRows = (rows: readonly Vector[]) =>
    rows.length === kernel.length ? inverseOf([...as, ...bs, ...rows], test, pivotCost) : undefined;
  const withDeclared = withRows(linear.map(({ row }) => row));
  const back = withDeclared ?? withRows(kernel);
  return {
    coordinates: applied(as, x),
    momenta: applied(bs, x),
    casimirs: withDeclared ? linear.map(({ value }) => value) : applied(kernel, x),
    inverse(...parts) {
      const y =
        back && applied(back, parts.flat()).map((value, i) => isolate(x[i], state[i], value));
      return y?.every((value) => value !== undefined) ? y : undefined;
    },
  };
}
