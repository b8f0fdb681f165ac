/** Runs an ensemble on Slurm. The same call again submits only what is still to do. */
import { existsSync, mkdirSync, readdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { tryWriting } from "../../io/writing/target.js";
import type { Model } from "../../model/model.js";
import { readModel } from "../../model/read.js";
import { FileUsageError, UsageError } from "../../support/usage-errors.js";
import type { Controls, ModelInput } from "../options.js";
import { checkRowFiles, identifyEnsemble } from "../runs/ensemble.js";
import { prepareRun } from "../runs/prepare.js";
import type { EnsembleScan, EnsembleStatistics } from "../runs/statistics.js";
import { FORMAT_VERSION } from "../stored/formats.js";
import { describeDifference, type RunIdentity } from "../stored/identity.js";
import { flagsFromOptions, simulationOf, type JobFlags, type SubmitOptions } from "./job-flags.js";
import { JobFolder, type JobRecord } from "./job-folder.js";
import { queueUnfinished, shardsPerArray, type Submission } from "./queue.js";
import { readSbatchOptions } from "./sbatch-options.js";
import { writeScript } from "./script.js";
import { mergeJob } from "./task.js";

/** How to submit a job. Unlike its flags, these are not stored. */
export interface Launch extends Controls {
  readonly sbatchOptions?: readonly string[];
  /** Options for Node in each task. */
  readonly nodeOptions?: readonly string[];
}

/** A job that is still at work. */
export interface PendingJob {
  readonly submission: Submission;
  readonly finishedShards: number;
  /** Where the result will be, by the path that the caller gave. */
  readonly resultFile: string;
}

/** A backslash, or a replacement such as %j, in a file name that is given to sbatch. */
const SLURM_PATTERN = /\\|%\d*[%AabJjNnrSstux]/;

/** The record of the job that has this folder, or undefined if the folder is free. */
function readEarlierJob(folder: JobFolder): JobRecord | undefined {
  const { path } = folder;
  if (existsSync(folder.recordFile)) {
    const job = folder.readRecord();
    // A job that sbatch refused has no ids, and leaves the folder free.
    return job.merge !== undefined || job.arrays.length > 0 ? job : undefined;
  }
  if (existsSync(path) && tryWriting(path, () => readdirSync(path)).length > 0) {
    throw new FileUsageError(path, "This folder holds other files. Choose another with --dir.");
  }
  return undefined;
}

function checkFolderName(folder: JobFolder): void {
  const path = resolve(folder.path);
  const pattern = SLURM_PATTERN.exec(path)?.[0];
  if (pattern === undefined) return;
  throw new FileUsageError(
    path,
    `Slurm reads "${pattern}" in the path of a log as a pattern. Choose another folder with --dir.`,
  );
}

function checkCounts(paths: number, shards: number): void {
  for (const [name, count] of Object.entries({ paths, shards })) {
    if (Number.isSafeInteger(count) && count >= 1) continue;
    throw new UsageError(`--${name} must be a whole number from 1, not ${count}.`);
  }
  if (shards > paths) throw new UsageError("There cannot be more shards than paths.");
}

function checkSameJob(folder: JobFolder, earlier: JobRecord, run: RunIdentity, shards: number) {
  const otherShards = earlier.shards === shards ? undefined : `${earlier.shards} shards`;
  const difference = describeDifference(earlier.run, run) ?? otherShards;
  if (difference === undefined) return;
  throw new FileUsageError(
    folder.path,
    `This folder belongs to a run with ${difference}. Choose another with --dir.`,
  );
}

/** The record of the job, with the ids and the seed of an earlier call. Nothing is written yet. */
async function recordFor(
  model: Model,
  flags: JobFlags,
  folder: JobFolder,
  controls: Controls,
): Promise<JobRecord> {
  const earlier = readEarlierJob(folder);
  checkFolderName(folder);
  if ((flags.paths ?? flags.starts) === undefined) {
    throw new UsageError("Give the size of the ensemble with --paths or --starts.");
  }
  const options = { ...simulationOf(flags), ...controls };
  const prepared = await prepareRun(model, options, flags, earlier?.run);
  checkCounts(prepared.options.paths ?? 0, flags.shards);
  const run = identifyEnsemble(prepared);
  checkRowFiles(prepared);
  if (earlier) checkSameJob(folder, earlier, run, flags.shards);
  return {
    darboux: "job",
    version: FORMAT_VERSION,
    run,
    folder: process.cwd(),
    model: model.file,
    flags: { ...flags },
    shards: flags.shards,
    arrays: earlier?.arrays ?? [],
    merge: earlier?.merge,
    cluster: earlier?.cluster,
  };
}

/** Creates the folder with its record. The result has the real path, by which squeue lists it. */
function createFolder(path: string, job: JobRecord): JobFolder {
  tryWriting(path, () => mkdirSync(path, { recursive: true }));
  const folder = new JobFolder(tryWriting(path, () => realpathSync(path)));
  folder.writeRecord(job);
  tryWriting(folder.path, () => mkdirSync(join(folder.path, "logs"), { recursive: true }));
  return folder;
}

/** Submits the job that the flags describe or, if all its shards are finished, merges them. */
export async function submitJob(
  input: ModelInput,
  flags: JobFlags,
  { sbatchOptions: sbatchWords = [], nodeOptions, ...controls }: Launch,
): Promise<PendingJob | EnsembleStatistics | EnsembleScan> {
  const sbatchOptions = readSbatchOptions(sbatchWords);
  const model = readModel(input);
  const given = new JobFolder(flags.dir ?? `${model.name}-job`);
  const job = await recordFor(model, flags, given, controls);
  const finishedShards = job.shards - given.unfinishedShards(job).length;
  if (finishedShards === job.shards) return mergeJob(given, job, controls);

  // Slurm is asked first, so that a machine without it is left with no folder.
  const arraySize = shardsPerArray(sbatchOptions);
  const folder = createFolder(given.path, job);
  writeScript(folder, nodeOptions);
  const { onProgress } = controls;
  const submission = queueUnfinished(folder, job, { sbatchOptions, arraySize, onProgress });
  return { submission, finishedShards, resultFile: given.resultFile };
}

/** `submitJob`, with the library's options and results. */
export async function submit(
  input: ModelInput,
  options: SubmitOptions,
): Promise<Submission | EnsembleStatistics | EnsembleScan> {
  const flags = flagsFromOptions(input, options);
  const { sbatch: sbatchOptions, signal, onProgress, onNote } = options;
  const job = await submitJob(input, flags, { sbatchOptions, signal, onProgress, onNote });
  return "submission" in job ? job.submission : job;
}
