/** Puts a job's unfinished shards in Slurm's queue as job arrays, with a merge job after them. */
import { UsageError } from "../../support/usage-errors.js";
import type { Controls } from "../options.js";
import type { JobFolder, JobRecord } from "./job-folder.js";
import type { SbatchOptions } from "./sbatch-options.js";
import { maxArraySize, sbatch, scancel, squeue, type SlurmJob } from "./slurm.js";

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
  /** The cluster that has these jobs, if sbatch was told to choose one. */
  readonly cluster?: string;
}

/** An array's script gets its shards as one argument, which a longer list would not fit. */
const MAX_LISTED_SHARDS = 10_000;

/** How many shards to put in one job array. Throws if the cluster has no arrays. */
export function shardsPerArray({ clusters }: SbatchOptions): number {
  const allowed = maxArraySize(clusters);
  if (allowed > 0) return Math.min(allowed, MAX_LISTED_SHARDS);
  throw new UsageError(
    "This cluster has no job arrays: its MaxArraySize is 0. Use run --shard and merge.",
    'This cluster has no job arrays: its MaxArraySize is 0. Use run with "shard", and merge.',
  );
}

export interface QueueOptions extends Pick<Controls, "onProgress"> {
  readonly sbatchOptions: SbatchOptions;
  readonly arraySize: number;
}

/** Submits the job's script with the argument `work`. */
function submitScript(
  folder: JobFolder,
  { clusters, others }: SbatchOptions,
  { log, options, work }: { log: string; options: readonly string[]; work: string },
): SlurmJob {
  const words = [
    "--job-name=darboux",
    "--requeue",
    "--open-mode=append",
    `--output=logs/${log}.log`,
    `--chdir=${folder.path}`,
    ...others,
    // If the user's last option lacks its value, it swallows this word and none that matters.
    "--parsable",
    ...options,
    folder.scriptFile,
    work,
  ];
  return sbatch(words, clusters);
}

/**
 * The merge waits for the arrays to end in any way, and then names the shards that are missing.
 * With `afterok`, one failed task would leave the merge waiting for ever.
 */
function dependencyOn(arrays: JobRecord["arrays"]): string[] {
  if (arrays.length === 0) return [];
  return [`--dependency=afterany:${arrays.map(({ id }) => id).join(":")}`];
}

/** Those of a job's arrays, their shards and its merge that are still in the queue. */
interface QueuedPart extends Pick<JobRecord, "arrays" | "merge"> {
  readonly waiting: readonly number[];
}

function stillQueued(folder: JobFolder, job: JobRecord): QueuedPart {
  if (job.arrays.length === 0 && job.merge === undefined) return { arrays: [], waiting: [] };
  const queue = squeue(folder.path, job.cluster);
  const queuedShardsOf = ({ id, shards }: JobRecord["arrays"][number]) =>
    shards.filter((_, task) => queue.has(id, task));
  const arrays = job.arrays.filter((array) => queuedShardsOf(array).length > 0);
  const merge = job.merge !== undefined && queue.has(job.merge) ? job.merge : undefined;
  return { arrays, waiting: arrays.flatMap(queuedShardsOf), merge };
}

/** The record is written after each call of sbatch, so a later call that fails loses no id. */
export function queueUnfinished(
  folder: JobFolder,
  job: JobRecord,
  { sbatchOptions, arraySize, onProgress }: QueueOptions,
): Submission {
  const queued = stillQueued(folder, job);
  const { arrays, waiting } = queued;
  let { merge } = queued;
  let { cluster } = job;
  // The files are read after the queue, so that a task which ends in between is not sent again.
  const submitted = folder.unfinishedShards(job).filter((shard) => !waiting.includes(shard));

  function submit(log: string, options: readonly string[], work: string): string {
    // A job can wait only for those of its own cluster, so all follow the first that is queued.
    const isBound = arrays.length > 0 || merge !== undefined;
    const chosen = isBound ? { ...sbatchOptions, clusters: cluster } : sbatchOptions;
    const answer = submitScript(folder, chosen, { log, options, work });
    cluster = answer.cluster;
    return answer.id;
  }

  for (let first = 0; first < submitted.length; first += arraySize) {
    const shards = submitted.slice(first, first + arraySize);
    const id = submit("%A_%a", [`--array=0-${shards.length - 1}`], shards.join());
    arrays.push({ id, shards });
    folder.writeRecord({ ...job, arrays, merge, cluster });
    onProgress?.((first + shards.length) / submitted.length);
  }

  // A merge job that is in the queue already does not wait for new arrays, so it is replaced.
  if (merge === undefined || submitted.length > 0) {
    if (merge !== undefined) scancel({ id: merge, cluster });
    merge = submit("merge-%j", dependencyOn(arrays), "merge");
    folder.writeRecord({ ...job, arrays, merge, cluster });
  }

  return {
    folder: folder.path,
    seed: job.run.seed,
    submitted,
    waiting,
    arrays: arrays.map(({ id }) => id),
    merge,
    ...(cluster !== undefined && { cluster }),
  };
}
