/** Events, histograms, rows and scans give the same bytes on threads, in shards, under Slurm and after a stop. */
import { execFile } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { generate, merge, run, submit } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { describe, expect, test } from "vitest";
import { darboux, scratch, start } from "../helpers/command.js";
import { canonical } from "../helpers/models.js";
import { mockSlurm } from "../helpers/slurm.js";

const WELL = canonical("p^2/2 + (1 - q^2)^2", {
  name: "well",
  parameters: { T: 0.3 },
  friction: 0.5,
  temperature: "T",
  observables: { travelled: "integral(abs(p))", memory: "q*initial(q)" },
  events: { turn: { when: "q < -1.1" }, escape: { when: "q > 0", stop: true } },
  initial: { q: "normal(-1, 0.1)", p: 0 },
  schemes: { solver: "baoab" },
});
const OPTIONS = {
  step: 0.02,
  until: 60,
  seed: 1,
  averageFrom: 2,
  histogram: { p: { low: -1, high: 1, bins: 5 } },
};
const SCAN = { ...OPTIONS, paths: 700, scan: { T: [0.2, 0.3, 0.5] } };

const outputsIn = (folder, stem, extension = "csv") => ({
  outPaths: join(folder, `${stem}-paths.${extension}`),
  outEvents: join(folder, `${stem}-events.${extension}`),
});

function expectSameFiles(one, other) {
  for (const key of Object.keys(other))
    expect(readFileSync(one[key]).equals(readFileSync(other[key])), key).toBe(true);
}

const withoutThreads = (result) => JSON.stringify(result).replace(/"threads":\d+/g, "");

async function interrupt(model, options, fraction) {
  const controller = new AbortController();
  const onProgress = (done) => done > fraction && controller.abort();
  await expect(
    run(model, { ...options, signal: controller.signal, onProgress }),
  ).rejects.toMatchObject({ name: "AbortError" });
}

describe.each(["csv", "npy"])("a scan with rows in %s files", (extension) => {
  async function reference(folder) {
    const files = outputsIn(folder, "whole", extension);
    return { files, result: withoutThreads(await run(WELL, { ...SCAN, ...files, threads: 1 })) };
  }

  test("is the same on threads, and in shards", async () => {
    const folder = scratch();
    const { files, result } = await reference(folder);
    const threaded = outputsIn(folder, "threads", extension);
    expect(withoutThreads(await run(WELL, { ...SCAN, ...threaded, threads: 2 }))).toBe(result);
    expectSameFiles(threaded, files);

    const shards = [];
    for (const index of [4, 1, 3, 2]) {
      shards.push(
        await run(WELL, {
          ...SCAN,
          ...outputsIn(folder, `${index}`, extension),
          shard: { index, count: 4 },
        }),
      );
    }
    const merged = outputsIn(folder, "merged", extension);
    expect(withoutThreads(await merge(shards, merged))).toBe(result);
    expectSameFiles(merged, files);
    rmSync(join(folder, `3-paths.${extension}`));
    await expect(merge(shards, merged)).rejects.toThrow(/3-paths.* is gone/);
  });

  test("is the same after two stops", async () => {
    const folder = scratch();
    const { files, result } = await reference(folder);
    const options = {
      ...SCAN,
      ...outputsIn(folder, "resumed", extension),
      checkpoint: join(folder, "saved"),
      threads: 1,
    };
    await interrupt(WELL, options, 0.4);
    await interrupt(WELL, options, 0.5);
    expect(existsSync(options.outPaths)).toBe(false);
    expect(withoutThreads(await run(WELL, options))).toBe(result);
    expectSameFiles(options, files);
    await expect(run(WELL, { ...options, scan: { T: [0.2, 0.3, 0.6] } })).rejects.toThrow(
      /another scan/,
    );
  });
});

