import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import type * as Generator from "../generator/index.js";
import type * as Runtime from "../runtime/index.js";

/** npm runs its scripts there. */
export const ROOT = process.cwd();
export const BUILD = join(ROOT, "bench/build");
mkdirSync(BUILD, { recursive: true });

/** The benchmark measures what users install, not the source under a loader. */
async function built<T>(folder: "generator" | "runtime"): Promise<T> {
  return (await import(pathToFileURL(join(ROOT, `dist/${folder}/index.js`)).href)) as T;
}

export const generator = await built<typeof Generator>("generator");
export const runtime = await built<typeof Runtime>("runtime");

export const modelOf = (name: string) =>
  parse(readFileSync(join(ROOT, `models/${name}.yaml`), "utf8")) as Generator.ModelFile;

export function secondsOf(work: () => unknown): number {
  const began = performance.now();
  work();
  return (performance.now() - began) / 1000;
}

/** Of the arrays that a running path holds. A copy of `prepare` has no storage left from earlier runs. */
export function heldBytes(scheme: Runtime.Scheme, step: number): number {
  const held = () => {
    globalThis.gc?.();
    globalThis.gc?.();
    return process.memoryUsage().arrayBuffers;
  };
  let bytes = -held();
  const observer = (point: Runtime.Point) => {
    if (point.steps === 8) bytes += held();
  };
  runtime.integrate(
    { ...scheme, prepare: (workspace) => scheme.prepare(workspace) },
    { step, until: 9 * step, observer },
  );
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

/** Prints a measurement beside its target, and whether it meets that. */
export function show(
  what: string,
  value: number,
  unit: string,
  target?: { least?: number; most?: number },
): void {
  const { least = -Infinity, most = Infinity } = target ?? {};
  const wanted = least > -Infinity ? `at least ${least}` : `at most ${most}`;
  const verdict = target ? `${value >= least && value <= most ? "meets" : "MISSES"} ${wanted}` : "";
  console.log(
    `  ${what.padEnd(52)}${value.toPrecision(3).padStart(8)} ${unit.padEnd(6)}${verdict}`.trimEnd(),
  );
}
