/** What Slurm runs: one shard of a job, or its merge. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import { planOf } from "../../../runtime/plan/plan.js";
import { mergeOutcome } from "../../cli/commands/merge.js";
import { conclude, jobOf, type RunFlags } from "../../cli/commands/run.js";
import { progressOf } from "../../cli/run-ensemble.js";
import { DONE, FAILED, say } from "../../cli/terminal/messages.js";
import { InputError } from "../../support/errors.js";
import { differenceOf } from "../identity.js";
import { describeRanges } from "../shards.js";
import { encoded, VERSION, writeDurably, type Stored } from "../stored.js";
import { JobFolder } from "./job-folder.js";

export function mergeJob(folder: JobFolder, job: Stored<"job">, json?: boolean): number {
  const { every, allowFailures } = job.flags as Partial<RunFlags>;
  const files = Array.from({ length: job.shards }, (_, k) => folder.shard(k + 1));
  const out = every === undefined ? undefined : join(folder.path, "over-time.csv");
  const outcome = mergeOutcome(files, { out, force: true });
  writeDurably(folder.result, JSON.stringify(outcome.result));
  return conclude(outcome, { json, allowFailures });
}

/** `work` is `merge`, or the shards of the array of which this is one task. */
export async function taskCommand(path: string, work: string): Promise<number> {
  const folder = new JobFolder(path);
  const job = folder.read();
  if (work === "merge") {
    const unfinished = folder.unfinished(job);
    if (unfinished.length === 0) return mergeJob(folder, job);
    say(
      `error: These shards are not finished: ${describeRanges(unfinished)}. See their logs, and run the same submit again.`,
    );
    return FAILED;
  }

  const index = Number(work.split(",")[Number(process.env.SLURM_ARRAY_TASK_ID)]);
  if (!(index >= 1 && index <= job.shards))
    throw new InputError("This command is run by Slurm, for darboux submit.");
  process.chdir(job.folder);
  const flags = job.flags as unknown as RunFlags & { paths: number };
  const threads = flags.threads ?? Number(process.env.SLURM_CPUS_PER_TASK ?? 1);
  const running = await jobOf(job.model, {
    ...flags,
    threads,
    shard: [index, job.shards],
    checkpoint: folder.checkpoint(index),
  });
  const run = running.identify(planOf(running.scheme, running.options, []));
  const difference = differenceOf(job.run, run);
  if (difference)
    throw new InputError(
      `The job was submitted with ${difference}. Undo the change, and submit again.`,
      { file: job.model },
    );
  const { progress } = await progressOf(running, flags.paths);
  writeDurably(
    folder.shard(index),
    encoded({ darboux: "shard", version: VERSION, run, ensemble: progress }),
  );
  rmSync(folder.checkpoint(index), { force: true });
  return DONE;
}
