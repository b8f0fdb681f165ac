#!/usr/bin/env node
/** The command line. Each command loads only what it needs, to start quickly. */
import { Command, CommanderError, Option } from "commander";
import { collect, parseDegree, parseNumber } from "./arguments.js";
import type { DeriveFlags } from "./derive.js";
import type { EigenFlags } from "./eigen.js";
import type { GenerateFlags } from "./generate.js";
import type { MinimizeFlags } from "./minimize.js";
import { BAD_INPUT, report } from "./report.js";
import type { RunFlags } from "./run.js";
import type { TableauFlags } from "./tableau.js";

const SCHEME = [
  "--scheme <name>",
  "a scheme of the model, or a method (the model's first)",
] as const;

const SET = [
  "--set <name=value>",
  "set a parameter or an initial value; may be repeated",
  collect,
] as const;
const DATA = [
  "--data <name=file>",
  "replace one of the model's data from a CSV file; may be repeated",
  collect,
] as const;
const JSON_OUTPUT = ["--json", "print the result as one JSON object"] as const;

const formatOption = () =>
  new Option("--format <format>", "how to print it")
    .choices(["text", "latex", "json"])
    .default("text");

const program = new Command("darboux")
  .description("Generates structure-preserving solvers for stochastic Hamiltonian systems.")
  .exitOverride();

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
    process.exitCode = await (await import("./generate.js")).generateCommand(files, flags);
  });

program
  .command("run")
  .description("run one path, or an ensemble")
  .argument("<model>", "a model file")
  .option(...SCHEME)
  .requiredOption("--step <h>", "the step size", parseNumber)
  .requiredOption("--until <t>", "the final time", parseNumber)
  .option("--from <t>", "the initial time (0)", parseNumber)
  .option("--seed <n>", "the seed of the noise (chosen, and reported)", parseNumber)
  .addOption(
    new Option("--noise <file>", "follow the Wiener path in this CSV file").conflicts([
      "paths",
      "path",
    ]),
  )
  .option(...SET)
  .option(...DATA)
  .option("--paths <n>", "run an ensemble, and report its statistics", parseNumber)
  .addOption(
    new Option("--path <k>", "run only path k of the seed's ensemble (1)")
      .argParser(parseNumber)
      .conflicts("paths"),
  )
  .option("--threads <n>", "threads for an ensemble (all cores)", parseNumber)
  .addOption(
    new Option("--backend <name>", "simd for an ensemble, else typescript").choices([
      "simd",
      "typescript",
    ]),
  )
  .option(
    "--out <file>",
    "write the trajectory, or the statistics over time, to a .csv or .npy file",
  )
  .option("--every <k>", "with --out, write every k-th step (1)", parseNumber)
  .option("--force", "with --out, replace a file that darboux did not write")
  .option("--average-from <t>", "also report averages over the steps after this time", parseNumber)
  .option("--allow-failures", "exit 0 even if paths fail")
  .option(...JSON_OUTPUT)
  .action(async (file: string, flags: RunFlags) => {
    process.exitCode = await (await import("./run.js")).runCommand(file, flags);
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
    process.exitCode = await (await import("./minimize.js")).minimizeCommand(file, flags);
  });

program
  .command("eigen")
  .description("follow a symmetric matrix along the flows behind QR, to its eigenvalues")
  .argument("<file>", "a CSV matrix, or a model whose initial matrix is used")
  .addOption(
    new Option("--method <name>", "which flow")
      .choices(["toda-rk4", "qr-flow", "shifted-qr"])
      .default("toda-rk4"),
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
    process.exitCode = (await import("./eigen.js")).eigenCommand(file, flags);
  });

program
  .command("methods")
  .description("list the methods, or say which apply to a model")
  .argument("[model]", "a model file")
  .action(async (file?: string) => (await import("./methods.js")).methodsCommand(file));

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
    (await import("./derive.js")).deriveCommand(file, flags),
  );

const tableau = program.command("tableau").description("analyse a Runge–Kutta tableau");

function tableauCommand(name: "check" | "conditions" | "solve", description: string): Command {
  const classes = ["general", "additive", "separable", "kick", "second-order"];
  return tableau
    .command(name)
    .description(description)
    .argument("<tableau>", "a YAML file that holds one, or a method")
    .addOption(
      new Option("--class <name>", "the class of models (a method's own, else general)").choices(
        classes,
      ),
    )
    .option("--noises <m>", "how many noises (any number)", parseNumber)
    .option("--commuting", "the noises commute")
    .addOption(
      new Option("--time <where>", "where t may appear (all)").choices([
        "all",
        "drift",
        "noise",
        "none",
      ]),
    )
    .option("--ito", "the equations are Itô's, not Stratonovich's")
    .option(
      "--set <name=value>",
      "set a parameter, or an option of the method; may be repeated",
      collect,
    )
    .option(...JSON_OUTPUT)
    .action(async (source: string, flags: TableauFlags) => {
      process.exitCode = (await import("./tableau.js")).tableauCommand(name, source, flags);
    });
}

const withTargets = (command: Command) =>
  command
    .option("--strong <order>", "the strong order", parseNumber)
    .option("--weak <order>", "the weak order", parseNumber)
    .option("--deterministic <order>", "the order without noise", parseNumber)
    .option("--pseudo-symplectic <order>", "the pseudo-symplectic order", parseNumber)
    .option("--symplectic", "the symplectic conditions");

tableauCommand("check", "derive its orders, and whether it is symplectic");
withTargets(
  tableauCommand("conditions", "list the conditions for tableaus of its shape"),
).addOption(formatOption());
withTargets(tableauCommand("solve", "find the families of its unknown entries")).option(
  "--seconds <s>",
  "the time limit (20)",
  parseNumber,
);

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
