import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { compile, InputError, run } from "darboux";
import { ensemble, integrate, OptionError, PathError } from "darboux/runtime";
import { expect, test } from "vitest";
import { darboux, ROOT, scratch } from "../helpers/command.js";

const KUBO = join(ROOT, "models/kubo.yaml");
const GRID = { step: 0.1, until: 1, seed: 3 };

const SPRINGS = {
  data: { k: [1, 2] },
  coordinates: ["q[1:2]"],
  momenta: ["p[1:2]"],
  hamiltonian: "sum(p[i]^2/2 + k[i]*q[i]^2/2, i, 1, 2)",
  initial: { q: 1, p: 0 },
};

const readRows = (file) => parse(readFileSync(file), { columns: true, cast: true });

test("one path gives what integrate and the command give, and writes its table and plot", async () => {
  const folder = scratch();
  const options = { ...GRID, parameters: { sigma: 0.5 }, initial: { q: 2 }, every: 5 };
  const files = { out: join(folder, "a.csv"), plot: join(folder, "a.svg") };
  const result = await run(KUBO, { ...options, ...files, scheme: "gf2" });

  const { trajectory, ...expected } = integrate(await compile(KUBO, "gf2"), options);
  expect(result).toEqual(expected);
  expect(readRows(files.out).map(({ q }) => q)).toEqual([...trajectory.state.q]);
  expect(readFileSync(files.plot, "utf8")).toContain("Phase portrait");
  const flags = "--scheme gf2 --step 0.1 --until 1 --seed 3 --set sigma=0.5 --set q=2 --json";
  expect((await darboux(`run ${KUBO} ${flags}`)).stdout).toBe(`${JSON.stringify(result)}\n`);
});

test("an ensemble gives what ensemble gives, writes its statistics, and reports its progress", async () => {
  const out = join(scratch(), "a.csv");
  const options = { ...GRID, paths: 50, every: 5 };
  const fractions = [];
  const onProgress = (fraction) => fractions.push(fraction);
  const result = await run(KUBO, { ...options, out, onProgress });

  const { overTime, ...expected } = await ensemble(await compile(KUBO), options);
  expect(result).toEqual(expected);
  expect(readRows(out).map((row) => row.mean_q)).toEqual([...overTime.mean.q]);
  expect([fractions.at(0), fractions.at(-1)]).toEqual([0, 1]);
});

test("a model may be an object, its data numbers or a file, and its notes go to onNote", async () => {
  const file = join(scratch({ "k.csv": "3\n5\n" }), "k.csv");
  const notes = [];
  const fromFile = await run(SPRINGS, {
    ...GRID,
    data: { k: file },
    onNote: (note) => notes.push(note),
  });
  expect(fromFile).toEqual(integrate(await compile(SPRINGS), { ...GRID, data: { k: [3, 5] } }));
  expect(await run(SPRINGS, { ...GRID, data: { k: Float64Array.of(3, 5) } })).toEqual(fromFile);
  expect(notes).toEqual([expect.stringContaining('"solver" is verlet')]);
});

test("a Wiener path may be numbers or a file, and a fault in a file names it", async () => {
  const file = join(scratch({ "w.csv": "t,W1\n0,0\n0.5,0.3\n1,-0.2\n" }), "w.csv");
  const noise = { t: [0, 0.5, 1], w: [[0, 0.3, -0.2]] };
  const grid = { step: 0.5, until: 1 };
  const expected = integrate(await compile(KUBO), { ...grid, noise });
  expect(await run(KUBO, { ...grid, noise })).toEqual(expected);
  expect(await run(KUBO, { ...grid, noise: file })).toEqual(expected);
  await expect(run(KUBO, { step: 0.3, until: 1, noise: file })).rejects.toMatchObject({
    name: "InputError",
    place: { file },
  });
});

test("a path that fails rejects, gives its seed in a note, and leaves only its plot", async () => {
  const folder = scratch();
  const model = {
    coordinates: ["q"],
    momenta: ["p"],
    hamiltonian: "p^2/2 - q^4",
    noise: ["q/100"],
    initial: { q: 1, p: 1 },
  };
  const notes = [];
  const running = run(model, {
    step: 0.1,
    until: 100,
    out: join(folder, "a.csv"),
    plot: join(folder, "a.svg"),
    onNote: (note) => notes.push(note),
  });
  await expect(running).rejects.toThrow(PathError);
  expect(notes).toContainEqual(expect.stringMatching(/^The seed was \d+\.$/));
  expect(readdirSync(folder)).toEqual(["a.svg"]);
});

test.each([undefined, 100])(
  "a signal stops a run of %s paths with its reason, and leaves no file",
  async (paths) => {
    const folder = scratch();
    const controller = new AbortController();
    const reason = new Error("enough");
    const running = run(KUBO, {
      step: 1e-3,
      until: 1e9,
      every: 1e9,
      paths,
      threads: 1,
      out: join(folder, "a.npy"),
      plot: join(folder, "a.svg"),
      signal: controller.signal,
      onProgress(fraction) {
        if (fraction > 0) controller.abort(reason);
      },
    });
    await expect(running).rejects.toBe(reason);
    expect(readdirSync(folder)).toEqual([]);
  },
);

test.each([
  [{ averagefrom: 1 }, 'Unknown option "averagefrom"'],
  [{ every: 2 }, '"every" chooses the rows of "out"'],
  [{ paths: 9, path: 2 }, "only one of"],
  [{ backend: "gpu" }, '"backend" must be simd, native or typescript'],
  [{ shard: { index: 1, count: 2 } }, '"shard" needs "paths" and "seed"'],
  [{ paths: 9, shard: { index: 3, count: 2 } }, "no shard 3 of 2"],
  [{ paths: 9, shard: "1/2" }, '"shard.index" must be a whole number'],
  [{ out: "a.csv", checkpoint: "./a.csv" }, '"checkpoint" and "out" need different files'],
  [{ parameters: { sigam: 1 } }, 'no parameter "sigam"'],
  [{ data: { k: "k.csv" } }, 'no data "k"'],
])("the options %j are refused in the library's words", async (options, message) => {
  const running = run(KUBO, { ...GRID, ...options });
  await expect(running).rejects.toThrow(OptionError);
  await expect(running).rejects.toThrow(message);
});

test("a file of the user's own is replaced only with force", async () => {
  const out = join(scratch({ "--mine.csv": "x\n1\n" }), "--mine.csv");
  const refused = run(KUBO, { ...GRID, out });
  await expect(refused).rejects.toThrow(InputError);
  await expect(refused).rejects.toThrow(/--mine\.csv: .* replace it with "force"\.$/);
  await run(KUBO, { ...GRID, out, force: true });
  expect(readRows(out)).toHaveLength(11);
});