test("a job on Slurm gives that result and those rows", async () => {
  mockSlurm();
  const folder = realpathSync(scratch());
  const options = {
    ...OPTIONS,
    starts: { q: Float64Array.from({ length: 40 }, (_, k) => -1.05 + k / 100) },
    scan: { T: [0.2, 0.3] },
  };
  const [whole, joined] = [outputsIn(folder, "whole"), outputsIn(folder, "joined")];
  const job = { ...options, ...joined, shards: 2, dir: join(folder, "job") };
  await submit(WELL, job);
  for (const [work, task] of [
    ["1,2", 0],
    ["1,2", 1],
    ["merge", 0],
  ]) {
    const env = { ...process.env, SLURM_ARRAY_TASK_ID: `${task}` };
    await promisify(execFile)("sh", ["task.sh", work], { cwd: job.dir, env });
  }
  const result = withoutThreads(await run(WELL, { ...options, ...whole }));
  expectSameFiles(joined, whole);
  expect(withoutThreads(await submit(WELL, job))).toBe(result);
});

describe("a long series of firings", () => {
  const SECTION = canonical("p^2/2 - cos(q)", {
    events: { down: { when: "q < 0" } },
    initial: { q: "uniform(0.5, 2)", p: 0 },
  });

  test("is in the order of its paths, also after a kill", async () => {
    const folder = scratch({ "m.yaml": JSON.stringify(SECTION) });
    const line = (stem) =>
      `run m.yaml --step 0.5 --until 20000 --paths 48 --seed 1 --threads 2 --json --out-events ${stem}.csv`;
    const whole = await darboux(line("whole"), folder);
    const rows = readFileSync(join(folder, "whole.csv"), "utf8")
      .trimEnd()
      .split("\n")
      .slice(1)
      .map((row) => row.split(","));
    expect(rows).toHaveLength(Math.round(48 * JSON.parse(whole.stdout).events.down.count.mean));
    const follows = ([path, , t], [earlierPath, , earlier]) =>
      +path > +earlierPath || (path === earlierPath && +t > +earlier);
    expect(rows.slice(1).every((row, k) => follows(row, rows[k]))).toBe(true);

    const killed = start(`${line("killed")} --checkpoint saved`, folder);
    const spool = join(folder, "saved.rows");
    await expect
      .poll(() => existsSync(spool) && readFileSync(spool).length > 1e6, {
        timeout: 60_000,
        interval: 10,
      })
      .toBe(true);
    killed.child.kill("SIGKILL");
    await killed.finished;
    expect((await darboux(`${line("killed")} --checkpoint saved`, folder)).stdout).toBe(
      whole.stdout,
    );
    expectSameFiles({ rows: join(folder, "killed.csv") }, { rows: join(folder, "whole.csv") });
    expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test("of one path goes on from its checkpoint, to a later time, and anew if its rows are damaged", async () => {
    const folder = scratch();
    const options = {
      step: 0.05,
      until: 4e4,
      seed: 1,
      averageFrom: 0,
      histogram: OPTIONS.histogram,
    };
    const [whole, resumed] = [outputsIn(folder, "whole"), outputsIn(folder, "resumed")];
    const expected = await run(SECTION, { ...options, ...whole });
    const saved = { ...options, ...resumed, checkpoint: join(folder, "saved") };
    await interrupt(SECTION, { ...saved, until: 30_000.01 }, 0.3);
    await run(SECTION, { ...saved, until: 30_000.01 });
    const notes = [];
    const onNote = (note) => note.includes("starts again") && notes.push(note);
    expect(await run(SECTION, { ...saved, onNote })).toEqual(expected);
    expectSameFiles(resumed, whole);
    expect(notes).toEqual([]);

    writeFileSync(
      join(folder, "saved.rows"),
      readFileSync(join(folder, "saved.rows")).fill(7, 100, 200),
    );
    expect(await run(SECTION, { ...saved, onNote })).toEqual(expected);
    expectSameFiles(resumed, whole);
    expect(notes).toHaveLength(1);
  });
});

test("a path that has stopped stays so in its checkpoint, and its table ends there", async () => {
  const folder = scratch();
  const options = {
    step: 0.02,
    until: 500,
    seed: 1,
    every: 100,
    out: join(folder, "path.npy"),
    checkpoint: join(folder, "saved"),
  };
  const first = await run(WELL, options);
  const bytes = readFileSync(options.out);
  const rows = Number(/'shape': \((\d+)/.exec(bytes.toString("latin1"))[1]);
  expect(rows).toBe(Math.ceil(first.diagnostics.steps / 100) + 1);
  expect(bytes.readDoubleLE(bytes.length - 6 * 8)).toBe(first.t);
  for (const until of [500, 900]) {
    expect(await run(WELL, { ...options, until })).toEqual(first);
    expect(readFileSync(options.out).equals(bytes)).toBe(true);
  }
});

test("an emitted solver answers as the command does, and a scan of single paths as each path", async () => {
  const { folder } = await generate(WELL, { out: scratch() });
  const { solver } = await import(join(folder, "index.ts"));
  const options = { ...SCAN, paths: 20, threads: 1 };
  expect(await ensemble(solver, options)).toEqual(await run(WELL, options));
  expect(integrate(solver, OPTIONS)).toEqual(await run(WELL, OPTIONS));

  const { scan } = await run(WELL, { ...OPTIONS, scan: SCAN.scan });
  expect(scan[2]).toEqual({
    set: { T: 0.5 },
    ...(await run(WELL, { ...OPTIONS, parameters: { T: 0.5 }, backend: "simd" })),
  });
});

test.each([
  ["a header in any order", "p,q\n0,-1\n0.5,-0.5\n"],
  ["pandas' index", ",q,p\n0,-1,0\n1,-0.5,0.5\n"],
  ["R's write.csv2", '"";"q";"p"\n"1";-1;0\n"2";-0,5;0,5\n'],
  ["numpy.savetxt", "# q p\n-1.0e+00 0.0e+00\n-5.0e-01 5.0e-01\n"],
  ["units, and Windows' line ends", "\uFEFFq (m),p [kg m/s]\r\n-1,0\r\n-0.5,0.5\r\n"],
  [
    "the rows of an earlier run",
    "path,q,p,energy,travelled,memory,turn,escape\n1,-1,0,0,0,0,NaN,NaN\n2,-0.5,0.5,0,0,0,1,NaN\n",
  ],
])("starts are read with %s", async (_, text) => {
  const starts = join(scratch({ "starts.csv": text }), "starts.csv");
  expect(await run(WELL, { step: 1, until: 0, starts })).toMatchObject({
    paths: 2,
    mean: { q: -0.75, p: 0.25 },
  });
});

test.each([
  ["--starts bare.csv", /need a header/],
  ["--starts slip.csv", /"pp" is no variable.*"p"/],
  ["--starts parameter.csv", /is a parameter.*--scan T=/],
  ["--scan T=0.1:0.5:0.1", /a count, and not a step/],
  ["--scan T=1 --scan T=2", /given twice/],
  ["--scan T=1,2 --path 2", /does not go with/],
  ["--histogram q=1:0:5", /is empty/],
  ["--histogram q", /NAME=LOW:HIGH:BINS/],
  ["--out-paths bare.csv", /not an earlier output/],
  ["--out-paths a.csv --out-events a.csv", /different files/],
])("%s is refused", async (flags, message) => {
  const files = {
    "bare.csv": "1,2\n3,4\n",
    "slip.csv": "q,pp\n1,2\n",
    "parameter.csv": "q,T\n1,2\n",
  };
  const folder = scratch({ "m.yaml": JSON.stringify(WELL), ...files });
  const { status, stderr } = await darboux(`run m.yaml --step 0.1 --until 1 ${flags}`, folder);
  expect(stderr).toMatch(message);
  expect(status).toBe(2);
  expect(readdirSync(folder).sort()).toEqual(["m.yaml", ...Object.keys(files)].sort());
});

test.each([
  [
    { paths: 50, histogram: OPTIONS.histogram },
    ["Distribution of p", "Firings of turn", "Survival before escape"],
  ],
  [{ paths: 20, scan: SCAN.scan }, ["Time of escape", "travelled"]],
  [{ lyapunov: 1 }, ["lyapunov[1]", "Trajectory"]],
])("the plot of %j draws what was asked", async (asked, titles) => {
  const plot = join(scratch(), "run.svg");
  await run(WELL, { step: 0.02, until: 60, seed: 1, ...asked, plot });
  for (const title of titles) expect(readFileSync(plot, "utf8")).toContain(`aria-label="${title}"`);
});
