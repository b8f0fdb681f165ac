import { expect, test } from "vitest";
import { momentOf } from "../../../generator/algebra/series/random-polynomial.js";

test.each([
  ["1 10", "1/2"],
  ["10 10", "1/3"],
  ["10 01", "1/6"],
  ["11 11", "3/4"],
  ["12 12", "1/2"],
  ["12 21", "0"],
  ["1 2 12", "1/2"],
  ["110", "1/4"],
  ["101", "0"],
  ["1111", "1/8"],
  ["110 110", "7/48"],
  ["1 1 101", "1/3"],
])("the mean of the product of J for the words %s is %s", (words, mean) => {
  expect(momentOf(words.split(" ").map((word) => [...word].map(Number))).toFraction()).toBe(mean);
});
