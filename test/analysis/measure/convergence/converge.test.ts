import { expect, test } from "vitest";
import { converge } from "../../../../generator/analysis/measure/convergence/converge.js";
import { darboux, start } from "../../../helpers/command.js";
import { canonical } from "../../../helpers/models.js";
import { claiming, studyOf } from "../../../helpers/study.js";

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
  const [experiment, tested] = studyOf("models/synchrotron.yaml", "euler");
  expect(
    (await converge(experiment, claiming(tested, { order: { strong: 1.5 } }), QUICK)).verdict,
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
  expect(outcome).toMatch(/^(unclear|Error: There is no reference).*shorter span/);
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
