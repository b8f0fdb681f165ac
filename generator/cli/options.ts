/** Options that several commands share. */
import { Option, type Command } from "commander";
import { collect, parseNumber } from "./arguments.js";

export const SCHEME = [
  "--scheme <name>",
  "a scheme of the model, or a method (the model's first)",
] as const;

export const SET = [
  "--set <name=value>",
  "set a parameter or an initial value; may be repeated",
  collect,
] as const;
export const DATA = [
  "--data <name=file>",
  "replace one of the model's data from a CSV file; may be repeated",
  collect,
] as const;
export const JSON_OUTPUT = ["--json", "print the result as one JSON object"] as const;

/** An option that takes one of some words, in any letter case. */
export function choice(flags: string, description: string, words: readonly string[]): Option {
  const option = new Option(flags, description).choices(words);
  const { parseArg } = option;
  return option.argParser((text, earlier) => parseArg?.(text.toLowerCase(), earlier));
}

export const formatOption = () =>
  choice("--format <format>", "how to print it", ["text", "latex", "json"]).default("text");

export const FROM = ["--from <t>", "the initial time (0)", parseNumber] as const;
export const ALLOW_FAILURES = ["--allow-failures", "exit 0 even if paths fail"] as const;

/** What says which run it is. */
export const withRunOptions = (command: Command): Command =>
  command
    .argument("<model>", "a model file")
    .option(...SCHEME)
    .requiredOption("--step <h>", "the step size", parseNumber)
    .requiredOption("--until <t>", "the final time", parseNumber)
    .option(...FROM)
    .option("--seed <n>", "the seed of the noise (chosen, and reported)", parseNumber)
    .option(...SET)
    .option(...DATA)
    .addOption(
      choice("--backend <name>", "simd for an ensemble, else typescript", ["simd", "typescript"]),
    )
    .option(
      "--average-from <t>",
      "also report averages over the steps after this time",
      parseNumber,
    )
    .option(...ALLOW_FAILURES)
    .option(...JSON_OUTPUT);
