import { expect, test } from "vitest";
import { toNumber } from "../../../generator/algebra/numbers/rational.js";
import {
  lyndonFactors,
  lyndonPolynomial,
  meanOfIntegral,
  wordName,
  wordsOfWeight,
} from "../../../generator/algebra/series/words.js";
import { gridOf } from "../../../runtime/plan/grid.js";
import { recordedNoise } from "../../../runtime/noise/recorded.js";
import { brownianPath } from "../../helpers/measure.js";

const word = (text) => [...text].map(Number);
const inLyndonWords = (text) =>
  Object.fromEntries(
    lyndonPolynomial(word(text)).map(([factors, c]) => [
      factors.map(wordName).join(" "),
      toNumber(c),
    ]),
  );
const upToWeight = (maxWeight) =>
  Array.from({ length: maxWeight }, (_, k) => wordsOfWeight(k + 1, 2)).flat();

test("integrals reduce to those of Lyndon words", () => {
  expect(inLyndonWords("10")).toEqual({ "1 0": 1, "01": -1 });
  expect(inLyndonWords("21")).toEqual({ "2 1": 1, "12": -1 });
  expect(inLyndonWords("101")).toEqual({ "1 01": 1, "011": -2 });
  expect(inLyndonWords("110")).toEqual({ "1 1 0": 0.5, "1 01": -1, "011": 1 });
});

test("two noises have 28 and 58 Lyndon words up to weights 5 and 6, besides the letters", () => {
  const count = (maxWeight) =>
    upToWeight(maxWeight).filter((w) => w.length > 1 && lyndonFactors(w).length === 1).length;
  expect([count(5), count(6)]).toEqual([28, 58]);
});

test("every reduction up to weight 6 holds on a path", () => {
  const words = upToWeight(6);
  const scheme = { model: { noises: 2 }, integrals: words.map((w) => ({ word: w, count: 1 })) };
  const values = recordedNoise(scheme, brownianPath(2, 1, 7, 3), gridOf(0, 1, 1))(0);
  const J = (w) => values[words.findIndex((other) => wordName(other) === wordName(w))];
  for (const w of words) {
    const terms = lyndonPolynomial(w).map(([factors, c]) =>
      factors.reduce((x, f) => x * J(f), toNumber(c)),
    );
    expect(terms.reduce((a, b) => a + b)).toBeCloseTo(J(w), 11);
  }
});

test.each([
  ["0", 1],
  ["11", 1 / 2],
  ["00", 1 / 2],
  ["011", 1 / 4],
  ["1122", 1 / 8],
  ["101", 0],
  ["1212", 0],
  ["1", 0],
])("the mean of J_%s is %d", (text, expected) => {
  expect(toNumber(meanOfIntegral(word(text)))).toBe(expected);
});
