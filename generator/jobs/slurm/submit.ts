/** An ensemble as Slurm job arrays and a merge job. The same command again submits only what is still to do. */
import { existsSync, mkdirSync, readdirSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { planOf } from "../../../runtime/plan/plan.js";
import { whole } from "../../../runtime/plan/option-checks.js";
import { jobOf, type RunFlags } from "../../cli/commands/run.js";
import { DONE } from "../../cli/terminal/messages.js";
import { render } from "../../emit/templates.js";
import { writing } from "../../io/staged-file.js";
import { readModel } from "../../model/read.js";
import { InputError } from "../../support/errors.js";
import { differenceOf } from "../identity.js";
import { describeRanges } from "../shards.js";
import { VERSION, writeDurably, type Stored } from "../stored.js";
import { JobFolder } from "./job-folder.js";
import { activeIn, largestArray, sbatch, scancel } from "./slurm.js";
import { mergeJob } from "./task.js";

export interface SubmitFlags extends RunFlags {
  paths: number;
  shards: number;
  dir?: string;
}

/** A list of more would be too long for one word of a command line. */
const LONGEST_LIST = 10_000;

const OUR_OPTIONS = ["--array", "--wrap", "--chdir", "--clusters", "--test-only"];

const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

function refuseOurs(options: readonly string[]): void {
  // sbatch takes any start of an option's name for the whole.
  const isOurs = (start: string) =>
    start.length > 2 && OUR_OPTIONS.some((name) => name.startsWith(start));
  const taken = options.find((option) => /^-[aDM]/.test(option) || isOurs(option.split("=")[0]));
  if (taken)
    throw new InputError(
      `The option ${taken} of sbatch cannot be passed on: submit needs its own arrays, folder and job ids.`,
    );
  if (options.length > 0 && !options[0].startsWith("-"))
    throw new InputError(
      `"${options[0]}" is no option of sbatch. Those follow --, as in: -- --time=10.`,
    );
}

/** The job that the folder holds, or a new one. Nothing is written yet. */
async function jobIn(folder: JobFolder, file: string, flags: SubmitFlags): Promise<Stored<"job">> {
  const { shards } = flags;
  const record = existsSync(folder.record) ? folder.read() : undefined;
  // A call that sbatch refused has no claim on the folder.
  const earlier = record?.merge || record?.arrays.length ? record : undefined;
  if (
    !record &&
    existsSync(folder.path) &&
    writing(folder.path, () => readdirSync(folder.path)).length > 0
  ) {
    throw new InputError("This folder holds other files. Choose another with --dir.", {
      file: folder.path,
    });
  }
  const pattern = /\\|%\d*[%AabJjNnrSstux]/.exec(resolve(folder.path))?.[0];
  if (pattern)
    throw new InputError(
      `Slurm reads "${pattern}" in the path of a log as a pattern. Choose another folder with --dir.`,
      { file: resolve(folder.path) },
    );
  whole(flags.paths, "--paths", 1);
  if (whole(shards, "--shards", 1) > flags.paths)
    throw new InputError("There cannot be more shards than paths.");
  const { scheme, options, identify } = await jobOf(file, {
    ...flags,
    seed: flags.seed ?? earlier?.run.seed,
  });
  const run = identify(planOf(scheme, options, []));
  const difference =
    earlier &&
    (differenceOf(earlier.run, run) ?? (earlier.shards !== shards && `${earlier.shards} shards`));
  if (difference)
    throw new InputError(
      `This folder belongs to a run with ${difference}. Choose another with --dir.`,
      { file: folder.path },
    );
  return {
    ...{ darboux: "job", version: VERSION, run, shards, folder: process.cwd(), model: file },
    flags: { ...flags, seed: run.seed },
    ...{ arrays: earlier?.arrays ?? [], merge: earlier?.merge },
  };
}

export async function submitCommand(
  file: string,
  options: string[],
  flags: SubmitFlags,
): Promise<number> {
  refuseOurs(options);
  const wanted = new JobFolder(flags.dir ?? `${readModel(file).name}-job`);
  const job = await jobIn(wanted, file, flags);
  const unfinished = wanted.unfinished(job);
  if (unfinished.length === 0) return mergeJob(wanted, job, flags.json);

  const limit = Math.min(LONGEST_LIST, largestArray());
  const folder = new JobFolder(
    writing(
      wanted.path,
      () => (mkdirSync(wanted.path, { recursive: true }), realpathSync(wanted.path)),
    ),
  );
  folder.write(job);
  writing(folder.path, () => mkdirSync(join(folder.path, "logs"), { recursive: true }));
  const command = [
    process.execPath,
    ...process.execArgv,
    realpathSync(process.argv[1]),
    "task",
    folder.path,
  ];
  writeDurably(
    folder.script,
    render("task.sh", { command: command.map(quoted).join(" ") }).trimEnd(),
  );

  const active = activeIn(folder.path);
  const waiting = job.arrays.flatMap(({ id, shards }) =>
    shards.filter((_, task) => active.has(`${id}_${task}`)),
  );
  // One may have ended between the first look at the files and the look at the queue.
  const todo = folder.unfinished(job).filter((shard) => !waiting.includes(shard));
  job.arrays = job.arrays.filter(({ id, shards }) =>
    shards.some((_, task) => active.has(`${id}_${task}`)),
  );
  const submit = (log: string, own: readonly string[], work: string) =>
    sbatch([
      "--job-name=darboux",
      "--requeue",
      "--open-mode=append",
      `--output=logs/${log}.log`,
      `--chdir=${folder.path}`,
      ...options,
      // If the user's last option lacks its value, it takes this word and none that matters.
      "--parsable",
      ...own,
      folder.script,
      work,
    ]);

  for (let first = 0; first < todo.length; first += limit) {
    const shards = todo.slice(first, first + limit);
    job.arrays.push({
      id: submit("%A_%a", [`--array=0-${shards.length - 1}`], shards.join()),
      shards,
    });
    folder.write(job);
  }
  const isMergeWaiting = job.merge !== undefined && active.has(`${job.merge}_N/A`);
  if (todo.length > 0 || !isMergeWaiting) {
    if (job.merge !== undefined && isMergeWaiting) scancel(job.merge);
    // With afterok, one failed task would leave the merge waiting for ever. This one says what is missing.
    const after =
      job.arrays.length > 0
        ? [`--dependency=afterany:${job.arrays.map(({ id }) => id).join(":")}`]
        : [];
    job.merge = submit("merge-%j", after, "merge");
    folder.write(job);
  }

  const summary = {
    folder: folder.path,
    seed: job.run.seed,
    submitted: todo,
    waiting,
    arrays: job.arrays.map(({ id }) => id),
    merge: job.merge,
  };
  const lines = [
    `${job.shards - unfinished.length} of ${job.shards} shards are finished.`,
    ...(waiting.length > 0
      ? [`In the queue already: ${describeRanges(waiting.toSorted((a, b) => a - b))}.`]
      : []),
    ...(todo.length > 0 ? [`Submitted: ${describeRanges(todo)}.`] : []),
    `Job ${job.merge} will write ${wanted.result}. The same command again shows the progress, or the result.`,
  ];
  console.log(flags.json ? JSON.stringify(summary) : lines.join("\n"));
  return DONE;
}
