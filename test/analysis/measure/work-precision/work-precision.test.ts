import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import {
  candidatesFor,
  recommend,
} from "../../../../generator/analysis/measure/work-precision/candidates.js";
import { workPrecision } from "../../../../generator/analysis/measure/work-precision/work-precision.js";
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
