/** Calls Slurm's commands. Each is given its arguments directly, with no shell between. */
import { spawnSync } from "node:child_process";
import { InputError } from "../../support/errors.js";

const MAX_OUTPUT_BYTES = 2 ** 30;

/** Runs a command to its end, and returns what it printed. */
function callSlurm(command: string, words: readonly string[], env = process.env): string {
  const { error, status, stdout, stderr } = spawnSync(command, words, {
    env,
    encoding: "utf8",
    maxBuffer: MAX_OUTPUT_BYTES,
  });
  if (error) {
    const isMissing = "code" in error && error.code === "ENOENT";
    const cause = isMissing ? "it is not on the PATH" : error.message;
    throw new InputError(`Cannot run Slurm's ${command}: ${cause}.`);
  }
  if (status !== 0) throw new Error(`${command} failed: ${stderr.trim()}`);
  return stdout;
}

/** How many tasks the cluster allows in one job array, whose tasks count from 0. */
export function maxArraySize(): number {
  const configuration = callSlurm("scontrol", ["show", "config"]);
  const limitAt = (pattern: RegExp) => Number(pattern.exec(configuration)?.[1] ?? Infinity);
  return Math.min(limitAt(/^MaxArraySize\s*=\s*(\d+)/m), limitAt(/\bmax_array_tasks=(\d+)/));
}

/** Submits a job, and returns its id. */
export function sbatch(words: readonly string[]): string {
  const answer = callSlurm("sbatch", ["--parsable", ...words]);
  const id = /^(\d+)(;.*)?$/m.exec(answer)?.[1];
  if (id === undefined) throw new Error(`sbatch gave no job id, but: ${answer.trim()}`);
  return id;
}

export function scancel(id: string): void {
  callSlurm("scancel", ["--quiet", id]);
}

/** The jobs that wait or run, at one moment. */
export interface Queue {
  /** Whether it holds this task of an array or, without a `task`, this plain job. */
  has(id: string, task?: number): boolean;
}

/**
 * The user's jobs that work in a folder. Asking for their ids would fail once Slurm has forgotten
 * one, and a forgotten id may since have been given to another job.
 */
export function squeue(folder: string): Queue {
  // A user's SQUEUE_STATES or SQUEUE_NAMES would change which jobs seem to be in the queue.
  const variables = Object.entries(process.env).filter(([name]) => !name.startsWith("SQUEUE_"));
  // Each row is `id_task folder`, and a job that is no array has the task N/A.
  const words = ["--me", "--all", "--array", "--noheader", "--format=%F_%K %Z"];
  const rows = new Set(callSlurm("squeue", words, Object.fromEntries(variables)).split("\n"));
  return { has: (id, task) => rows.has(`${id}_${task ?? "N/A"} ${folder}`) };
}
