/** The arguments of the commands that measure schemes on a model. */
import type { Command } from "commander";
import { parseNumber } from "./arguments.js";
import type { ConvergeFlags } from "./commands/converge.js";
import type { MethodsFlags } from "./commands/methods.js";
import type { ReportFlags } from "./commands/report.js";
import type { VerifyFlags } from "./commands/verify.js";
import { DATA, FROM, JSON_OUTPUT, SCHEME, SET } from "./options.js";

export function addMeasuringCommands(program: Command): void {
  const measuring = (name: string, description: string) =>
    program
      .command(name)
      .description(description)
      .option(...FROM)
      .option("--seed <n>", "the seed of the noise (1)", parseNumber)
      .option(...SET)
      .option(...DATA);

  measuring("methods", "list the methods, say which apply to a model, or race them on it")
    .argument("[model]", "a model file")
    .option(
      "--tolerance <e>",
      "with --until, find the fastest scheme and step for this error",
      parseNumber,
    )
    .option("--until <t>", "the final time of the race", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string | undefined, flags: MethodsFlags) => {
      process.exitCode = await (await import("./commands/methods.js")).methodsCommand(file, flags);
    });

  measuring("converge", "measure the order of a scheme on a model")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .requiredOption("--until <t>", "the time at which errors are measured", parseNumber)
    .option("--weak", "the error of the means of the observables, not that of the paths")
    .option("--paths <n>", "how many paths (as many as a few seconds allow)", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string, flags: ConvergeFlags) => {
      process.exitCode = await (
        await import("./commands/converge.js")
      ).convergeCommand(file, flags);
    });

  measuring("verify", "measure everything that a scheme claims on a model")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .option("--step <h>", "the step size (one that suits the model)", parseNumber)
    .option("--until <t>", "the final time (1000 steps)", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string, flags: VerifyFlags) => {
      process.exitCode = await (await import("./commands/verify.js")).verifyCommand(file, flags);
    });

  measuring("report", "write one HTML page with the derivation, plots and measurements")
    .argument("<model>", "a model file")
    .requiredOption("--out <file>", "an .html file")
    .option(...SCHEME)
    .option("--step <h>", "the step size (one that suits the model)", parseNumber)
    .option("--until <t>", "the final time (1000 steps)", parseNumber)
    .option("--force", "replace a file that darboux did not write")
    .action(async (file: string, flags: ReportFlags) =>
      (await import("./commands/report.js")).reportCommand(file, flags),
    );
}
