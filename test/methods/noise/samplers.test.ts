import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { readModel } from "../../../generator/model/read.js";
import { compileScheme } from "../../../generator/pipeline.js";
import { brownianPath, driven, exactFlow, mean, normals, slope } from "../../helpers/measure.js";
import { canonical, gf, PROBLEMS, solver } from "../../helpers/models.js";

function derivationOf(model, scheme) {
  const read = readModel({ ...model, schemes: { scheme } });
  return compileScheme(read, read.schemes[0]).derived;
}

/** ∫ P_k dW / √h for the orthonormal Legendre polynomials, along the pieces of one step. */
function legendreCoefficients(w, first, pieces, h, count) {
  const xi = new Float64Array(count);
  for (let j = 0; j <= pieces; j++) {
    // Summation by parts, with ∫ L_k = (L_{k+1} − L_{k−1}) / (2(2k + 1)) on [0, 1].
    const rise = (at) => (at < 0 || at >= pieces ? 0 : w[first + at + 1] - w[first + at]);
    const weight = ((rise(j - 1) - rise(j)) * pieces) / Math.sqrt(h);
    const x = (2 * j) / pieces - 1;
    let previous = 0;
    let current = 1;
    for (let k = 0; k < count; k++) {
      const next = ((2 * k + 1) * x * current - k * previous) / (k + 1);
      xi[k] += (weight * (next - previous)) / (2 * Math.sqrt(2 * k + 1));
      previous = current;
      current = next;
    }
  }
  return xi;
}

/** The normals from which a Brownian bridge in `count` pieces would follow w. */
function bridgeNormals(w, first, pieces, h, count) {
  const at = (k) => w[first + Math.round((k * pieces) / count)];
  return Array.from({ length: count }, (_, k) => {
    const share = 1 / (count - k);
    const deviation = at(k + 1) - at(k) - share * (at(count) - at(k));
    return share === 1 ? 0 : deviation / Math.sqrt((h / count) * (1 - share));
  });
}

/** Runs a scheme through its own sampler, on the normals that describe a given path. */
function samplerFollower(scheme, { step, sampling }, h) {
  const { statements } = step.sampler;
  const drawn = (list) => list.flatMap(({ kind, targets }) => (kind === "draw" ? targets : []));
  // The noise and the degree of each coefficient that is drawn outside the loop, from its name.
  const names = drawn(statements).map(({ name }) => name);
  const head = names
    .filter((name) => name.startsWith("xi"))
    .map((name) => name.match(/\d+/g).map(Number));
  const loop = statements.find(({ kind }) => kind === "repeat");
  let queue = [];
  let count = 0;
  let stepCount = 0;
  const run = driven(scheme, h, () => queue[count++] ?? 0);
  run.sample();
  const turns = (count - names.length) / scheme.model.noises;

  return ({ t, w }) => {
    const pieces = Math.round(h / t[1]);
    run.reset();
    for (let first = 0; first + 1 < t.length; first += pieces) {
      const isBridge = sampling.includes("sub-increments");
      const xi = w.map((path) =>
        legendreCoefficients(path, first, pieces, h, isBridge ? 1 : turns + 3),
      );
      const tail = isBridge
        ? w.map((path) => bridgeNormals(path, first, pieces, h, turns))
        : xi.map((values) => values.slice(loop?.first));
      queue = head.map(([r, degree = 0]) => xi[r - 1][degree]);
      for (let k = 0; k < turns; k++) queue.push(...tail.map((values) => values[k]));
      // The normals of the tail are independent of the path, which doubles the mean-square error.
      queue.push(...normals(names.length - head.length, ++stepCount));
      count = 0;
      run.step(t[first]);
    }
    return run.workspace.state;
  };
}

