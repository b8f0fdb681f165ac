/** What the parts of the benchmark share: the built package, timers, and the printing of results. */
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import type * as Generator from "../generator/index.js";
import type * as Runtime from "../runtime/index.js";

/** The project's folder, in which npm runs its scripts. */
export const ROOT = process.cwd();
export const BUILD = join(ROOT, "bench/build");
mkdirSync(BUILD, { recursive: true });
// Each run compiles its kernels afresh, and keeps them out of the user's cache.
process.env.DARBOUX_CACHE = join(BUILD, "cache");
rmSync(process.env.DARBOUX_CACHE, { recursive: true, force: true });

/** The benchmark measures what users install, not the source under a loader. */
async function importBuilt<T>(folder: "generator" | "runtime"): Promise<T> {
  return (await import(pathToFileURL(join(ROOT, `dist/${folder}/index.js`)).href)) as T;
}

export const generator = await importBuilt<typeof Generator>("generator");
export const runtime = await importBuilt<typeof Runtime>("runtime");

export const modelOf = (name: string) =>
  parse(readFileSync(join(ROOT, `models/${name}.yaml`), "utf8")) as Generator.ModelFile;

export function secondsOf(work: () => unknown): number {
  const began = performance.now();
  work();
  return (performance.now() - began) / 1000;
}

/** The bytes in the arrays that a running path holds. */
export function heldBytes(scheme: Runtime.Scheme, step: number): number {
  const bytesInUse = () => {
    globalThis.gc?.();
    globalThis.gc?.();
    return process.memoryUsage().arrayBuffers;
  };
  let bytes = -bytesInUse();
  const observer = (point: Runtime.Point) => {
    if (point.steps === 8) bytes += bytesInUse();
  };
  // The runtime reuses storage for each `prepare`, so a new function makes it allocate afresh.
  const fresh: Runtime.Scheme = { ...scheme, prepare: (workspace) => scheme.prepare(workspace) };
  runtime.integrate(fresh, { step, until: 9 * step, observer });
  return bytes;
}

export function execute(
  program: string,
  words: readonly string[],
): { stdout: string; seconds: number } {
  const began = performance.now();
  const stdout = execFileSync(program, words, { cwd: ROOT, encoding: "utf8", stdio: "pipe" });
  return { stdout, seconds: (performance.now() - began) / 1000 };
}

/** The path of a copy of an example model, with another size. */
export function resized(name: string, N: number, folder = "models"): string {
  const path = join(BUILD, `${name}.yaml`);
  const text = readFileSync(join(ROOT, `${folder}/${name}.yaml`), "utf8");
  writeFileSync(path, text.replace(/\b(n): \d+/i, `$1: ${N}`));
  return path;
}

export const COMMAND = "dist/generator/cli/main.js";

export const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

export const bestOf = <K extends string>(rounds: readonly Record<K, number>[], key: K): number =>
  Math.min(...rounds.map((round) => round[key]));

interface Target {
  readonly least?: number;
  readonly most?: number;
}

function verdictOn(value: number, { least = -Infinity, most = Infinity }: Target): string {
  const wanted = least > -Infinity ? `at least ${least}` : `at most ${most}`;
  return value >= least && value <= most ? `meets ${wanted}` : `MISSES ${wanted}`;
}

/** Prints a measurement beside its target, and whether it meets that. */
export function show(what: string, value: number, unit: string, target?: Target): void {
  const verdict = target ? verdictOn(value, target) : "";
  console.log(
    `  ${what.padEnd(52)}${value.toPrecision(3).padStart(8)} ${unit.padEnd(6)}${verdict}`.trimEnd(),
  );
}
