import { expect, test } from "vitest";
import { TreeEnumerator } from "../../../generator/algebra/series/trees.js";
import { CLASSES, withoutTime } from "../../../generator/tableaus/classes.js";

/** For trees that do not tell q from p. */
const onePart = (kinds) => kinds.filter(({ part }) => part === "q");
const general = onePart(CLASSES.general);
const autonomous = general.map(withoutTime);
const additive = onePart(CLASSES.additive).map((kind) => (kind.isNoise ? kind : withoutTime(kind)));

test.each([
  ["general, autonomous, one noise", autonomous, 1, [1, 2, 4, 10, 27, 75]],
  ["general, autonomous, any noises", autonomous, Infinity, [1, 3, 11, 59]],
  ["general with t, one noise", general, 1, [1, 2, 5, 13, 37, 108]],
  ["additive, t only under noise", additive, Infinity, [1, 1, 2, 3, 7]],
  ["kick", CLASSES.kick, 1, [1, 2, 3, 5, 10, 19]],
  ["second-order", CLASSES["second-order"], 1, [1, 2, 2, 3, 3, 6]],
  ["no noise", autonomous, 0, [1, 1, 2, 4, 9, 20, 48, 115].flatMap((n) => [0, n])],
])("the trees of each order are counted: %s", (_, kinds, noises, counts) => {
  const enumerator = new TreeEnumerator(kinds, noises);
  expect(counts.map((_, k) => [...enumerator.forests(k + 1, 1)].length)).toEqual(counts);
});

test("the forests of each order are counted", () => {
  const enumerator = new TreeEnumerator(autonomous, 1);
  const sizes = [1, 2, 3, 4, 5];
  const count = (weight) =>
    sizes.slice(0, weight).flatMap((trees) => [...enumerator.forests(weight, trees)]).length;
  expect(sizes.map(count)).toEqual([1, 3, 7, 20, 55]);
});
