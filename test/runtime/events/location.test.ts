/** Events without noise: where they are found, and what they do. */
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { slope } from "../../helpers/measure.js";
import { canonical, PROBLEMS, rigidBody, solver } from "../../helpers/models.js";

const ball = (floor, more = {}) =>
  canonical("p^2/2 + q", {
    events: { floor: { when: "q < 0", ...floor }, ...more },
    initial: { q: 1, p: 0 },
  });
const bounce = (restitution) => ({ set: { p: `-${restitution}*p` } });
const particle = (events, more = {}) =>
  canonical("p^2/2", { events, initial: { q: 0, p: 1 }, ...more });

/** The result of one path, after a check that the vector kernel gives the same. */
async function onBoth(model, options, method = "verlet") {
  const scheme = await solver(model, method);
  const path = integrate(scheme, options);
  const { mean, events } = await ensemble(scheme, { ...options, paths: 3 });
  for (const [name, value] of Object.entries(path.state)) expect(mean[name]).toBeCloseTo(value, 9);
  for (const [name, { count }] of Object.entries(path.events))
    expect(events[name].count.mean).toBe(count);
  return path;
}

/** A pendulum that is let go at q = 2 reaches the bottom after K(sin 1). */
function quarterPeriod() {
  let [a, b] = [1, Math.cos(1)];
  for (let k = 0; k < 8; k++) [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  return Math.PI / (2 * a);
}

test.each([
  ["verlet", 2],
  [{ method: "verlet", compose: 4 }, 4],
  [{ method: "gauss", stages: 3 }, 6],
])("with %j an event's time has the order %d", async (method, order) => {
  const events = { bottom: { when: "q < 0", stop: true } };
  const scheme = await solver(
    canonical("p^2/2 - cos(q)", { events, initial: { q: 2, p: 0 } }),
    method,
  );
  const steps = [16.5, 32.5, 64.5].map((count) => quarterPeriod() / count);
  const errors = steps.map((step) =>
    Math.abs(integrate(scheme, { step, until: 5 }).t - quarterPeriod()),
  );
  expect(Math.abs(slope(steps, errors) - order)).toBeLessThan(0.3);
});

test("the section of Hénon and Heiles is that of SciPy's DOP853", async () => {
  const model = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    hamiltonian: "(u^2 + v^2 + x^2 + y^2)/2 + x^2*y - y^3/3",
    events: { section: { when: "x > 0" } },
    initial: { x: 0.1, y: 0.1, u: 0.3, v: 0.2 },
  };
  const { events, warnings } = await onBoth(
    model,
    { step: 0.125, until: 100 },
    { method: "gauss", stages: 4 },
  );
  expect(events.section.count).toBe(14);
  expect(events.section.first.t).toBeCloseTo(6.506873238699, 9);
  expect(events.section.last.state.y).toBeCloseTo(-0.03222770155681, 9);
  expect(warnings).toEqual([expect.stringContaining('"section" already holds at the start')]);
});

const onSphere = {
  coordinates: ["x", "y", "z"],
  momenta: ["u", "v", "w"],
  hamiltonian: "(u^2 + v^2 + w^2)/2 + z",
  constraints: ["x^2 + y^2 + z^2 - 1"],
  initial: { x: 0.6, y: 0, z: -0.8, u: 0, v: 0.7, w: 0 },
};

test.each([
  ["verlet", PROBLEMS.pendulum.model, "q < 0"],
  ["baoab", PROBLEMS.doubleWell.model, "p > 0.2 or q > 1.3"],
  ["equip", PROBLEMS.pendulum.model, "sin(3*t) > q"],
  [{ method: "generating-function", order: 1.5 }, PROBLEMS.synchrotron.model, "p > 0"],
  ["lie-poisson-splitting", rigidBody, "y > 0.1"],
  ["rattle", onSphere, "x < 0"],
])("with %j an event that only records changes no bit of a path", async (method, model, when) => {
  const plain = await solver(model, method);
  const watched = await solver({ ...model, events: { seen: { when } } }, method);
  const options = { step: 0.05, until: 10.02, seed: 3, averageFrom: 1 };
  const { events, warnings, ...path } = integrate(watched, options);
  expect(events.seen.count).toBeGreaterThan(0);
  const others = warnings.filter((warning) => !warning.includes('"seen"'));
  expect(integrate(plain, options)).toMatchObject({ ...path, warnings: others });
  const { mean, variance, timeAverage } = await ensemble(watched, { ...options, paths: 11 });
  expect(await ensemble(plain, { ...options, paths: 11 })).toMatchObject({
    mean,
    variance,
    timeAverage,
  });
});

