import { listConditions } from "darboux";
import { expect, test } from "vitest";

/** Only the shape of a tableau counts, so one matrix and one vector serve for every block. */
const M = [[1]];
const V = [1];
const PLAIN = { A: M, alpha: V, B: M, beta: V, noiseA: M, noiseB: M, crossB: M };
const WITH_DZ = {
  A: M,
  alpha: V,
  c: V,
  noiseC: V,
  B: { dW: M, "dZ/h": M },
  beta: { dW: V, "dZ/h": V },
};
const autonomous = { time: "none" };
const oneNoise = { ...autonomous, noises: 1 };

const conditionTexts = (shape, options) => {
  const { conditions, contradiction } = listConditions(shape, options);
  expect(contradiction).toBeUndefined();
  return conditions.map(({ text }) => text).sort();
};

const FIRST_ORDER = ["alpha e = 1", "beta e = 1"];
const KICK = [
  ...FIRST_ORDER,
  "alpha A e = 1/2",
  "alpha B e = 1/2",
  "alpha (B e)^2 = 1/2",
  "beta noiseA e = 1/2",
  "beta noiseA B e = 0",
];
const ADDITIVE = ["alpha e = 1", "beta[dW] e = 1", "beta[dZ/h] e = 0"];
const SECOND_ORDER = [
  ...ADDITIVE,
  "alpha A e = 1/2",
  "alpha c = 1/2",
  "alpha B[dW] e = 0",
  "alpha B[dZ/h] e = 1",
  "beta[dW] noiseC = 1",
  "beta[dZ/h] noiseC = -1",
];

// From Wang, Hong and Xu, and from Zhou, Zhang, Hong and Song, with their misprints corrected.
test.each([
  [PLAIN, { weak: 1 }, [...FIRST_ORDER, "beta noiseB e = 1/2"]],
  [PLAIN, { strong: 0.5 }, [...FIRST_ORDER, "beta noiseB e = 1/2"]],
  [PLAIN, { strong: 1, noises: 1 }, [...FIRST_ORDER, "beta noiseB e = 1/2"]],
  [
    PLAIN,
    { strong: 1, commuting: true },
    [...FIRST_ORDER, "beta noiseB e = 1/2", "beta crossB e = 1/2"],
  ],
  [PLAIN, { strong: 1, class: "kick" }, FIRST_ORDER],
  [PLAIN, { weak: 2, class: "kick" }, KICK],
  [
    PLAIN,
    { weak: 2, ...oneNoise },
    [
      ...KICK,
      "beta noiseB e = 1/2",
      "beta (noiseB e)^2 = 1/3",
      "beta noiseB noiseB e = 1/6",
      "beta (noiseB e)^3 = 1/4",
      "beta (noiseB e * noiseB noiseB e) = 1/8",
      "beta noiseB (noiseB e)^2 = 1/12",
      "beta noiseB noiseB noiseB e = 1/24",
      "alpha B noiseB e = 1/4",
      "beta (noiseA e * noiseB e) = 1/4",
      "beta noiseB noiseA e = 1/4",
    ],
  ],
  [WITH_DZ, { strong: 1, class: "additive" }, ADDITIVE],
  [WITH_DZ, { strong: 2, class: "second-order" }, SECOND_ORDER],
  [
    WITH_DZ,
    { strong: 1.5, class: "additive" },
    [
      ...SECOND_ORDER,
      "alpha (B[dZ/h] e)^2 + 3 alpha (B[dW] e * B[dZ/h] e) + 3 alpha (B[dW] e)^2 = 3/2",
    ],
  ],
  [
    { A: M, alpha: V, c: V, B: { dW: M, dV: M }, beta: V },
    { weak: 2, class: "additive", time: "drift" },
    [
      ...FIRST_ORDER,
      "alpha A e = 1/2",
      "alpha c = 1/2",
      "alpha B[dW] e = 1/2",
      "alpha (B[dV] e)^2 + alpha (B[dW] e)^2 = 1/2",
    ],
  ],
  [
    { ...PLAIN, noiseB: { "sqrt(h)": M } },
    { weak: 1, ito: true, ...oneNoise },
    [...FIRST_ORDER, "beta noiseB e = 0"],
  ],
  [
    { A: M, alpha: V, B: {}, noiseA: M, noiseB: { "I/sqrt(h)": M }, beta: { dW: V, "sqrt(h)": V } },
    { strong: 1, ito: true, ...autonomous },
    [
      "alpha e = 1",
      "beta[dW] e = 1",
      "beta[sqrt(h)] e = 0",
      "beta[dW] noiseB e = 0",
      "beta[sqrt(h)] noiseB e = 1",
      "beta[sqrt(h)] noiseA e = 0",
      "beta[sqrt(h)] (noiseB e)^2 = 0",
      "beta[sqrt(h)] noiseB noiseB e = 0",
    ],
  ],
])("the papers' list %# is derived", (shape, options, expected) => {
  expect(conditionTexts(shape, options)).toEqual(expected.toSorted());
});

