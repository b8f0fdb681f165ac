/** The methods that take only a matrix and weights read them as any tableau is read. */
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { largestGap } from "../helpers/measure.js";
import { canonical, solver } from "../helpers/models.js";
import { pendulum, prk, rk } from "../methods/constrained/examples.js";

const spinning = {
  matrix: "W[1:2, 1:2]",
  hamiltonian: "dot(W, W)/2 + sin(W[1,2])",
  invariants: { determinant: "W[1,1]*W[2,2] - W[1,2]*W[2,1]" },
  initial: {
    W: [
      [1, 2],
      [0.5, -1],
    ],
  },
};
const additive = canonical("p^2/2 - cos(q)", { noise: ["q"] });
const isospectral = (A, alpha) => ({ method: "isospectral-rk", tableau: { A, alpha } });
const pseudo = (A, b) => ({
  method: "pseudo-symplectic-rk",
  A,
  b,
  lambda: b.map(() => 1),
  mu: b.map(() => 0),
});
const endOf = (scheme) => integrate(scheme, { step: 0.1, until: 1, seed: 1 });

const toDecimals = (digits, x) =>
  Array.isArray(x) ? x.map((y) => toDecimals(digits, y)) : Number(x.toFixed(digits));
const ROOT = Math.sqrt(3) / 6;
const GAUSS = [
  [
    [1 / 4, 1 / 4 - ROOT],
    [1 / 4 + ROOT, 1 / 4],
  ],
  [1 / 2, 1 / 2],
];
const W = 1 / (2 - Math.cbrt(2));
const TRIPLE_JUMP = [
  [[W / 2], [W, 1 / 2 - W], [W, 1 - 2 * W, W / 2]],
  [W, 1 - 2 * W, W],
];
const LOBATTO = [
  [
    [0, 0, 0],
    [5 / 24, 1 / 3, -1 / 24],
    [1 / 6, 2 / 3, 1 / 6],
  ],
];
const KUTTA = [
  [[], [1 / 2], [-1, 2]],
  [1 / 6, 2 / 3, 1 / 6],
];

test.each([
  [
    pendulum,
    prk([[0], [0.5, 0.5]]),
    prk([
      [0, 0],
      [0.5, 0.5],
    ]),
  ],
  [pendulum, rk({ tableau: { A: [0.5], alpha: 1 } }), rk({ tableau: { A: [[0.5]], alpha: [1] } })],
  [
    spinning,
    isospectral([[0.25], [0.5, 0.25]], [0.5, 0.5]),
    isospectral(
      [
        [0.25, 0],
        [0.5, 0.25],
      ],
      [0.5, 0.5],
    ),
  ],
  [
    additive,
    pseudo([[1]], [0.5, 0.5]),
    pseudo(
      [
        [0, 0],
        [1, 0],
      ],
      [0.5, 0.5],
    ),
  ],
])("a lower triangle is its square matrix (%#)", async (model, short, full) => {
  expect(endOf(await solver(model, short))).toEqual(endOf(await solver(model, full)));
});

test.each([
  ["Gauss's, on a Lax equation", spinning, isospectral, GAUSS],
  ["the triple jump, on a Lax equation", spinning, isospectral, TRIPLE_JUMP],
  [
    "the triple jump, with constraints",
    pendulum,
    (A, alpha) => rk({ tableau: { A, alpha } }),
    TRIPLE_JUMP,
  ],
  ["Lobatto's", pendulum, prk, LOBATTO],
  ["Kutta's", additive, pseudo, KUTTA],
])("short decimals keep the claims of a tableau: %s", async (_, model, schemeOf, entries) => {
  const withDigits = (digits) => solver(model, schemeOf(...toDecimals(digits, entries)));
  const exact = await withDigits(15);
  for (const digits of [5, 10]) {
    const rounded = await withDigits(digits);
    expect([rounded.order, rounded.preserves]).toEqual([exact.order, exact.preserves]);
    const { state, invariants, warnings } = endOf(rounded);
    expect(largestGap(state, endOf(exact).state)).toBeLessThan(30 * 10 ** -digits);
    expect(warnings.some((warning) => warning.includes("Give more digits"))).toBe(digits === 5);
    if (model === spinning) expect(invariants.determinant).toBeCloseTo(-2, 13);
  }
});

test.each([
  [
    spinning,
    isospectral(
      [
        [0.25, -0.0381],
        [0.5387, 0.25],
      ],
      [0.5, 0.5],
    ),
    "not symplectic",
  ],
  [pendulum, prk([[0], [0.3333, 0.6663]]), "add up to 1"],
  [additive, pseudo([[1]], [0.33, 0.66]), "add up to 1"],
])("a fault beyond the rounding is refused (%#)", async (model, scheme, message) => {
  await expect(solver(model, scheme)).rejects.toThrow(message);
});
