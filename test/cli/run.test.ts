import { readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { compile } from "darboux";
import { ensemble, integrate } from "darboux/runtime";
import { expect, test, vi } from "vitest";
import { darboux, ROOT, scratch, start } from "../helpers/command.js";

const KUBO = join(ROOT, "models/kubo.yaml");
const read = (...path) => readFileSync(join(...path), "utf8");
const model = (text) => `coordinates: [q]\nmomenta: [p]\ninitial: { q: 0, p: 0 }\n${text}\n`;
const withKubo = (files = {}) => scratch({ "m.yaml": readFileSync(KUBO, "utf8"), ...files });

test("one path is the library's, with settings and constant expressions", async () => {
  const line =
    "run m.yaml --scheme gf2 --step 2^-4 --from -1 --until pi --seed 3 --set sigma=1/2 --set q=2 --average-from 1 --json";
  const { status, stdout } = await darboux(line, withKubo());
  const options = { step: 1 / 16, from: -1, until: Math.PI, seed: 3, averageFrom: 1 };
  const settings = { parameters: { sigma: 0.5 }, initial: { q: 2 } };
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual(
    integrate(await compile(KUBO, "gf2"), { ...options, ...settings }),
  );
});

test("an ensemble is the library's, and its statistics over time go to a file", async () => {
  const folder = withKubo();
  const line =
    "run m.yaml --scheme heun --step 0.1 --until 1 --seed 3 --paths 50 --threads 2 --out s.csv --every 5 --json";
  const { stdout } = await darboux(line, folder);
  const options = { step: 0.1, until: 1, seed: 3, paths: 50, threads: 2, every: 5 };
  const { overTime, ...expected } = await ensemble(await compile(KUBO, "heun"), options);
  expect(JSON.parse(stdout)).toEqual(expected);
  const rows = parse(readFileSync(join(folder, "s.csv")), { columns: true, cast: true });
  expect(rows.map((row) => row.variance_radius)).toEqual([...overTime.variance.radius]);
  expect(rows[2]).toMatchObject({ t: 1, paths: 50, mean_q: expected.mean.q });
});

test.each(["typescript", "simd"])(
  "a noise file is followed on the %s back end",
  async (backend) => {
    const folder = join(ROOT, "test/cases/gf-forced-noncommuting");
    const { runs } = JSON.parse(readFileSync(join(folder, "case.json"), "utf8"));
    const line = `run model.yaml --scheme gf2 --step 0.25 --until 1 --noise noise.csv --backend ${backend} --json`;
    const { state } = JSON.parse((await darboux(line, folder)).stdout);
    expect(state.q).toBeCloseTo(runs.find(({ scheme }) => scheme === "gf2").expected.q, 12);
  },
);

test("a trajectory is the same in CSV and .npy, and replaces only an earlier output", async () => {
  const folder = withKubo({ "mine.csv": "t,W1\n0,0\n" });
  const run = (more) =>
    darboux(`run m.yaml --step 0.001 --until 20.0005 --seed 1 --every 3 ${more}`, folder);
  for (const out of ["a.csv", "a.npy", "a.csv", "a.npy"]) {
    expect((await run(`--out ${out}`)).status).toBe(0);
  }

  const [header, ...rows] = parse(readFileSync(join(folder, "a.csv")), { cast: true });
  expect(header).toEqual(["t", "q", "p", "energy", "radius"]);
  expect([rows.length, rows.at(-1)[0]]).toEqual([6668, 20.0005]);
  const npy = readFileSync(join(folder, "a.npy"));
  const end = 10 + npy.readUInt16LE(8);
  expect(end % 64).toBe(0);
  expect(npy.toString("latin1", 0, end)).toMatch(/^\x93NUMPY.*'<f8'.*False.*\(6668, 5\), \} *\n$/s);
  expect([...new Float64Array(new Uint8Array(npy.subarray(end)).buffer)]).toEqual(rows.flat());

  expect((await run("--out mine.csv")).status).toBe(2);
  expect(readFileSync(join(folder, "mine.csv"), "utf8")).toBe("t,W1\n0,0\n");
  expect((await run("--out mine.csv --force")).status).toBe(0);
});

test("run --plot draws a path and an ensemble, and replaces only its own plot", async () => {
  const folder = scratch({ "mine.svg": "<svg/>" });
  const run = (more) => darboux(`run ${KUBO} --step 0.1 --until 5 --seed 1 ${more}`, folder);
  expect((await run("--plot a.svg")).status).toBe(0);
  expect(read(folder, "a.svg")).toMatch(/Phase portrait.*Change of radius/s);
  expect((await run("--plot a.svg --paths 20")).status).toBe(0);
  expect(read(folder, "a.svg")).toContain("mean ± standard deviation");
  expect((await run("--plot mine.svg")).status).toBe(2);
  expect([readdirSync(folder), read(folder, "mine.svg")]).toEqual([
    ["a.svg", "mine.svg"],
    "<svg/>",
  ]);
});

