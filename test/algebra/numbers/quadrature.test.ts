import { expect, test } from "vitest";
import { Precise } from "../../../generator/algebra/numbers/mathjs.js";
import { quadratureRule } from "../../../generator/algebra/numbers/quadrature.js";

// Each end of the interval that is a node costs one degree.
test.each(
  ["gauss", "radau", "lobatto"].flatMap((rule, endNodes) =>
    [2, 3, 7, 20].map((s) => [rule, s, 2 * s - 1 - endNodes]),
  ),
)("the %s rule of %d points is exact to degree %d, and no further", (rule, points, degree) => {
  const { nodes, weights } = quadratureRule(rule, points);
  const error = (k) =>
    Precise.sum(...nodes.map((c, i) => c.pow(k).times(weights[i])))
      .times(k + 1)
      .minus(1)
      .abs();
  for (let k = 0; k <= degree; k++) expect(error(k).toNumber()).toBeLessThan(1e-90);
  expect(error(degree + 1).toNumber()).toBeGreaterThan(1e-30);
});
