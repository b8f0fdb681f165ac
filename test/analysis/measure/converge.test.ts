import { compile } from "darboux";
import { brownianPath, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { converge } from "../../../generator/analysis/measure/converge.js";
import { entrantsFor, recommended } from "../../../generator/analysis/measure/entrants.js";
import { naturalStep } from "../../../generator/analysis/measure/natural-step.js";
import { race } from "../../../generator/analysis/measure/race.js";
import { darboux, start } from "../../helpers/command.js";
import { exactFlow, largestGap, mean } from "../../helpers/measure.js";
import { canonical, PROBLEMS, solver } from "../../helpers/models.js";
import { claiming, studyOf } from "../../helpers/study.js";

const QUICK = { until: 1, budget: 3e8 };

test.each([
  ["srk-two-noises", "heun", 0.5],
  ["models/synchrotron.yaml", "strong2", 2],
  ["models/double-well.yaml", "baoab", 1],
  ["srk-double-well", "ssrk", 2],
  ["models/rigid-body.yaml", "split", 1],
  ["chart-lotka-volterra", "verlet", 1],
  ["models/maxwell-bloch.yaml", "conformal", 1],
  ["sedg-wind", "exponential-discrete-gradient", 1],
  ["semi-quartic", "semi-explicit", 1],
  ["models/spherical-pendulum.yaml", "lobatto", 4],
  ["iso-rigid-body", "gauss3", 6],
  ["iso-qr-iteration", "mid", 2],
  ["opt-spin-glass", "flow", 2],
])("on %s, %s shows its order %f", async (model, name, order) => {
  const { claimed, slope, verdict } = await converge(...studyOf(model, name), QUICK);
  expect([claimed, verdict]).toEqual([order, "confirmed"]);
  expect(Math.abs(slope - order)).toBeLessThan(0.2);
});

test.each([
  ["models/synchrotron.yaml", "weak2", 2],
  ["gf-synchrotron", "euler-maruyama", 1],
])("on %s, %s shows its weak order %i", async (model, name, order) => {
  const { claimed, slope } = await converge(...studyOf(model, name), { ...QUICK, weak: true });
  expect([claimed, Math.abs(slope - order) < 0.2]).toEqual([order, true]);
});

test("a claim that is too high fails, and so does a scheme for another equation", async () => {
  const [study, subject] = studyOf("models/synchrotron.yaml", "euler");
  expect(
    (await converge(study, claiming(subject, { order: { strong: 1.5 } }), QUICK)).verdict,
  ).toBe("failed");
  const [, other] = studyOf(canonical("p^2/2 - 1.001*cos(q)"), "gauss");
  const [pendulum] = studyOf(canonical("p^2/2 - cos(q)"));
  const found = await converge(pendulum, other, QUICK);
  expect([found.verdict, Math.abs(found.slope) < 0.01]).toEqual(["failed", true]);
});

test("it says what hides a slope", async () => {
  const exact = await converge(...studyOf("models/toda.yaml", "exact"), QUICK);
  expect(exact).toMatchObject({
    slope: null,
    verdict: "unclear",
    remarks: [expect.stringContaining("Round-off")],
  });
  const few = await converge(...studyOf("models/double-well.yaml"), {
    ...QUICK,
    weak: true,
    paths: 20,
  });
  expect(few).toMatchObject({
    slope: null,
    verdict: "unclear",
    remarks: [expect.stringContaining("Sampling error")],
  });
});

test.each([
  ["paths that part", canonical("p^2/2 + (1 - q^2)^2", { friction: 0.1, noise: ["-q"] }), 200],
  ["a step that cannot be afforded", canonical("p^2/2 + 5e5*q^2"), 1e5],
])("%s do not fail a right scheme", async (_, model, until) => {
  const outcome = await converge(...studyOf(model), { ...QUICK, until }).then(
    ({ verdict, remarks }) => `${verdict} ${remarks}`,
    String,
  );
  expect(outcome).toMatch(/^(unclear|Error: There is no reference).*shorter --until/);
});

test("the natural step follows the model's units", () => {
  const stepFor = (omega) =>
    naturalStep(...studyOf(canonical(`${omega}*(p^2/2 - cos(q))`))) * omega;
  expect([2 ** -30, 2 ** 40].map(stepFor)).toEqual([stepFor(1), stepFor(1)]);
});

test("a Brownian path is refined by more pieces, has the right variance, and serves any step", async () => {
  const { model, fields } = PROBLEMS.noncommuting;
  const scheme = await compile(model);
  const [coarse, fine] = [12, 3072].map((pieces) =>
    brownianPath(scheme, { until: 1.5, pieces, seed: 4, path: 2 }),
  );
  expect(fine.w.map((W) => W.filter((_, k) => k % 256 === 0))).toEqual(coarse.w);
  const [a, b] = fine.w.map((W) =>
    Array.from(W.subarray(1), (x, k) => (x - W[k]) * Math.sqrt(2048)),
  );
  for (const [x, y, moment] of [
    [a, a, 1],
    [b, b, 1],
    [a, b, 0],
    [a.slice(1), a, 0],
  ])
    expect(Math.abs(mean(x.map((v, k) => v * y[k])) - moment)).toBeLessThan(0.08);
  const errorAt = (step) =>
    largestGap(
      integrate(scheme, { step, until: 1.5, noise: fine }).state,
      exactFlow(fields, model.initial, fine),
    );
  expect(errorAt(2 ** -11)).toBeLessThan(errorAt(2 ** -3) / 30);
});

test("the scheme and step that a race recommends meet the tolerance", async () => {
  const { model, fields } = PROBLEMS.pendulum;
  const [study, first] = studyOf(model);
  const runs = await race(
    study,
    first,
    entrantsFor(study).filter((_, k) => k % 3 === 0),
    { until: 4, tolerance: 1e-7 },
  );
  const { subject, finish } = recommended(runs);
  const exact = exactFlow(fields, model.initial, {
    t: Array.from({ length: 8001 }, (_, k) => k / 2000),
    w: [],
  });
  const { state } = integrate(
    await solver(model, { method: subject.derived.method.id, ...subject.derived.options }),
    { step: finish.step, until: 4 },
  );
  expect(largestGap(state, exact)).toBeLessThan(1e-7);
  expect(largestGap(state, exact)).toBeGreaterThan(1e-9);
  expect(subject.scheme.order.ode).toBeGreaterThan(2);
});

test.each(["converge --until 1 --paths 20", "verify"])(
  "%s exits 1 on a misprinted tableau, and names the condition",
  async (command) => {
    const { status, stdout } = await darboux(
      `${command} test/cases/srk-kubo/model.yaml --scheme misprinted`,
    );
    expect([status, stdout]).toEqual([1, expect.stringContaining("E [1p]1q is off by -1/8")]);
  },
);

test("Ctrl-C stops a measurement", async () => {
  const { child, output, finished } = start(
    "converge test/cases/srk-kubo/model.yaml --scheme misprinted --until 1 --paths 1e7",
  );
  await expect.poll(() => output.stderr, { timeout: 60_000 }).toContain("note:");
  child.kill("SIGINT");
  expect(await finished).toMatchObject({ status: 130, stdout: "" });
});
