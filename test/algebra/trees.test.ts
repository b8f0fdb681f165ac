import { expect, test } from "vitest";
import { Precise } from "../../generator/algebra/numbers/mathjs.js";
import { quadratureRule } from "../../generator/algebra/numbers/quadrature.js";
import { momentOf } from "../../generator/algebra/series/random-polynomial.js";
import { Grammar } from "../../generator/algebra/series/trees.js";
import { CLASSES, withoutTime } from "../../generator/tableaus/classes.js";

const undivided = (kinds) => kinds.filter(({ part }) => part === "q");
const general = undivided(CLASSES.general);
const additive = undivided(CLASSES.additive).flatMap((kind) =>
  kind.isNoise ? [kind] : withoutTime([kind]),
);

test.each([
  ["general, autonomous, one noise", withoutTime(general), 1, [1, 2, 4, 10, 27, 75]],
  ["general, autonomous, any noises", withoutTime(general), Infinity, [1, 3, 11, 59]],
  ["general with t, one noise", general, 1, [1, 2, 5, 13, 37, 108]],
  ["additive, t only under noise", additive, Infinity, [1, 1, 2, 3, 7]],
  ["kick", CLASSES.kick, 1, [1, 2, 3, 5, 10, 19]],
  ["second-order", CLASSES["second-order"], 1, [1, 2, 2, 3, 3, 6]],
  ["no noise", withoutTime(general), 0, [1, 1, 2, 4, 9, 20, 48, 115].flatMap((n) => [0, n])],
])("the trees of each order are counted: %s", (_, kinds, noises, counts) => {
  const grammar = new Grammar(kinds, noises);
  expect(counts.map((_, k) => [...grammar.forests(k + 1, 1)].length)).toEqual(counts);
});

test("so are the forests", () => {
  const grammar = new Grammar(withoutTime(general), 1);
  const sizes = [1, 2, 3, 4, 5];
  const count = (weight) =>
    sizes.slice(0, weight).flatMap((trees) => [...grammar.forests(weight, trees)]).length;
  expect(sizes.map(count)).toEqual([1, 3, 7, 20, 55]);
});

test.each(
  Object.entries({
    ...{
      "1 10": "1/2",
      "10 10": "1/3",
      "10 01": "1/6",
      "11 11": "3/4",
      "12 12": "1/2",
      "12 21": "0",
    },
    ...{ "1 2 12": "1/2", 110: "1/4", 101: "0", 1111: "1/8", "110 110": "7/48", "1 1 101": "1/3" },
  }),
)("the mean of the product of J for the words %s is %s", (words, mean) => {
  expect(momentOf(words.split(" ").map((word) => [...word].map(Number))).toFraction()).toBe(mean);
});

test.each(
  ["gauss", "radau", "lobatto"].flatMap((rule, lag) =>
    [2, 3, 7, 20].map((s) => [rule, s, 2 * s - 1 - lag]),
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