test("the Itô list of weak order 2 has 28 conditions, of which all but eight say that something is 0", () => {
  const shape = {
    ...PLAIN,
    noiseB: { "sqrt(h)": M },
    beta: { dW: V, "(dW^2 - h)/(2*sqrt(h))": V },
  };
  const conditions = conditionTexts(shape, { weak: 2, ito: true, ...oneNoise }).map((text) =>
    text.replace(/\[\(dW\^2.*?\]/, "2").replace("[dW]", "1"),
  );
  expect(conditions).toHaveLength(28);
  expect(conditions).toContain("beta1 (noiseB e * noiseA B e) = 0");
  expect(conditions.filter((text) => !text.endsWith("= 0")).sort()).toEqual(
    [
      "alpha e = 1",
      "beta1 e = 1",
      "alpha A e = 1/2",
      "alpha B e = 1/2",
      "alpha (B e)^2 = 1/2",
      "beta1 noiseA e = 1/2",
      "beta1 (noiseB e)^2 = 1/2",
      "beta2 noiseB e = 1",
    ].sort(),
  );
});

test.each([
  [PLAIN, { strong: 1, noises: 2 }],
  [PLAIN, { weak: 2, noises: 2 }],
  [WITH_DZ, { strong: 2, class: "additive" }],
])("no tableau of shape %# reaches %j", (shape, options) => {
  expect(listConditions(shape, options).contradiction).toMatch(/\[/);
});

test("the deterministic conditions to order 10 are Butcher's 1,205", () => {
  const conditions = conditionTexts({ A: M, alpha: V }, { deterministic: 10 });
  expect(conditions).toHaveLength(1205);
  expect(conditions).toEqual(
    expect.arrayContaining([
      "alpha (A e * A A e) = 1/8",
      "alpha (A e)^9 = 1/10",
      `alpha ${"A ".repeat(9)}e = 1/3628800`,
    ]),
  );
});

test("the symplectic conditions are listed for each pair of colours that needs one", () => {
  const blockPairs = (options) =>
    conditionTexts(PLAIN, { symplectic: true, ...options }).map((text) =>
      text
        .match(/[A-Za-z]+(?=_ij|_ji)/g)
        .sort()
        .join(),
    );
  expect(blockPairs({}).sort()).toEqual(["A,A", "B,noiseA", "crossB,crossB", "noiseB,noiseB"]);
  expect(blockPairs({ class: "additive" })).toEqual(["A,A"]);
});

test("pseudo-symplectic order 3/2 asks what order 2 does", () => {
  expect(
    conditionTexts(WITH_DZ, { class: "additive", deterministic: 1, pseudoSymplectic: 1.5 }),
  ).toEqual(["alpha A e = 1/2", "alpha e = 1"]);
});
