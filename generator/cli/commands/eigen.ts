/** `darboux eigen`. */
import type { Command } from "commander";
import type { EigenOptions, Spectrum } from "../../eigen/eigen.js";
import { choice, parseNumber } from "../arguments.js";
import { JSON_OUTPUT, type JsonFlag } from "../flags.js";
import { printFailure } from "../terminal/messages.js";

const FLOWS = ["toda-rk4", "qr-flow", "shifted-qr"];

export function addEigen(program: Command): void {
  program
    .command("eigen")
    .description("follow a symmetric matrix along the flows behind QR, to its eigenvalues")
    .argument("<file>", "a CSV matrix, or a model whose initial matrix is used")
    .addOption(choice("--method <name>", "which flow", FLOWS).default("toda-rk4"))
    .option(
      "--tolerance <e>",
      "twice the largest off-diagonal entry that may remain (1e-8 of the largest entry)",
      parseNumber,
    )
    .option("--step <h>", "a fixed step (chosen)", parseNumber)
    .option("--no-deflation", "keep small off-diagonal entries, in place of setting them to 0")
    .option("--max-steps <n>", "when to give up (1e6)", parseNumber)
    .option(...JSON_OUTPUT)
    .action(async (file: string, { json, ...options }: EigenOptions & JsonFlag) => {
      const { eigen } = await import("../../eigen/eigen.js");
      const spectrum = eigen(file, options);
      console.log(json ? JSON.stringify(spectrum) : describeSpectrum(spectrum));
      if (!spectrum.converged) printFailure(`It did not converge: ${spectrum.failure}.`);
    });
}

function describeSpectrum({ eigenvalues, offDiagonal, time, steps }: Spectrum): string {
  const atTime = time === null ? "" : `, at t = ${Number(time.toPrecision(6))}`;
  const bound = Number(offDiagonal.toPrecision(3));
  const title = `after ${steps} steps${atTime}, no off-diagonal entry is above ${bound}`;
  return [title, "", ...eigenvalues].join("\n");
}