test("a located point keeps its constraint, also at the very start of a step", async () => {
  const events = { half: { when: "x < 0" }, soon: { when: "t > 0.5 + 1e-13" } };
  const path = await onBoth({ ...onSphere, events }, { step: 0.1, until: 5 }, "rattle");
  for (const { first } of Object.values(path.events)) {
    const { x, y, z, u, v, w } = first.state;
    expect(Math.hypot(x, y, z)).toBeCloseTo(1, 14);
    expect(x * u + y * v + z * w).toBeCloseTo(0, 13);
  }
});

describe("an event that sets the state", () => {
  test("bounces a ball on its parabolas, and reports the speed of impact", async () => {
    const { events, state, warnings } = await onBoth(ball(bounce(0.8)), { step: 0.1, until: 5 });
    expect(events.floor.count).toBe(2);
    expect(events.floor.last.t).toBeCloseTo(2.6 * Math.SQRT2, 11);
    expect(events.floor.first.state.p).toBeCloseTo(-Math.SQRT2, 11);
    expect(state.q).toBeCloseTo(0.3222597104441, 11);
    expect(warnings).toEqual([]);
  });

  test("finds several bounces in one step", async () => {
    const options = { until: 12.5 };
    const fine = await onBoth(ball(bounce(0.8)), { ...options, step: 0.001 });
    const coarse = await onBoth(ball(bounce(0.8)), { ...options, step: 0.5 });
    expect(coarse.events.floor.count).toBe(fine.events.floor.count);
    expect(coarse.state.q).toBeCloseTo(fine.state.q, 9);
  });

  test.each([0.8, 0.1, 0])(
    "with restitution %d piles up, and never lets the ball through",
    async (restitution) => {
      const scheme = await compile(ball(bounce(restitution)));
      expect(() => integrate(scheme, { step: 0.1, until: 20 })).toThrow(/the event floor piles up/);
      expect((await ensemble(scheme, { step: 0.1, until: 20, paths: 3 })).failed).toBe(3);
    },
  );

  test.each([">", ">="])("turns once at walls that lie on the grid, with %s", async (sign) => {
    const wall = { when: `q^2 ${sign} 1`, set: { p: "-p" } };
    const { events, state } = await onBoth(particle({ wall }), { step: 0.1, until: 20.5 });
    expect(events.wall.count).toBe(10);
    expect(state.q).toBeCloseTo(0.5, 10);
  });

  test("fires once where the path goes on through its surface", async () => {
    const events = {
      kick: { when: "t >= 1", set: { p: "2*p" } },
      slow: { when: "q > 2", set: { p: "p/4" } },
    };
    const path = await onBoth(particle(events), { step: 0.25, until: 3.5 });
    expect([path.events.kick.count, path.events.slow.count]).toEqual([1, 1]);
    expect(path.state.q).toBeCloseTo(3, 11);
  });

  test.each([">", ">="])("wraps a periodic box from either side, with %s", async (sign) => {
    const events = {
      right: { when: `q ${sign} 1`, set: { q: "q - 2" } },
      left: { when: `-1 ${sign} q`, set: { q: "q + 2" } },
    };
    const path = await onBoth(particle(events), { step: 0.25, until: 6.5 });
    expect([path.events.right.count, path.events.left.count]).toEqual([3, 0]);
    expect(path.state.q).toBeCloseTo(0.5, 11);
  });

  test("takes the earliest first, and a corner at once", async () => {
    const model = {
      coordinates: "q[1:2]",
      momenta: "p[1:2]",
      hamiltonian: "dot(p, p)/2",
      events: { "wall[i]": { when: "abs(q[i]) > 1", set: { "p[i]": "-p[i]" } } },
      initial: { q: 0, p: 1 },
    };
    const corner = await onBoth(model, { step: 0.7, until: 2.1 });
    expect(Object.values(corner.state)).toEqual(
      [-0.1, -0.1, -1, -1].map((x) => expect.closeTo(x, 11)),
    );
    const apart = await onBoth(model, { step: 0.7, until: 1.4, initial: { "p[2]": 1.25 } });
    expect(apart.events["wall[2]"].first.t).toBeCloseTo(0.8, 11);
    expect(apart.state["q[2]"]).toBeCloseTo(0.25, 11);
  });

  test("hides what lay beyond it, shows what lay before it, and fires what it makes true", async () => {
    const events = {
      beyond: { when: "q > 1.01" },
      wall: { when: "q > 1", set: { p: "-3*p" } },
      window: { when: "q > 0.9 and q < 1.005" },
      fast: { when: "p^2 > 4", stop: true },
    };
    const path = await onBoth(particle(events), { step: 0.7, until: 5 });
    expect(path.events.beyond.count).toBe(0);
    expect(path.events.window.first.t).toBeCloseTo(0.9, 11);
    expect(path.t).toBeCloseTo(1, 11);
    expect(path.state.p).toBe(-3);
  });

  test.each(["equip", "extended-phase-space", "energy-preserving"])(
    "restarts what %s remembers",
    async (method) => {
      const events = { kick: { when: "t > 0.5", set: { p: "p + 1" } } };
      const model = canonical("(1 + q^2)*p^2/2 - cos(q)");
      const scheme = await solver(model, method);
      const { state } = integrate(scheme, { step: 0.1, until: 0.5 });
      const expected = integrate(scheme, {
        step: 0.1,
        from: 0.5,
        until: 2,
        initial: { q: state.q, p: state.p + 1 },
      });
      const kicked = await onBoth({ ...model, events }, { step: 0.1, until: 2 }, method);
      expect(kicked.state.q).toBeCloseTo(expected.state.q, 9);
      expect(kicked.warnings).toEqual([]);
    },
  );

  test("may set a Lagrangian's velocity", async () => {
    const model = {
      coordinates: ["x"],
      velocities: ["v"],
      lagrangian: "3*v^2/2 + v*x - 3*x",
      events: { floor: { when: "x < 0", set: { v: "-0.8*v" } } },
      initial: { x: 1, v: 0 },
    };
    const { state } = await onBoth(model, { step: 0.1, until: 5 }, "midpoint");
    expect(state.x).toBeCloseTo(0.3222597104441, 10);
  });

  test("is undone by a run backward", async () => {
    const scheme = await compile(ball(bounce(1)));
    const forward = integrate(scheme, { step: 0.1, until: 7.05 });
    const back = integrate(scheme, { step: 0.1, from: 7.05, until: 0, initial: forward.state });
    expect(back.events.floor.count).toBe(forward.events.floor.count);
    expect(back.events.floor.last.t).toBeCloseTo(Math.SQRT2, 10);
    expect(back.state.q).toBeCloseTo(1, 10);
  });
});

