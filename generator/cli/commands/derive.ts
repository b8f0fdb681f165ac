/** `darboux derive`. */
import { InvalidArgumentError, type Command } from "commander";
import type { DeriveOptions } from "../../jobs/analysis/derive.js";
import { isFieldDegree, MAX_FIELD_DEGREE } from "../../jobs/analysis/field-degree.js";
import { parseNumber } from "../arguments.js";
import { formatFlag, SCHEME, type Format } from "../flags.js";
import { printNote } from "../terminal/messages.js";

type DeriveFlags = Pick<DeriveOptions, "scheme" | "modifiedField"> & { format: Format };

function parseDegree(text: string): number {
  const degree = parseNumber(text);
  if (isFieldDegree(degree)) return degree;
  throw new InvalidArgumentError(`Expected a whole number from 0 to ${MAX_FIELD_DEGREE}.`);
}

export function addDerive(program: Command): void {
  program
    .command("derive")
    .description("print a scheme's coefficients G, the integrals that it needs, and its step")
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .option(
      "--modified-field <degree>",
      "print the modified vector field to this power of h",
      parseDegree,
    )
    .addOption(formatFlag())
    .action(async (file: string, flags: DeriveFlags) => {
      const { derive } = await import("../../jobs/analysis/derive.js");
      const format = flags.format === "json" ? undefined : flags.format;
      const derivation = derive(file, { ...flags, format, onNote: printNote });
      if (typeof derivation === "string") process.stdout.write(derivation);
      else console.log(JSON.stringify(derivation, null, 2));
    });
}
