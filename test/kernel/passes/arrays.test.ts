/** Gathered forces, arrays in place, guarded pairs and loops over sub-steps, against steps written out by hand. */
import { integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { largestGap } from "../../helpers/measure.js";
import { canonical, solver } from "../../helpers/models.js";

const upTo = (count) => Array.from({ length: count }, (_, k) => k + 1);
const BACKENDS = ["typescript", "simd"];

function operationsOf(model, scheme) {
  const read = readModel({ ...model, schemes: { scheme } });
  return compileScheme(read, read.schemes[0]).operations.step;
}

const N = 30;
const chain = (potential, more = {}) => ({
  coordinates: `q[1:${N}]`,
  momenta: `p[1:${N}]`,
  hamiltonian: `dot(p, p)/2 + ${potential}`,
  initial: { "q[i]": "sin(i^2)/2", "p[i]": "cos(i)" },
  ...more,
});

/** The same model with a scalar for each entry. `site` gives the position at any subscript. */
function writtenOut(terms, boundary) {
  const site = (i) => {
    if (boundary === "periodic") return `q${((i + N - 1) % N) + 1}`;
    return i < 1 || i > N ? "0" : `q${i}`;
  };
  return {
    coordinates: upTo(N).map((i) => `q${i}`),
    momenta: upTo(N).map((i) => `p${i}`),
    hamiltonian: [...upTo(N).map((i) => `p${i}^2/2`), ...terms(site)].join(" + "),
    initial: Object.fromEntries(
      upTo(N).flatMap((i) => [
        [`q${i}`, `sin(${i * i})/2`],
        [`p${i}`, `cos(${i})`],
      ]),
    ),
  };
}

const pairs = upTo(N).flatMap((i) => upTo(i - 1).map((j) => [i, j]));
const contact = (a, b) =>
  `if(abs(${a} - ${b}) < 0.3, (0.09 - (${a} - ${b})^2)^3/(1 + (${a} + ${b})^2), 0)`;

test.each([
  [
    "a ring",
    "periodic",
    `sum((q[i+2] - q[i-1])^4, i, 1, ${N})`,
    (q) => upTo(N).map((i) => `(${q(i + 2)} - ${q(i - 1)})^4`),
  ],
  [
    "walls",
    "zero",
    `sum(i*(q[i+1] - q[i])^4, i, 0, ${N})`,
    (q) => upTo(N).map((i) => `${i}*(${q(i + 1)} - ${q(i)})^4`),
  ],
  [
    "free ends",
    undefined,
    `sum((q[i+1] - 2*q[i] + q[i-1])^4, i, 2, ${N - 1})`,
    (q) => upTo(N - 2).map((i) => `(${q(i + 2)} - 2*${q(i + 1)} + ${q(i)})^4`),
  ],
  [
    "contacts",
    undefined,
    `sum(sum(${contact("q[i]", "q[j]")}, j, 1, i - 1), i, 2, ${N})`,
    (q) => pairs.map(([i, j]) => contact(q(i), q(j))),
  ],
])(
  "the loops of a chain with %s compute what its terms do",
  async (_, boundary, potential, terms) => {
    const options = { step: 0.02, until: 0.21 };
    const method = { method: "verlet", compose: 4 };
    const exact = Object.values(
      integrate(await solver(writtenOut(terms, boundary), method), options).state,
    );
    const scheme = await solver(chain(potential, boundary && { boundary }), method);
    for (const backend of BACKENDS) {
      const state = Object.values(integrate(scheme, { ...options, backend }).state);
      expect(largestGap({ ...exact }, { ...state })).toBeLessThan(1e-12);
    }
  },
);

describe("a composition", () => {
  const weights = [0.7, -0.4, 0.7];

  test.each([
    ["verlet", canonical("p^2/2 - cos(q - t)/sqrt(2 + q^2)")],
    ["baoab", canonical("p^2/2 - cos(q)", { parameters: { g: 0.3 }, friction: "g" })],
    [
      "verlet",
      {
        ...chain("sum((q[i] - q[i+1])^4, i, 1, 299)"),
        coordinates: "q[1:300]",
        momenta: "p[1:300]",
      },
    ],
    ["midpoint", chain(`sum(exp(q[i] - q[i+1]), i, 1, ${N - 1})`)],
    ["baoab", chain(`sum(cos(q[i] - q[i+1]), i, 1, ${N - 1})`, { friction: { "p[i]": "i/10" } })],
  ])("of %s equals its sub-steps, taken one by one (%#)", async (method, model) => {
    const single = await solver(model, method);
    const composed = await solver(model, { method, compose: weights });
    let end = { t: 0.5, state: undefined };
    for (const step of [...weights, ...weights].map((weight) => 0.1 * weight)) {
      end = integrate(single, { from: end.t, until: end.t + step, step, initial: end.state });
    }
    for (const backend of BACKENDS) {
      const { state } = integrate(composed, { from: 0.5, until: 0.7, step: 0.1, backend });
      expect(largestGap(end.state, state)).toBeLessThan(1e-13);
    }
  });

  test.each([
    [canonical("p^2/2 - 1/sqrt(1 + q^2)"), "verlet", 1],
    [chain(`sum(exp(q[i] - q[i+1]), i, 1, ${N - 1})`), "verlet", N - 1],
    [canonical("p^2/2 - cos(q)", { parameters: { g: 0.3 }, friction: "g" }), "baoab", 1],
  ])("computes one force a sub-step, and no function of h (%#)", (model, method, functions) => {
    expect(operationsOf(model, { method, compose: 8 }).functions).toBe(27 * functions);
  });
});

test.each([
  [canonical("p^2/2 - 1/sqrt(1 + q^2)", { noise: ["q/10"] }), 1],
  [
    chain(`sum(exp(q[i] - q[i+1]), i, 1, ${N - 1})`, { noise: ["sum(q)/10", "dot(q, q)/10"] }),
    N - 1,
  ],
])("noisy verlet computes its force once a step (%#)", (model, functions) => {
  expect(operationsOf(model, "verlet").functions).toBe(functions);
});

test("a step of emitted TypeScript that fails leaves the state as it was", async () => {
  const scheme = await solver(chain(`sum((q[i] - q[i+1])^4, i, 1, ${N - 1})`), {
    method: "verlet",
    compose: 4,
  });
  const state = new Float64Array(2 * N).map((_, k) => 1e60 * k);
  const before = state.slice();
  const stepper = scheme.prepare({
    h: 1,
    state,
    kept: new Float64Array(scheme.kept),
    parameters: [],
    clock: [0],
  });
  stepper.start();
  expect([stepper.step(), state]).toEqual([1, before]);
});
