/** Options that several commands share. */
import { Option } from "commander";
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

export const formatOption = () =>
  new Option("--format <format>", "how to print it")
    .choices(["text", "latex", "json"])
    .default("text");

export const FROM = ["--from <t>", "the initial time (0)", parseNumber] as const;
