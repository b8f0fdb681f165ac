import { multiply, power, scale, subtract, sumOf } from "../algebra/graph/arithmetic.js";
import { constant, ONE, type Expr } from "../algebra/graph/expression.js";
import { ratio } from "../algebra/numbers/rational.js";
import { ZeroTest } from "../algebra/zero-test/zero-test.js";
import { CLASSES } from "./classes.js";
import { isSymmetric } from "./symmetry.js";
import type { Tableau } from "./tableau.js";

/**
 * An order that Butcher's simplifying assumptions assure: B(p), C(η) and D(ζ) give order p if
 * p ≤ η + ζ + 1 and p ≤ 2η + 2. It reaches orders at which there are too many trees to try.
 */
export function assuredOrder(tableau: Tableau): number {
  if (tableau.isPartitioned || tableau.c.name) return 0;
  const test = new ZeroTest();
  const [A, [b], c] = [tableau.q.A[0].matrix, tableau.q.alpha[0].matrix, tableau.c.values];
  const moment = (weights: readonly Expr[], k: number) =>
    sumOf(weights.map((weight, j) => multiply(weight, power(c[j], k - 1))));
  const over = (k: number, x: Expr) => scale(ratio(1, k), x);
  const reach = (most: number, residuals: (k: number) => Expr[]) => {
    let k = 0;
    while (k < most && residuals(k + 1).every((residual) => test.isZero(residual))) k++;
    return k;
  };
  const B = reach(2 * c.length, (k) => [subtract(moment(b, k), constant(ratio(1, k)))]);
  const C = reach(c.length, (k) =>
    A.map((row, i) => subtract(moment(row, k), over(k, power(c[i], k)))),
  );
  const D = reach(c.length, (k) =>
    b.map((weight, j) => {
      const column = A.map((row, i) => multiply(b[i], row[j]));
      return subtract(moment(column, k), over(k, multiply(weight, subtract(ONE, power(c[j], k)))));
    }),
  );
  const order = Math.min(B, C + D + 1, 2 * C + 2);
  return order % 2 === 1 && isSymmetric(tableau, { kinds: CLASSES.general }) ? order + 1 : order;
}
