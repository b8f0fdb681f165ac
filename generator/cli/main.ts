#!/usr/bin/env node
/** The command line. Each command loads only what it needs, to start quickly. */
import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { parseDegree, parseNumber, parseShard } from "./arguments.js";
import { addBatchCommands } from "./batch-commands.js";
import type { DeriveFlags } from "./commands/derive.js";
import type { EigenFlags } from "./commands/eigen.js";
import type { GenerateFlags } from "./commands/generate.js";
import type { MinimizeFlags } from "./commands/minimize.js";
import type { RunFlags } from "./commands/run.js";
import { addMeasuringCommands } from "./measuring-commands.js";
import { choice, DATA, formatOption, JSON_OUTPUT, SCHEME, SET, withRunOptions } from "./options.js";
import { addTableauCommands } from "./tableau-commands.js";
import { BAD_INPUT, report } from "./terminal/messages.js";

const { version } = createRequire(import.meta.url)("#package") as { version: string };

const program = new Command("darboux")
  .description("Generates structure-preserving solvers for stochastic Hamiltonian systems.")
  .version(version)
  .exitOverride();

program
  .command("init")
  .description("write a commented model to start from")
  .argument(
    "[class]",
    "the class of the model, such as poisson; a wrong one lists them all",
    "canonical",
  )
  .option("--out <file>", "the new file (<class>.yaml)")
  .action(async (name: string, flags: { out?: string }) =>
    (await import("./commands/init.js")).initCommand(name, flags.out),
  );

program
  .command("schema")
  .description("print the JSON Schema of a model file, for editors")
  .action(async () =>
    console.log(
      JSON.stringify((await import("../analysis/json-schema.js")).modelSchema(), null, 2),
    ),
  );

program
  .command("generate")
  .description("write each model's solvers as TypeScript")
  .argument("<model...>", "model files")
  .option("--out <dir>", "where each model gets its folder", "generated")
  .option("--watch", "generate again whenever a model is saved")
  .addOption(
    new Option("--check", "write nothing; exit 1 if the output is out of date").conflicts("watch"),
  )
  .action(async (files: string[], flags: GenerateFlags) => {
    process.exitCode = await (await import("./commands/generate.js")).generateCommand(files, flags);
  });

withRunOptions(program.command("run"))
  .description("run one path, or an ensemble")
  .addOption(
    new Option("--noise <file>", "follow the Wiener path in this CSV file").conflicts([
      "paths",
      "path",
    ]),
  )
  .option("--paths <n>", "run an ensemble, and report its statistics", parseNumber)
  .addOption(
    new Option("--path <k>", "run only path k of the seed's ensemble (1)")
      .argParser(parseNumber)
      .conflicts("paths"),
  )
  .option("--threads <n>", "threads for an ensemble (all cores)", parseNumber)
  .option(
    "--out <file>",
    "write the trajectory, or the statistics over time, to a .csv or .npy file",
  )
  .option("--every <k>", "with --out or --shard, record every k-th step (1)", parseNumber)
  .option("--plot <file>", "draw the run in an .svg file")
  .option("--force", "with --out or --plot, replace a file that darboux did not write")
  .option("--shard <i/n>", "run only this share of an ensemble, and print it for merge", parseShard)
  .option("--checkpoint <file>", "save the progress here, and resume from it")
  .action(async (file: string, flags: RunFlags) => {
    process.exitCode = await (await import("./commands/run.js")).runCommand(file, flags);
  });

program
  .command("minimize")
  .description("find a constrained minimum of a model's objective")
  .argument("<model>", "a model file")
  .option(...SCHEME)
  .option("--step <h>", "a fixed step (from 1, and halved as needed)", parseNumber)
  .option("--tolerance <e>", "of the KKT residual (1e-8)", parseNumber)
  .option("--max-iterations <n>", "when to give up (10000)", parseNumber)
  .option(...SET)
  .option(...DATA)
  .option(...JSON_OUTPUT)
  .action(async (file: string, flags: MinimizeFlags) => {
    process.exitCode = await (await import("./commands/minimize.js")).minimizeCommand(file, flags);
  });

program
  .command("eigen")
  .description("follow a symmetric matrix along the flows behind QR, to its eigenvalues")
  .argument("<file>", "a CSV matrix, or a model whose initial matrix is used")
  .addOption(
    choice("--method <name>", "which flow", ["toda-rk4", "qr-flow", "shifted-qr"]).default(
      "toda-rk4",
    ),
  )
  .option(
    "--tolerance <e>",
    "twice the largest off-diagonal entry that may remain (1e-8 of the largest entry)",
    parseNumber,
  )
  .option("--step <h>", "a fixed step (chosen)", parseNumber)
  .option("--no-deflation", "keep small off-diagonal entries, in place of setting them to 0")
  .option("--max-steps <n>", "when to give up (1e6)", parseNumber)
  .option(...JSON_OUTPUT)
  .action(async (file: string, flags: EigenFlags) => {
    process.exitCode = (await import("./commands/eigen.js")).eigenCommand(file, flags);
  });

program
  .command("derive")
  .description("print a scheme's coefficients G, the integrals that it needs, and its step")
  .argument("<model>", "a model file")
  .option(...SCHEME)
  .addOption(
    new Option(
      "--modified-field <degree>",
      "print the modified vector field to this power of h",
    ).argParser(parseDegree),
  )
  .addOption(formatOption())
  .action(async (file: string, flags: DeriveFlags) =>
    (await import("./commands/derive.js")).deriveCommand(file, flags),
  );

addMeasuringCommands(program);
addBatchCommands(program);
addTableauCommands(program);

// A reader such as `head` may close the pipe early. That is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  process.exit(error.code === "EPIPE" ? process.exitCode : report(error));
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  else process.exitCode = report(error);
}