test("failed paths give exit 1 with their number, time and cause, unless they are allowed", async () => {
  const folder = scratch({ "m.yaml": model("hamiltonian: p^2/2 + q^2/2 - q^4/4\nnoise: q/4") });
  const line = "run m.yaml --step 0.1 --until 12 --seed 2 --json";
  const strict = await darboux(`${line} --paths 60`, folder);
  const { failed, failures } = JSON.parse(strict.stdout);
  expect(strict.status).toBe(1);
  expect(strict.stderr).toMatch(/Path \d+ failed at t = [\d.]+: the state is no longer finite/);
  expect(strict.stderr).toContain(`${failed} of 60 paths failed`);
  expect((await darboux(`${line} --paths 60 --allow-failures`, folder)).status).toBe(0);

  const replay = await darboux(`${line} --path ${failures[0].path} --out a.csv`, folder);
  const { path, t } = failures[0];
  expect([replay.status, JSON.parse(replay.stdout).failures]).toMatchObject([1, [{ path, t }]]);
  expect(readdirSync(folder)).toEqual(["m.yaml"]);
});

test.each([
  ["SIGINT", ""],
  ["SIGHUP", ""],
  ["SIGINT", " --paths 100 --plot a.svg"],
])("%s leaves no file behind a run%s", async (signal, more) => {
  const folder = withKubo();
  const { child, finished } = start(
    `run m.yaml --step 1e-3 --until 1e9 --every 1e9 --out a.npy${more}`,
    folder,
  );
  await vi.waitFor(() => expect(readdirSync(folder).join()).toContain(".a.npy"), {
    timeout: 60_000,
  });
  child.kill(signal);
  expect((await finished).status).toBe(130);
  expect(readdirSync(folder)).toEqual(["m.yaml"]);
});

test("an ensemble whose paths all fail prints no table", async () => {
  const folder = scratch({ "m.yaml": model("hamiltonian: p^2/2 + q*sqrt(1 - t)\nnoise: q") });
  const line = "run m.yaml --step 0.3 --until 2 --paths 4 --seed 1 --threads 1";
  const { status, stdout, stderr } = await darboux(line, folder);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^t = 2, .*4 paths.*\n$/);
  expect(stderr).toContain("4 of 4 paths failed, so there are no statistics.");
});

test("an output that is a link stays one, and options and file names may be as people type them", async () => {
  const folder = withKubo();
  renameSync(join(folder, "m.yaml"), join(folder, "kubo(2).yaml"));
  const run = "run kubo(2).yaml --step 1 --backend SIMD --until";
  await darboux(`${run} 1 --out a.csv`, folder);
  symlinkSync("a.csv", join(folder, "link.csv"));
  await darboux(`${run} 3 --out link.csv`, folder);
  expect(readFileSync(join(folder, "a.csv"), "utf8")).toMatch(/^3,/m);
});

test.each([
  ["missing.yaml --step 1 --until 1", "missing.yaml: Cannot read this file"],
  ["bad.yaml --step 1 --until 1", 'bad.yaml:4:20: Unknown name "qq". Did you mean "q"?'],
  ["m.yaml --step 1", "--until"],
  ["m.yaml --step 0,1 --until 1", "ambiguous"],
  ["m.yaml --step -1 --until 1", "must be positive"],
  ["m.yaml --step 1 --until 1 --scheme gf3", 'Did you mean "gf2"?'],
  ["m.yaml --step 1 --until 1 --scheme baoab", "These do: generating-function"],
  ["m.yaml --step 1 --until 1 --set sigam=1", 'Did you mean "sigma"?'],
  ["m.yaml --step 1 --until 1 --seed 12345678901234567890", "a seed is at most 2^53 - 1"],
  ["m.yaml --step 0.3 --until 1 --noise w.csv", "w.csv: The noise path has no row at t = 0.3"],
  ["m.yaml --step 1 --until 1 --every 2", "--every chooses the rows of --out."],
  ["m.yaml --step 1 --until 1 --out w.csv", "or replace it with --force."],
  ["m.yaml --step 1 --until 1 --out nowhere/a.csv", "nowhere/a.csv: Cannot write here"],
])("run %s exits 2", async (line, message) => {
  const folder = withKubo({
    "bad.yaml": model("hamiltonian: p^2 + qq"),
    "w.csv": "t,W1\n0,0\n1,1\n",
  });
  const { status, stdout, stderr } = await darboux(`run ${line} --json`, folder);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
