import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import {
  candidatesFor,
  recommend,
} from "../../../../generator/analysis/measure/work-precision/candidates.js";
import { workPrecision } from "../../../../generator/analysis/measure/work-precision/work-precision.js";
import { stepForTolerance } from "../../../../generator/analysis/measure/work-precision/step-for-tolerance.js";
import { exactFlow, largestGap } from "../../../helpers/measure.js";
import { PROBLEMS, solver } from "../../../helpers/models.js";
import { studyOf } from "../../../helpers/study.js";

test("the scheme and step that a work–precision comparison recommends meet the tolerance", async () => {
  const { model, fields } = PROBLEMS.pendulum;
  const [experiment, tested] = studyOf(model);
  const results = await workPrecision(
    experiment,
    tested,
    candidatesFor(experiment).filter((_, k) => k % 3 === 0),
    { until: 4, tolerance: 1e-7 },
  );
  const best = recommend(results);
  const { scheme, derived } = best.candidate;
  const exact = exactFlow(fields, model.initial, {
    t: Array.from({ length: 8001 }, (_, k) => k / 2000),
    w: [],
  });
  const { state } = integrate(
    await solver(model, { method: derived.method.id, ...derived.options }),
    { step: best.atTolerance.step, until: 4 },
  );
  expect(largestGap(state, exact)).toBeLessThan(1e-7);
  expect(largestGap(state, exact)).toBeGreaterThan(1e-9);
  expect(scheme.order.ode).toBeGreaterThan(2);
});

/** Kepler's problem from its pericentre, to which it returns at t = 2π. */
const eccentricOrbit = {
  coordinates: ["x", "y"],
  momenta: ["u", "v"],
  hamiltonian: "(u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)",
  initial: { x: 0.01, y: 0, u: 0, v: Math.sqrt(199) },
};

test.each([
  ["whose error levels off at most steps", eccentricOrbit, 2 * Math.PI, 1e-3],
  [
    "that is fast only at its start",
    { ...eccentricOrbit, initial: { x: 0.01, y: 0, u: 0, v: 20 } },
    1,
    10,
  ],
])(
  "on an orbit %s, each step is near the longest that will do",
  async (_, model, until, tolerance) => {
    const [experiment, tested] = studyOf(model);
    const choices = [
      { method: "gauss", stages: 4 },
      { method: "verlet", compose: 4 },
    ];
    const candidates = choices.map((choice) => () => experiment.tryMethod(choice));
    const results = await workPrecision(experiment, tested, candidates, { until, tolerance });
    const exact = integrate(await solver(model, { method: "gauss", stages: 6 }), {
      step: until / 2 ** 16,
      until,
    });
    for (const { candidate, atTolerance } of results) {
      function errorAt(step) {
        const { state } = integrate(candidate.scheme, { step, until });
        return Math.hypot(...Object.keys(state).map((name) => state[name] - exact.state[name]));
      }
      expect(errorAt(atTolerance.step)).toBeLessThan(tolerance);
      expect(errorAt(2.5 * atTolerance.step)).toBeGreaterThan(tolerance);
    }
  },
);

test.each([
  ["has only begun to fall", [14, 13, 5.3], false, undefined],
  ["creeps down from far off", [27, 22, 18], false, undefined],
  ["falls ever faster", [0.5, 0.4, 0.2, 0.05], false, undefined],
  ["has reached its order", [14, 5, 0.5, 0.5 / 16], false, 4],
  ["keeps to a lower order", [0.4, 0.1, 0.025], false, 2],
  ["is near its order, with noise", [0.5, 0.5 / 14, 0.5 / 196], true, 3.8],
])("an error of order 4 that %s", (_, errors, isRandom, slope) => {
  const rows = errors.map((error, k) => ({ step: 2 ** (errors.length - 1 - k), error }));
  const step = stepForTolerance(rows, { tolerance: 1e-8, order: 4, scale: 14, isRandom })?.step;
  const found = step && Math.log(0.8e-8 / errors.at(-1)) / Math.log(step);
  expect(found).toEqual(slope && expect.closeTo(slope, 1));
});
