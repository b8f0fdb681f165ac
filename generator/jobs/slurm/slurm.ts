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

/** The user's variables, without those that would change what a command does. */
function variablesWithout(unwanted: RegExp): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !unwanted.test(name)));
}

/** The option that sends a command to other clusters than the local one. */
function on(clusters: string | undefined): string[] {
  return clusters === undefined ? [] : [`--clusters=${clusters}`];
}

function maxArraySizeOn(cluster: string | undefined): number {
  const variables = variablesWithout(/^SLURM_CLUSTERS$/);
  const configuration = callSlurm("scontrol", [...on(cluster), "show", "config"], variables);
  const limitAt = (pattern: RegExp) => Number(pattern.exec(configuration)?.[1] ?? Infinity);
  return Math.min(limitAt(/^MaxArraySize\s*=\s*(\d+)/m), limitAt(/\bmax_array_tasks=(\d+)/));
}

/** How many tasks each of the clusters allows in one job array, whose tasks count from 0. */
export function maxArraySize(clusters: string | undefined): number {
  // scontrol asks one cluster at a time. The local one stands for "all".
  const names = clusters === undefined || clusters === "all" ? [undefined] : clusters.split(",");
  return Math.min(...names.map(maxArraySizeOn));
}

/** An id names a job only within its cluster. */
export interface SlurmJob {
  readonly id: string;
  /** Absent for the local cluster. */
  readonly cluster?: string;
}

/** Submits a job to one of the clusters, or else to the local one. */
export function sbatch(words: readonly string[], clusters: string | undefined): SlurmJob {
  const unwanted = clusters === undefined ? /^SBATCH_(ARRAY_INX|CLUSTERS)$/ : /^SBATCH_ARRAY_INX$/;
  const options = ["--parsable", ...on(clusters)];
  const answer = callSlurm("sbatch", [...options, ...words], variablesWithout(unwanted));
  const [, id, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(answer) ?? [];
  if (id === undefined) throw new Error(`sbatch gave no job id, but: ${answer.trim()}`);
  return { id, cluster };
}

export function scancel({ id, cluster }: SlurmJob): void {
  // A user's SCANCEL_STATE or SCANCEL_INTERACTIVE could spare the job.
  callSlurm("scancel", [...on(cluster), "--quiet", id], variablesWithout(/^SCANCEL_/));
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
export function squeue(folder: string, cluster: string | undefined): Queue {
  // A user's SQUEUE_STATES or SQUEUE_NAMES would change which jobs seem to be in the queue.
  const variables = variablesWithout(/^SQUEUE_/);
  // Each row is `id_task folder`, and a job that is no array has the task N/A.
  const words = [...on(cluster), "--me", "--all", "--array", "--noheader", "--format=%F_%K %Z"];
  const rows = new Set(callSlurm("squeue", words, variables).split("\n"));
  return { has: (id, task) => rows.has(`${id}_${task ?? "N/A"} ${folder}`) };
}
