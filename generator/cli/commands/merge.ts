import { merged } from "../../jobs/shards.js";
import { InputError } from "../../support/errors.js";
import { outcomeOf } from "../ensemble-output.js";
import { conclude, type Outcome, type RunFlags } from "./run.js";

export type MergeFlags = Pick<RunFlags, "out" | "force" | "json" | "allowFailures">;

export function mergeOutcome(files: readonly string[], flags: MergeFlags): Outcome {
  const { outline, ...result } = merged(files);
  if (flags.out !== undefined && !result.overTime)
    throw new InputError("--out needs shards that were run with --every.");
  return outcomeOf(result, outline, flags);
}

export const mergeCommand = (files: string[], flags: MergeFlags): number =>
  conclude(mergeOutcome(files, flags), flags);
