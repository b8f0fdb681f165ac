/** The work of Slurm's tasks: one shard of a job, or the merge of them all. */
import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { writeDurably } from "../../io/staged-file.js";
import { readModel } from "../../model/read.js";
import { FileUsageError } from "../../support/usage-errors.js";
import type { Controls } from "../options.js";
import { spoolOf } from "../rows/spool.js";
import { identifyEnsemble, runShard } from "../runs/ensemble.js";
import { prepareRun } from "../runs/prepare.js";
import type { EnsembleScan, EnsembleStatistics } from "../runs/statistics.js";
import { shardNumbers } from "../shards/blocks.js";
import { merge } from "../shards/merge.js";
import { describeRanges } from "../shards/ranges.js";
import { describeDifference } from "../stored/identity.js";
import { flagsOf, simulationOf } from "./job-flags.js";
import type { JobFolder, JobRecord } from "./job-folder.js";

/** Merges the shards of a job, which must all be finished, and writes the result in its folder. */
export function mergeJob(
  folder: JobFolder,
  job: JobRecord,
  { onNote }: Controls,
): EnsembleStatistics | EnsembleScan {
  const files = shardNumbers(job.shards).map((index) => folder.shardFile(index));
  const { every, outPaths, outEvents } = flagsOf(job);
  const fromSubmission = (file?: string) => file && resolve(job.folder, file);
  const outputs = {
    out: every === undefined ? undefined : folder.overTimeFile,
    outPaths: fromSubmission(outPaths),
    outEvents: fromSubmission(outEvents),
  };
  const statistics = merge(files, { ...outputs, onNote }, { isShared: true });
  writeDurably(folder.resultFile, JSON.stringify(statistics), { onNote });
  return statistics;
}

/** The last task of a job. It runs even if others have failed, and then names their shards. */
export function runMergeTask(
  folder: JobFolder,
  job: JobRecord,
  controls: Controls,
): EnsembleStatistics | EnsembleScan {
  const unfinished = folder.unfinishedShards(job);
  if (unfinished.length === 0) return mergeJob(folder, job, controls);
  throw new Error(
    `These shards are not finished: ${describeRanges(unfinished)}. See their logs, and run the same submit again.`,
  );
}

export interface ShardTask extends Controls {
  /** The number of the shard, from 1. */
  readonly index: number;
  /** How many CPUs Slurm has given the task. */
  readonly cpus: number;
}

/** Finishes one shard, from its checkpoint if it has one. The working folder must be the job's. */
export async function runShardTask(
  folder: JobFolder,
  job: JobRecord,
  { index, cpus, ...controls }: ShardTask,
): Promise<void> {
  const flags = flagsOf(job);
  const checkpoint = folder.checkpointFile(index);
  const options = {
    ...simulationOf(flags),
    threads: flags.threads ?? cpus,
    checkpoint,
    outPaths: flags.outPaths && folder.rowFile(index, "paths", flags.outPaths),
    outEvents: flags.outEvents && folder.rowFile(index, "events", flags.outEvents),
  };
  const model = readModel(flags.modelData ?? job.model);
  const run = await prepareRun(model, { ...options, ...controls }, flags, job.run);
  const difference = describeDifference(job.run, identifyEnsemble(run));
  if (difference) {
    throw new FileUsageError(
      job.model,
      `The job was submitted with ${difference}. Undo the change, and submit again.`,
    );
  }
  try {
    run.checkpoint?.lock();
    const shard = await runShard(run, { index, count: job.shards });
    writeDurably(folder.shardFile(index), JSON.stringify(shard));
    for (const file of [checkpoint, spoolOf(checkpoint)]) rmSync(file, { force: true });
  } finally {
    run.checkpoint?.unlock();
  }
}
