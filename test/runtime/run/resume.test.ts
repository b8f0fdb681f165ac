import { compile, run } from "darboux";
import { brownianPath, ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { canonical, solver } from "../../helpers/models.js";

const well = canonical("p^2/2 + k*q^4/4", { parameters: { k: 1 }, noise: ["q/2"] });
const clock = canonical("p^2/2 - cos(q)", { noise: ["(p^2/2 - cos(q))/2"] });
const driven = canonical("p^2/2 + q^2/2 - q*sin(t)", { friction: 1, noise: ["q"] });
const coupled = canonical("(1 + q^2)*(1 + p^2)/2", { noise: ["q*p/4"] });

describe("resume", () => {
  test.each([
    ["verlet", well],
    ["equip", clock],
    ["baoab", driven],
    ["midpoint", coupled],
    ["generating-function", coupled],
  ])("gives the bits of one long run of %s", async (method, model) => {
    const scheme = await solver(model, method);
    const options = { step: 0.1, from: -0.2, seed: 3, path: 2, averageFrom: -0.15 };
    let result;
    for (const until of [-0.1, 0.1, 0.1, 0.75, 0.78, 0.8, 5, 7.77]) {
      result = integrate(scheme, { ...options, until, resume: result });
      expect(result).toEqual(integrate(scheme, { ...options, until }));
    }
  });

  test("records and shows only the further steps, and keeps a chosen seed", async () => {
    const scheme = await compile(well);
    const options = { step: 0.125, every: 2 };
    const first = integrate(scheme, { ...options, until: 1 });
    const seen = [];
    const observer = ({ steps }) => seen.push(steps);
    const second = integrate(scheme, { ...options, until: 1.5, resume: first, observer });
    const { trajectory } = integrate(scheme, { ...options, until: 1.5, seed: first.seed });
    expect(seen).toEqual([9, 10, 11, 12]);
    expect([...first.trajectory.state.q, ...second.trajectory.state.q]).toEqual([
      ...trajectory.state.q,
    ]);
  });

  test("goes on from where an observer stopped, more than once, and along given noise", async () => {
    const scheme = await compile(well);
    const noise = brownianPath(scheme, { until: 2, pieces: 16, seed: 1 });
    const options = { step: 0.125, until: 2, noise };
    const resume = integrate(scheme, { ...options, observer: ({ steps }) => steps < 5 });
    const whole = integrate(scheme, options);
    expect(integrate(scheme, { ...options, resume })).toEqual(whole);
    expect(integrate(await compile(well), { ...options, resume })).toEqual(whole);
  });

  test("refuses the result of another run, and a copy", async () => {
    const scheme = await compile(well);
    const options = { step: 0.1, until: 1, seed: 1 };
    const resume = integrate(scheme, options);
    for (const [change, message] of [
      [{ step: 0.2 }, 'another "step"'],
      [{ from: 1 }, 'another "from"'],
      [{ seed: 2 }, 'another "seed"'],
      [{ parameters: { k: -1 } }, "other parameters"],
      [{ initial: resume.state }, "initial values"],
      [{ until: 0.5 }, "has reached t = 1"],
      [{ resume: structuredClone(resume) }, "as it was returned"],
    ]) {
      expect(() => integrate(scheme, { ...options, until: 2, resume, ...change })).toThrow(message);
    }
    const other = await solver(well, "midpoint");
    expect(() => integrate(other, { ...options, resume })).toThrow("another scheme");
  });
});

describe("a run that may repeat another's noise", () => {
  const window = { step: 0.1, from: 1, until: 2, seed: 1, initial: { q: 0.3, p: 0.2 } };
  const repeats = (remedy) => [expect.stringMatching(`The seed 1 gives the same .*${remedy}`)];

  test("gets a warning with the way out for its kind", async () => {
    const scheme = await compile(well);
    const many = { ...window, paths: 2 };
    expect(integrate(scheme, window).warnings).toEqual(repeats('"resume"'));
    expect((await ensemble(scheme, many)).warnings).toEqual(repeats("whole span"));
    expect((await run(well, window)).warnings).toEqual(repeats('"checkpoint"'));
    expect((await run(well, many)).warnings).toEqual(repeats("whole span"));
  });

  test.each([
    ["a chosen seed", well, { seed: undefined }],
    ["a start at 0", well, { from: 0 }],
    ["the model's own start", well, { initial: undefined }],
    ["a part of the model's start", well, { initial: { q: 0.3 } }],
    ["given noise", well, { noise: { t: [1, 2], w: [[0, 1]] }, step: 1 }],
    ["no noise", { ...well, noise: undefined }, {}],
  ])("is not one with %s", async (_, model, change) => {
    expect(integrate(await compile(model), { ...window, ...change }).warnings).toEqual([]);
    expect((await run(model, { ...window, ...change })).warnings).toEqual([]);
  });

  test("is known for certain if it starts from the state of a result", async () => {
    const scheme = await compile(well);
    const { state: initial } = integrate(scheme, { step: 0.1, until: 1, seed: 1 });
    const warningsOf = (change) => integrate(scheme, { ...window, initial, ...change }).warnings;
    expect(warningsOf({ from: 0 })).toEqual(repeats('"resume"'));
    expect(warningsOf({ seed: 2 })).toEqual([]);
    expect(warningsOf({ path: 2 })).toEqual([]);
  });
});
