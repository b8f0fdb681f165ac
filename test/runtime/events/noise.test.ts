/** Events under noise, where a path may cross between two steps. */
import { compile } from "darboux";
import { brownianPath, ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { slope } from "../../helpers/measure.js";
import { canonical, rigidBody, solver } from "../../helpers/models.js";

const diffusion = (drift, events, more = {}) => ({
  state: ["x"],
  drift: { x: drift },
  diffusion: { x: 1 },
  events,
  initial: { x: 0 },
  ...more,
});
const arrival = { arrival: { when: "x > 1", stop: true } };

function simpson(f, from, to, pieces = 400) {
  const h = (to - from) / pieces;
  let sum = f(from) + f(to);
  for (let k = 1; k < pieces; k++) sum += (k % 2 === 0 ? 2 : 4) * f(from + k * h);
  return (sum * h) / 3;
}

test("Brownian motion with a drift has its exact passage time at any step", async () => {
  const scheme = await solver(diffusion(1, arrival), "heun");
  const { events, mean, variance } = await ensemble(scheme, {
    step: 0.5,
    until: 99,
    paths: 40_000,
    seed: 1,
  });
  const { time } = events.arrival;
  expect(Math.abs(time.mean - 1)).toBeLessThan(4 * time.standardError);
  expect(time.variance).toBeCloseTo(1, 1);
  expect(mean.x).toBeCloseTo(1, 11);
  expect(variance.x).toBeLessThan(1e-22);
});

test("the error of a passage time falls as h, where that of looking at the steps falls as √h", async () => {
  // With V′ = −drift, the mean time is 2 ∫₀¹ e^(2V(y)) ∫ e^(−2V(z)) dz dy, with z up to y.
  const V = (x) => -4 * x - 3 * Math.cos(x);
  const exact = 2 * simpson((y) => simpson((z) => Math.exp(2 * (V(y) - V(z))), -6, y), 0, 1, 40);
  const scheme = await solver(diffusion("4 - 3*sin(x)", arrival), "euler-maruyama");
  const steps = [0.16, 0.08, 0.04];
  const errors = [];
  for (const step of steps) {
    const { time } = (await ensemble(scheme, { step, until: 99, paths: 150_000, seed: 2 })).events
      .arrival;
    expect(Math.abs(time.mean - exact)).toBeGreaterThan(8 * time.standardError);
    errors.push(Math.abs(time.mean - exact));
  }
  expect(Math.abs(slope(steps, errors) - 1)).toBeLessThan(0.2);

  const unwatched = await solver(diffusion("4 - 3*sin(x)"), "heun");
  const lateness = steps.map((step) => {
    const observer = ({ state }) => state.x <= 1;
    const times = Array.from(
      { length: 4000 },
      (_, k) => integrate(unwatched, { step, until: 99, seed: 2, path: k + 1, observer }).t,
    );
    return times.reduce((a, b) => a + b) / times.length - exact;
  });
  expect(slope(steps, lateness)).toBeLessThan(0.8);
});

test("two barriers share the paths of a multiplicative noise as its scale function says", async () => {
  const events = { low: { when: "x < 0.5", stop: true }, high: { when: "x > 3", stop: true } };
  const martingale = diffusion(0, events, {
    diffusion: { x: "x" },
    calculus: "ito",
    initial: { x: 1 },
  });
  const paths = 30_000;
  const result = await ensemble(await solver(martingale, "heun"), {
    step: 0.01,
    until: 99,
    paths,
    seed: 1,
  });
  expect(Math.abs(result.events.high.paths / paths - 0.2)).toBeLessThan(
    4 * Math.sqrt(0.16 / paths),
  );
  expect(result.events.low.paths + result.events.high.paths).toBe(paths);
  expect(result.warnings).toEqual([]);
});

test("a neuron that is reset fires at its exact rate", async () => {
  const scheme = await solver(diffusion(1, { spike: { when: "x > 1", set: { x: 0 } } }), "heun");
  const { events, mean, variance, warnings } = await ensemble(scheme, {
    step: 0.25,
    until: 20,
    paths: 4000,
    seed: 1,
  });
  // Each spike takes 1 from x, whose free motion has the mean t. The stationary mean of x is 0.
  expect(Math.abs(events.spike.count.mean - 20)).toBeLessThan(4 * events.spike.count.standardError);
  expect(Math.abs(mean.x)).toBeLessThan(4 * Math.sqrt(variance.x / 4000));
  expect(warnings).toEqual([]);
});

test("a Langevin particle between walls keeps Gibbs's law, and stays inside", async () => {
  const model = canonical("p^2/2 + q", {
    friction: 1,
    temperature: 0.5,
    events: { floor: { when: "q < 0", set: { p: "-p" } } },
  });
  const options = {
    step: 0.05,
    until: 200,
    averageFrom: 10,
    paths: 256,
    seed: 1,
    histogram: { q: { low: 0, high: 9, bins: 1 } },
  };
  const { timeAverage, histograms, failed } = await ensemble(await compile(model), options);
  expect(failed).toBe(0);
  expect(Math.abs(timeAverage.mean.q - 0.5)).toBeLessThan(4 * timeAverage.standardError.q);
  expect(histograms.q.below).toBe(0);
});

test("a spin stops on its sphere, and never at a level that the sphere lacks", async () => {
  const events = { tilt: { when: "y > 0.5", stop: true }, never: { when: "z > 1.0001" } };
  const model = { ...rigidBody, noise: ["2*x", "y"], events };
  const result = await ensemble(await solver(model, "midpoint"), {
    step: 0.02,
    until: 99,
    paths: 300,
    seed: 1,
  });
  expect(result.mean.y).toBeCloseTo(0.5, 11);
  expect(result.variance.sphere).toBeLessThan(1e-26);
  expect(result.events.never.paths).toBe(0);
});

test("a stopped path has the same bits alone and among others, on any threads", async () => {
  const scheme = await solver(
    diffusion("x - x^3", arrival, { initial: { x: "normal(-1, 0.1)" } }),
    "midpoint",
  );
  const options = {
    step: 0.05,
    until: 30.01,
    seed: 5,
    outPaths: true,
    averageFrom: 1,
    histogram: { x: { low: -2, high: 1, bins: 6 } },
  };
  const { diagnostics, ...many } = await ensemble(scheme, { ...options, paths: 1500, threads: 1 });
  expect(diagnostics.threads).toBe(1);
  expect(await ensemble(scheme, { ...options, paths: 1500, threads: 2 })).toMatchObject(many);
  const few = await ensemble(scheme, { ...options, paths: 5 });
  expect(few.outPaths.firstTimes.arrival).toEqual(many.outPaths.firstTimes.arrival.slice(0, 5));
  const alone = integrate(scheme, { step: 0.05, until: 30.01, seed: 5, path: 4 });
  expect(alone.t).toBeCloseTo(few.outPaths.firstTimes.arrival[3], 8);
});

test("on a recorded path an event does not depend on the seed", async () => {
  const scheme = await solver(diffusion(1, arrival), "heun");
  const noise = brownianPath(scheme, { until: 16, pieces: 256, seed: 1 });
  const times = [1, 2].map((seed) => integrate(scheme, { step: 1 / 16, until: 16, noise, seed }).t);
  expect(times[0]).toBeLessThan(16);
  expect(times[1]).toBe(times[0]);
});

test("a count that the noise makes endless gets a warning, and a wall that it keeps hitting an error", async () => {
  const options = { step: 0.01, until: 20, seed: 1 };
  const counted = integrate(await compile(diffusion("-x", { up: { when: "x > 0.1" } })), options);
  expect(counted.warnings).toEqual([
    expect.stringContaining("the count grows as the step shrinks"),
  ]);
  const reflected = await compile(diffusion(1, { wall: { when: "x > 1", set: { x: 1 } } }));
  expect(() => integrate(reflected, options)).toThrow(/wall piles up.*Under noise/);
});

test("three-point increments get a warning only where noise moves the condition", async () => {
  const warningsOf = async (when, method) => {
    const model = { coordinates: ["q"], momenta: ["p"], hamiltonian: "p^2/2", noise: ["q"] };
    const events = { far: { when } };
    const scheme = await solver({ ...model, initial: { q: 0, p: 0 }, events }, method);
    return integrate(scheme, { step: 0.01, until: 0.1, seed: 1 }).warnings;
  };
  expect(await warningsOf("p > 9", "srk-w1")).toEqual([expect.stringContaining("three values")]);
  expect(await warningsOf("q > 9", "srk-w1")).toEqual([]);
  expect(await warningsOf("p > 9", "heun")).toEqual([]);
});
