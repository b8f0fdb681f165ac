import { compile } from "darboux";
import { brownianPath, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { exactFlow, largestGap, mean } from "../../../helpers/measure.js";
import { PROBLEMS } from "../../../helpers/models.js";

test("a Brownian path is refined by more pieces, has the right variance, and serves any step", async () => {
  const { model, fields } = PROBLEMS.noncommuting;
  const scheme = await compile(model);
  const pathOf = (pieces) => brownianPath(scheme, { until: 1.5, pieces, seed: 4, path: 2 });
  const coarse = pathOf(12);
  const fine = pathOf(3072);
  expect(fine.w.map((W) => W.filter((_, k) => k % 256 === 0))).toEqual(coarse.w);
  const [a, b] = fine.w.map((W) =>
    Array.from(W.subarray(1), (x, k) => (x - W[k]) * Math.sqrt(2048)),
  );
  for (const [x, y, moment] of [
    [a, a, 1],
    [b, b, 1],
    [a, b, 0],
    [a.slice(1), a, 0],
  ]) {
    expect(Math.abs(mean(x.map((v, k) => v * y[k])) - moment)).toBeLessThan(0.08);
  }
  const errorAt = (step) =>
    largestGap(
      integrate(scheme, { step, until: 1.5, noise: fine }).state,
      exactFlow(fields, model.initial, fine),
    );
  expect(errorAt(2 ** -11)).toBeLessThan(errorAt(2 ** -3) / 30);
});