test.each([
  ["noncommuting", "milstein", "Legendre", [3, 4, 5, 6, 7], 2 ** 13],
  ["noncommuting", gf({ order: 1 }), "Legendre", [3, 4, 5, 6, 7], 2 ** 13],
  ["noncommuting", gf({ order: 1.5, alpha: 1 }), "sub-increments", [2, 3, 4, 5], 2 ** 15],
  ["noncommuting", gf({ order: 2 }), "sub-increments", [2, 3, 4], 2 ** 15],
  ["synchrotron", gf({ order: 1.5 }), "exactly", [3, 4, 5, 6], 2 ** 11],
  ["synchrotron", gf({ order: 2 }), "Legendre", [3, 4, 5, 6], 2 ** 13],
  ["synchrotron", gf({ order: 2.5, alpha: 1 }), "Legendre", [2, 3, 4, 5], 2 ** 13],
  ["doubleWell", gf({ order: 3 }), "exactly", [3, 4, 5, 6], 2 ** 11],
  ["oneNoise", gf({ order: 2 }), "Legendre", [2, 3, 4, 5], 2 ** 12],
  ["synchrotron", gf({ order: 3, alpha: 1 }), "sub-increments", [2, 3, 4], 2 ** 13],
  ["oneNoise", gf({ order: 3 }), "sub-increments", [3, 4, 5], 2 ** 15],
])(
  "%s, %j keeps its strong order when sampled %s",
  async (name, request, sampling, halvings, pieces) => {
    const { model, fields } = PROBLEMS[name];
    const scheme = await solver(model, request);
    const derivation = derivationOf(model, request);
    expect(derivation.sampling).toContain(sampling);
    const steps = halvings.map((k) => 2 ** -k);
    const followers = steps.map((h) => samplerFollower(scheme, derivation, h));
    const squares = Array.from({ length: 80 }, (_, seed) => {
      const path = brownianPath(scheme.model.noises, 0.5, pieces, seed);
      const { q, p } = exactFlow(fields, model.initial, path);
      return followers.map((follow) => follow(path)).map((y) => (y[0] - q) ** 2 + (y[1] - p) ** 2);
    });
    const errors = steps.map((_, k) => Math.sqrt(mean(squares.map((row) => row[k]))));
    expect(slope(steps, errors)).toBeGreaterThan(scheme.order.strong - 0.2);
  },
);

/** Samples of each integral of a scheme, by word. */
async function samplesOf(model, request, h, count) {
  const scheme = await solver(model, request);
  const xi = normals(count * 90, 5);
  let used = 0;
  const run = driven(scheme, h, () => xi[used++]);
  const rows = Array.from({ length: count }, () => {
    run.sample();
    return [...run.workspace.noise];
  });
  const words = scheme.integrals.map(({ word }) => word.join(""));
  return Object.fromEntries(words.map((word, k) => [word, rows.map((row) => row[k])]));
}

/** The mean of the samples must lie within four standard errors of its expected value. */
function expectMean(values, expected) {
  const average = mean(values);
  const error = Math.sqrt(mean(values.map((v) => (v - average) ** 2)) / values.length);
  expect(Math.abs(average - expected)).toBeLessThan(4 * error);
}

