import { integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { brownianPath, exactFlow, largestGap, mean, slope } from "../support/measure.js";
import { gf, PROBLEMS, solver } from "../support/models.js";

const BASELINES = ["euler-maruyama", "heun", "milstein", "midpoint", "symplectic-euler", "verlet"];
const orders = (list, alpha) => list.map((order) => gf({ order, alpha }));
const label = (scheme) => [JSON.stringify(scheme), scheme];

const SCHEMES = {
  noncommuting: [
    ...BASELINES,
    ...orders([0.5, 1, 1.5, 2, 2.5, 3], 1),
    ...orders([0.5, 1, 1.5, 2], 0.5),
    ...orders([1.5], 0.25),
    gf({ weakOrder: 2 }),
  ],
  oneNoise: [
    ...BASELINES,
    ...orders([0.5, 1, 1.5, 2, 2.5, 3], 0.5),
    ...orders([2.5], 0),
    ...orders([3], 0.3),
    gf({ weakOrder: 2, alpha: 1 }),
  ],
  synchrotron: [...BASELINES, { method: "symplectic-euler", alpha: 0 }, ...orders([1.5, 2, 3], 1)],
  doubleWell: [
    "baoab",
    "conformal-langevin",
    "symplectic-euler",
    "euler-maruyama",
    ...orders([2, 3], 0.5),
  ],
  twistedLangevin: [
    "milstein",
    "midpoint",
    "symplectic-euler",
    ...orders([1, 2], 0.5),
    ...orders([1.5], 1),
  ],
};

const [UNTIL, PIECES, PATHS] = [0.5, 2048, 150];
const STEPS = [2 ** -4, 2 ** -5, 2 ** -6, 2 ** -7];

// The reference shares no code with the schemes, so a scheme with a wrong limit shows no slope.
describe.each(Object.keys(SCHEMES))("on given paths, %s", (name) => {
  const { model, fields } = PROBLEMS[name];
  const paths = Array.from({ length: PATHS }, (_, k) =>
    brownianPath(fields.length - 1, UNTIL, PIECES, k),
  );
  const truths = paths.map((path) => exactFlow(fields, model.initial, path));

  test.each(SCHEMES[name].map(label))("%s has its strong order", async (_, request) => {
    const scheme = await solver(model, request);
    const errors = STEPS.map((step) => {
      const squares = paths.map((noise, k) => {
        const { state } = integrate(scheme, { step, until: UNTIL, noise });
        return (state.q - truths[k].q) ** 2 + (state.p - truths[k].p) ** 2;
      });
      return Math.sqrt(mean(squares));
    });
    expect(slope(STEPS, errors)).toBeGreaterThan(scheme.order.strong - 0.2);
    expect(errors.at(-1)).toBeLessThan(2 * STEPS.at(-1) ** scheme.order.strong);
  });
});

describe("without noise", () => {
  const until = 0.6;
  const all = [1, 2, 3, 4, 5, 6, 7, 8];
  // From a single start the leading error can be small by accident, and hide behind the next.
  const starts = [0, 1, 2, 3, 4, 5].map((k) => ({ q: 2 * Math.cos(k), p: 4 * Math.sin(k) }));

  test.each(
    [...BASELINES, ...orders(all, 0.5), ...orders(all, 1), ...orders([3, 4, 5, 6, 7, 8], 0.25)].map(
      label,
    ),
  )("%s has its order", async (_, request) => {
    const { model, fields } = PROBLEMS.forced;
    const truths = starts.map((start) => exactFlow(fields, start, brownianPath(0, until, 4000, 0)));
    const scheme = await solver(model, request);
    const steps = [3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128].map((count) => until / count);
    const errors = steps.map((step) => {
      const ends = starts.map((initial) => integrate(scheme, { step, until, initial }).state);
      return Math.max(...ends.map((end, k) => largestGap(end, truths[k])));
    });
    // The three finest steps whose error is still well above round-off.
    const end = errors.findLastIndex((error) => error > 1e-12) + 1;
    const measured = slope(steps.slice(end - 3, end), errors.slice(end - 3, end));
    expect(Math.abs(measured - scheme.order.ode)).toBeLessThan(0.2);
  });

  test.each(["baoab", "conformal-langevin"])("%s has order 2 with friction", async (method) => {
    const well = PROBLEMS.doubleWell;
    const scheme = await solver({ ...well.model, noise: [] }, method);
    const end = exactFlow(well.fields.slice(0, 1), well.model.initial, brownianPath(0, 1, 4000, 0));
    const steps = [0.02, 0.01, 0.005];
    const errors = steps.map((step) => integrate(scheme, { step, until: 1 }).state.p - end.p);
    expect(Math.abs(slope(steps, errors) - scheme.order.ode)).toBeLessThan(0.2);
  });
});
