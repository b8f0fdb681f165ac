/** The arguments of the commands that spread an ensemble over machines. */
import type { Command } from "commander";
import type { SubmitFlags } from "../jobs/slurm/submit.js";
import { parseNumber } from "./arguments.js";
import type { MergeFlags } from "./commands/merge.js";
import { ALLOW_FAILURES, JSON_OUTPUT, withRunOptions } from "./options.js";

export function addBatchCommands(program: Command): void {
  program
    .command("merge")
    .description("join the shards of an ensemble into its result")
    .argument("<shard...>", "files that run --shard printed")
    .option("--out <file>", "write the statistics over time to a .csv or .npy file")
    .option("--force", "with --out, replace a file that darboux did not write")
    .option(...ALLOW_FAILURES)
    .option(...JSON_OUTPUT)
    .action(async (files: string[], flags: MergeFlags) => {
      process.exitCode = (await import("./commands/merge.js")).mergeCommand(files, flags);
    });

  withRunOptions(program.command("submit"))
    .description("run an ensemble as a Slurm job array, or resubmit what is unfinished")
    .argument("[sbatch-options...]", "after --, such as --time=30 --partition=short")
    .requiredOption("--paths <n>", "the size of the ensemble", parseNumber)
    .requiredOption("--shards <n>", "how many tasks share it", parseNumber)
    .option("--threads <n>", "threads for each task (its CPUs)", parseNumber)
    .option("--every <k>", "also gather the statistics of every k-th step", parseNumber)
    .option("--dir <folder>", "where the shards, logs and result go (<model>-job)")
    .action(async (file: string, options: string[], flags: SubmitFlags) => {
      process.exitCode = await (
        await import("../jobs/slurm/submit.js")
      ).submitCommand(file, options, flags);
    });

  program
    .command("task", { hidden: true })
    .arguments("<folder> <work>")
    .action(async (folder: string, work: string) => {
      process.exitCode = await (await import("../jobs/slurm/task.js")).taskCommand(folder, work);
    });
}