describe("sampled integrals have their Brownian moments", () => {
  const times = (a, b) => a.map((value, k) => value * b[k]);

  test("J_0r and J_00r", async () => {
    const J = await samplesOf(PROBLEMS.doubleWell.model, gf({ order: 3 }), 1, 50_000);
    expectMean(times(J["01"], J["1"]), 1 / 2);
    expectMean(times(J["01"], J["01"]), 1 / 3);
    expectMean(times(J["001"], J["01"]), 1 / 8);
    expectMean(times(J["001"], J["001"]), 1 / 20);
  });

  test("J_0rr, whose series is biased unless corrected", async () => {
    const request = gf({ order: 2, truncation: "none" });
    expectMean((await samplesOf(PROBLEMS.synchrotron.model, request, 1, 50_000))["011"], 1 / 4);
  });

  test("J_0rs, with the shortest series", async () => {
    const request = gf({ order: 2, terms: 2, truncation: "none" });
    const J = await samplesOf(PROBLEMS.synchrotron.model, request, 1, 100_000);
    const skew = J["012"].map((value, k) => value - J["021"][k]);
    // Itô's isometry gives ∫∫ u² du ds over 0 < u < s < 1, and the two integrals are uncorrelated.
    expectMean(times(J["012"], J["012"]), 1 / 12);
    expectMean(times(skew, skew), 1 / 6);
    expectMean(times(J["011"], J["011"]), 1 / 12 + 1 / 16);
  });

  test("J_0r and J_00r, from one sub-increment", async () => {
    const request = gf({ order: 3, terms: 1, truncation: "none" });
    const J = await samplesOf(PROBLEMS.oneNoise.model, request, 1, 50_000);
    expectMean(times(J["01"], J["01"]), 1 / 3);
    expectMean(times(J["001"], J["01"]), 1 / 8);
    expectMean(times(J["001"], J["001"]), 1 / 20);
  });

  test.each([
    [1, 1],
    [1, 40],
    [1.5, 1],
    [1.5, 40],
  ])("the Lévy area at order %d, from %d terms", async (order, terms) => {
    const request = gf({ order, terms, truncation: "none" });
    const J = await samplesOf(PROBLEMS.noncommuting.model, request, 1, 20_000);
    expectMean(J["12"], 0);
    expectMean(times(J["12"], J["12"]), 1 / 2);
    expectMean(times(J["12"], times(J["1"], J["2"])), 1 / 2);
  });
});

describe("clipping", () => {
  /** Each ΔW/√h, where every normal that is drawn is 50. */
  async function clippedNormals(model, request) {
    const run = driven(await solver(model, request), 0.01, () => 50);
    run.sample();
    return [...run.workspace.noise].map((value) => value / Math.sqrt(0.01));
  }
  const bound = (k, tau) => Math.sqrt(2 * k * Math.log(1 / tau));
  // The noise turns the plane at the rate ½, so τ is h/4.
  const model = canonical("p/100", { noise: ["(p^2 + q^2)/4"] });

  test.each([
    ["midpoint", bound(4, 0.0025)],
    ["gauss", bound(8, 0.0025)],
    [gf({ order: 2.5, terms: 1 }), bound(5, 0.0025)],
    [{ method: "midpoint", truncation: 1 }, bound(1, 0.01)],
    [{ method: "midpoint", truncation: "none" }, 50],
    ["heun", 50],
  ])("%j clips a normal of 50 to %d", async (request, expected) => {
    expect((await clippedNormals(model, request))[0]).toBeCloseTo(expected, 12);
  });

  test("spares explicit steps and additive noises", async () => {
    expect(await clippedNormals(PROBLEMS.synchrotron.model, "symplectic-euler")).toEqual([50, 50]);
    const [additive, multiplicative] = await clippedNormals(
      { ...model, noise: ["q", "q*p"] },
      "midpoint",
    );
    expect([additive, multiplicative]).toEqual([50, expect.closeTo(bound(4, 0.01), 12)]);
  });

  test("spares a noise file", async () => {
    const scheme = await solver(
      canonical("0", { noise: ["(p^2 + q^2)/2"], initial: { q: 0, p: 1 } }),
      "midpoint",
    );
    const { state } = integrate(scheme, {
      step: 0.01,
      until: 0.01,
      noise: { t: [0, 0.01], w: [[0, 2]] },
    });
    expect(state).toEqual({ q: 1, p: 0 });
  });
});

test("a sampler at its cap says that the order is not assured", async () => {
  const model = canonical("p^2 + q^2", { noise: ["q^2/10", "p^2/10"] });
  const scheme = await solver(model, gf({ order: 1.5, alpha: 1 }));
  const warnings = async (step) =>
    (await ensemble(scheme, { step, until: step, paths: 1 })).warnings;
  expect(await warnings(0.0051)).toEqual([]);
  expect(await warnings(0.0049)).toEqual([expect.stringMatching(/step of 0.005 .* not assured/)]);
});
