import { join } from "node:path";
import { converge, derive, generate, merge, run, verify } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { darboux, ROOT, scratch } from "../helpers/command.js";
import { canonical } from "../helpers/models.js";

const PENDULUM = canonical("p^2/2 - k*cos(q)", {
  name: "pendulum",
  parameters: { k: 1.3 },
  noise: ["sin(q)/10"],
  initial: { q: "k/2", p: 0 },
  schemes: { plain: "verlet" },
});
const TANGENTS = { lyapunov: 2, sensitivity: ["k", "p"] };
const OPTIONS = { step: 0.1, until: 30, seed: 1, ...TANGENTS };
const NOT_SETTLED = expect.stringContaining("has not settled");

const listing = (model) => ({
  ...model,
  schemes: { plain: "verlet", rich: { method: "verlet", ...TANGENTS } },
});

test("threads and shards give the same bits, and the same warning", async () => {
  const options = { ...OPTIONS, paths: 200 };
  const whole = await run(PENDULUM, { ...options, threads: 1 });
  expect(whole.warnings).toEqual([NOT_SETTLED]);
  const shards = [];
  for (const index of [1, 2, 3])
    shards.push(await run(PENDULUM, { ...options, shard: { index, count: 3 } }));
  for (const other of [await merge(shards), await run(PENDULUM, { ...options, threads: 2 })]) {
    expect([other.mean, other.variance, other.warnings]).toEqual([
      whole.mean,
      whole.variance,
      whole.warnings,
    ]);
  }
  const unlike = await run(PENDULUM, { ...options, lyapunov: 1, shard: { index: 3, count: 3 } });
  await expect(merge([shards[0], shards[1], unlike])).rejects.toThrow("another scheme");
});

test("a path goes on from its checkpoint with the bits of one long run", async () => {
  const checkpoint = join(scratch(), "saved");
  await run(PENDULUM, { ...OPTIONS, until: 10.15, checkpoint });
  const resumed = await run(PENDULUM, { ...OPTIONS, checkpoint });
  expect(resumed).toEqual(await run(PENDULUM, OPTIONS));
  expect(resumed.warnings).toEqual([NOT_SETTLED]);
});

test("each value of a scan, and each row of starts, has its own start tangent", async () => {
  const model = { ...PENDULUM, noise: [], initial: { q: "k^2/2", p: "q^2" } };
  const options = { step: 0.1, until: 1, sensitivity: "k" };
  const slopeAt = async (more) => (await run(model, { ...options, ...more })).observables["dq/dk"];
  const { scan } = await run(model, { ...options, scan: { k: [1, 2] } });
  expect(scan[1].observables["dq/dk"]).toBeCloseTo(await slopeAt({ parameters: { k: 2 } }), 12);

  const { mean } = await run(model, { ...options, starts: { q: [0.1, 0.9] } });
  const slopes = [await slopeAt({ initial: { q: 0.1 } }), await slopeAt({ initial: { q: 0.9 } })];
  expect(mean["dq/dk"]).toBeCloseTo((slopes[0] + slopes[1]) / 2, 12);
});

test("a path that an event stops has its exponents up to then", async () => {
  const model = {
    state: ["x"],
    drift: { x: "2*x" },
    initial: { x: 1 },
    events: { end: { when: "x > 100", stop: true } },
  };
  const { observables } = await run(model, { scheme: "gauss", step: 0.01, until: 9, lyapunov: 1 });
  expect(observables["lyapunov[1]"]).toBeCloseTo(2, 8);
});

test("an emitted solver has the tangents that its scheme lists", async () => {
  const { folder } = await generate(listing(PENDULUM), { out: scratch() });
  const { plain, rich } = await import(join(folder, "index.ts"));
  expect(integrate(rich, OPTIONS).observables).toEqual((await run(PENDULUM, OPTIONS)).observables);
  const many = { ...OPTIONS, paths: 9 };
  expect((await ensemble(rich, many)).mean).toEqual((await run(PENDULUM, many)).mean);
  expect(() => integrate(plain, OPTIONS)).toThrow('plain was not generated with "lyapunov: 2"');
});

test("a scheme with tangents is derived and measured as it is without them", async () => {
  const model = listing({ ...PENDULUM, noise: [] });
  const { definitions, memory } = await derive(model);
  expect(await derive(model, { scheme: "rich" })).toMatchObject({ definitions, memory });
  expect((await verify(model, { scheme: "rich" })).holds).toBe(true);
  expect((await converge(model, { scheme: "rich", until: 1 })).slope).toBeCloseTo(2, 1);
});

test("the flags take names repeated or with commas, and a fault names the flag", async () => {
  const line = `run ${join(ROOT, "models/kubo.yaml")} --step 0.1 --until 1 --seed 1 --json`;
  const { stdout } = await darboux(`${line} --lyapunov 1 --sensitivity a,q --sensitivity p`);
  const names = Object.keys(JSON.parse(stdout).observables);
  expect(names).toEqual(expect.arrayContaining(["lyapunov[1]", "dq/da", "dp/dq", "denergy/dp"]));
  const refused = await darboux(`${line} --sensitivity b`);
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--sensitivity: "b" is neither'),
  });
});