describe("an event that stops", () => {
  const stopping = ball({ stop: true });

  test("ends a path, its trajectory and its averages there", async () => {
    const scheme = await compile(stopping);
    const path = integrate(scheme, { step: 0.1, until: 5, every: 10, averageFrom: 1 });
    expect([...path.trajectory.t]).toEqual([0, 1, path.t]);
    expect(path.t).toBeCloseTo(Math.SQRT2, 12);
    expect(path.diagnostics.steps).toBe(15);
    expect(path.timeAverage.p).toBeCloseTo(-1.25, 12);
    expect(integrate(scheme, { step: 0.1, until: 9, averageFrom: 1, resume: path }).state).toEqual(
      path.state,
    );
  });

  test("leaves an ensemble's paths with their values", async () => {
    const starts = { q: [0.125, 2, 50] };
    const options = { step: 0.1, until: 3, starts, every: 10 };
    const { overTime, events, warnings } = await ensemble(await compile(stopping), options);
    expect([...overTime.mean.p]).toEqual(
      [0, -2.5, -4.5, -5.5].map((sum) => expect.closeTo(sum / 3, 11)),
    );
    expect([...overTime.fired.floor.subarray(0, 2), overTime.fired.floor[3]]).toEqual([0, 1, 2]);
    expect(events.floor).toMatchObject({ paths: 2, time: { mean: expect.closeTo(1.25, 11) } });
    expect(warnings).toEqual([
      expect.stringMatching(/1 of 3 paths did not reach "floor".*too small/),
    ]);
  });

  test("says so if the path never reaches it", async () => {
    const { events, warnings } = integrate(await compile(stopping), { step: 0.1, until: 1 });
    expect(events.floor).toEqual({ count: 0 });
    expect(warnings).toEqual([expect.stringContaining('did not reach "floor"')]);
  });
});
