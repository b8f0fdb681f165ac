/** `darboux converge`, `verify` and `report`, which measure one scheme on a model. */
import type { Command } from "commander";
import type { ConvergeOptions, VerifyOptions } from "../../jobs/analysis/measurement.js";
import type { ReportOptions } from "../../jobs/analysis/report.js";
import { parseNumber } from "../arguments.js";
import {
  JSON_OUTPUT,
  SCHEME,
  withMeasurementFlags,
  type FlagsFor,
  type JsonFlag,
} from "../flags.js";
import { withProgressBar } from "../terminal/controls.js";

const STEP = ["--step <h>", "the step size (one that suits the model)", parseNumber] as const;
const UNTIL = ["--until <t>", "the final time (1000 steps)", parseNumber] as const;

type ConvergeFlags = FlagsFor<ConvergeOptions> & JsonFlag;
type VerifyFlags = FlagsFor<VerifyOptions> & JsonFlag;
type ReportFlags = FlagsFor<ReportOptions>;

export function addConverge(program: Command): void {
  withMeasurementFlags(program.command("converge"))
    .description("measure the order of a scheme on a model")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .requiredOption("--until <t>", "the time at which errors are measured", parseNumber)
    .option("--weak", "the error of the means of the observables, not that of the paths")
    .option("--paths <n>", "how many paths (as many as a few seconds allow)", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string, { set, data, json, ...options }: ConvergeFlags) => {
      const { converge } = await import("../../jobs/analysis/measurement.js");
      const { printConvergence } = await import("../terminal/measurement-output.js");
      const convergence = await withProgressBar((controls) =>
        converge(file, { ...options, ...controls }, { set, data }),
      );
      printConvergence(convergence, json);
    });
}

export function addVerify(program: Command): void {
  withMeasurementFlags(program.command("verify"))
    .description("measure everything that a scheme claims on a model")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .option(...STEP)
    .option(...UNTIL)
    .option(...JSON_OUTPUT)
    .action(async (file: string, { set, data, json, ...options }: VerifyFlags) => {
      const { verify } = await import("../../jobs/analysis/measurement.js");
      const { printVerification } = await import("../terminal/measurement-output.js");
      const verification = await withProgressBar((controls) =>
        verify(file, { ...options, ...controls }, { set, data }),
      );
      printVerification(verification, json);
    });
}

export function addReport(program: Command): void {
  withMeasurementFlags(program.command("report"))
    .description("write one HTML page with the derivation, plots and measurements")
    .argument("<model>", "a model file")
    .requiredOption("--out <file>", "an .html file")
    .option(...SCHEME)
    .option(...STEP)
    .option(...UNTIL)
    .option("--force", "replace a file that darboux did not write")
    .action(async (file: string, { set, data, ...options }: ReportFlags) => {
      const { report } = await import("../../jobs/analysis/report.js");
      await withProgressBar((controls) => report(file, { ...options, ...controls }, { set, data }));
      console.log(`Wrote ${options.out}.`);
    });
}
