/** Puts a job's unfinished shards in Slurm's queue as job arrays, with a merge job after them. */
import { OptionError } from "../../../runtime/errors.js";
import { UsageError } from "../../support/usage-errors.js";
import type { Controls } from "../options.js";
import type { JobFolder, JobRecord } from "./job-folder.js";
import { maxArraySize, sbatch, scancel, squeue } from "./slurm.js";

/** What is in Slurm's queue after a call of `submit`. */
export interface Submission {
  /** The absolute path of the job's folder. */
  readonly folder: string;
  readonly seed: number;
  /** The shards that this call submitted. */
  readonly submitted: readonly number[];
  /** The shards that were waiting or running already. */
  readonly waiting: readonly number[];
  /** Slurm's ids of the job arrays. */
  readonly arrays: readonly string[];
  /** Slurm's id of the job that will write result.json. */
  readonly merge: string;
}

/** An array's script gets its shards as one argument, which a longer list would not fit. */
const MAX_LISTED_SHARDS = 10_000;

/** How many shards to put in one job array. Throws if the cluster has no arrays. */
export function shardsPerArray(): number {
  const allowed = maxArraySize();
  if (allowed > 0) return Math.min(allowed, MAX_LISTED_SHARDS);
  throw new UsageError(
    "This cluster has no job arrays: its MaxArraySize is 0. Use run --shard and merge.",
    'This cluster has no job arrays: its MaxArraySize is 0. Use run with "shard", and merge.',
  );
}

/** The options of sbatch that would upset the arrays, their folder or their ids. */
const RESERVED_OPTIONS = ["--array", "--wrap", "--chdir", "--clusters", "--test-only"];
const RESERVED_LETTERS = /^-[aDM]/;

/** sbatch takes any start of a long option's name for the whole name. */
function isReserved(option: string): boolean {
  const [name] = option.split("=");
  const isAbbreviation = name.length > 2 && RESERVED_OPTIONS.some((full) => full.startsWith(name));
  return isAbbreviation || RESERVED_LETTERS.test(option);
}

/** Refuses a user's options for sbatch that cannot be passed on. */
export function checkSbatchOptions(options: readonly string[]): void {
  if (!Array.isArray(options) || options.some((option) => typeof option !== "string")) {
    throw new OptionError('"sbatch" must be a list of strings, such as ["--time=10"].');
  }
  const reserved = options.find(isReserved);
  if (reserved) {
    throw new OptionError(
      `The option ${reserved} of sbatch cannot be passed on: submit needs its own arrays, folder and job ids.`,
    );
  }
  if (options.length > 0 && !options[0].startsWith("-")) {
    const cause = `"${options[0]}" is no option of sbatch.`;
    throw new UsageError(
      `${cause} Those follow --, as in: -- --time=10.`,
      `${cause} Write them as in: sbatch: ["--time=10"].`,
    );
  }
}

export interface QueueOptions extends Pick<Controls, "onProgress"> {
  /** The user's options for sbatch. */
  readonly sbatchOptions: readonly string[];
  readonly arraySize: number;
}

/** Submits the job's script with the argument `work`, and returns Slurm's id. */
function submitScript(
  folder: JobFolder,
  userOptions: readonly string[],
  { log, options, work }: { log: string; options: readonly string[]; work: string },
): string {
  return sbatch([
    "--job-name=darboux",
    "--requeue",
    "--open-mode=append",
    `--output=logs/${log}.log`,
    `--chdir=${folder.path}`,
    ...userOptions,
    // If the user's last option lacks its value, it swallows this word and none that matters.
    "--parsable",
    ...options,
    folder.scriptFile,
    work,
  ]);
}

/**
 * The merge waits for the arrays to end in any way, and then names the shards that are missing.
 * With `afterok`, one failed task would leave the merge waiting for ever.
 */
function dependencyOn(arrays: JobRecord["arrays"]): string[] {
  if (arrays.length === 0) return [];
  return [`--dependency=afterany:${arrays.map(({ id }) => id).join(":")}`];
}

/** The record is written after each call of sbatch, so a later call that fails loses no id. */
export function queueUnfinished(
  folder: JobFolder,
  job: JobRecord,
  { sbatchOptions, arraySize, onProgress }: QueueOptions,
): Submission {
  const queue = squeue(folder.path);
  const queuedShardsOf = ({ id, shards }: JobRecord["arrays"][number]) =>
    shards.filter((_, task) => queue.has(id, task));
  const arrays = job.arrays.filter((array) => queuedShardsOf(array).length > 0);
  const waiting = arrays.flatMap(queuedShardsOf);
  // The files are read after the queue, so that a task which ends in between is not sent again.
  const submitted = folder.unfinishedShards(job).filter((shard) => !waiting.includes(shard));

  for (let first = 0; first < submitted.length; first += arraySize) {
    const shards = submitted.slice(first, first + arraySize);
    const options = [`--array=0-${shards.length - 1}`];
    const id = submitScript(folder, sbatchOptions, { log: "%A_%a", options, work: shards.join() });
    arrays.push({ id, shards });
    folder.writeRecord({ ...job, arrays });
    onProgress?.((first + shards.length) / submitted.length);
  }

  let merge = job.merge !== undefined && queue.has(job.merge) ? job.merge : undefined;
  // A merge job that is in the queue already does not wait for new arrays, so it is replaced.
  if (merge === undefined || submitted.length > 0) {
    if (merge !== undefined) scancel(merge);
    const options = dependencyOn(arrays);
    merge = submitScript(folder, sbatchOptions, { log: "merge-%j", options, work: "merge" });
    folder.writeRecord({ ...job, arrays, merge });
  }

  return {
    folder: folder.path,
    seed: job.run.seed,
    submitted,
    waiting,
    arrays: arrays.map(({ id }) => id),
    merge,
  };
}
