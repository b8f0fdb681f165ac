/** The options of `submit`, and the form in which a job's record keeps them for its tasks. */
import type { ModelFile } from "../../model/model.js";
import { checkOptionNames, CONTROL_NAMES, type Controls, type ModelInput } from "../options.js";
import { SIMULATION_NAMES, type SimulationOptions } from "../runs/options.js";
import type { TextSettings } from "../settings.js";
import { asJsonValues, START_NAMES, type StartOptions } from "../start.js";
import type { JobRecord } from "./job-folder.js";

interface JobOptions extends Omit<SimulationOptions, keyof StartOptions> {
  /** How many of Slurm's tasks share the paths. */
  shards: number;
  /** For each task. As many as its CPUs by default. */
  threads?: number;
  /** The folder for the shards, the logs and the result. `<model>-job` by default. */
  dir?: string;
  /** Lets Slurm's merge job succeed even if paths fail. */
  allowFailures?: boolean;
}

const JOB_NAMES = [...SIMULATION_NAMES, "shards", "dir", "allowFailures"] as const;

export interface SubmitOptions extends JobOptions, StartOptions, Controls {
  /** Options for every call of sbatch, such as `["--time=30", "--partition=short"]`. */
  sbatch?: readonly string[];
}

/** The `flags` of a record. The command stores its own flags there, with the start as text. */
export interface JobFlags extends JobOptions, TextSettings {
  /** The start that the library was given. */
  start?: StartOptions;
  /** The model itself, if the library was given no file. */
  modelData?: ModelFile;
}

function pick<T, K extends keyof T>(object: T, keys: readonly K[]): Pick<T, K> {
  return Object.fromEntries(keys.map((key) => [key, object[key]])) as Pick<T, K>;
}

/** Checks the names of the library's options, and gives the flags that stand for them. */
export function flagsFromOptions(input: ModelInput, options: SubmitOptions): JobFlags {
  checkOptionNames(options, [...JOB_NAMES, ...START_NAMES, "sbatch", ...CONTROL_NAMES]);
  return {
    ...pick(options, JOB_NAMES),
    starts: typeof options.starts === "object" ? asJsonValues(options.starts) : options.starts,
    scan: options.scan && asJsonValues(options.scan),
    start: {
      parameters: asJsonValues(options.parameters),
      initial: asJsonValues(options.initial),
      data: asJsonValues(options.data),
    },
    modelData: typeof input === "string" ? undefined : input,
  };
}

/** The record's checksum vouches for its flags, and a run checks their values again. */
export function flagsOf(job: JobRecord): JobFlags {
  return job.flags as unknown as JobFlags;
}

/** The options of the run that the flags describe. Their text settings are passed separately. */
export function simulationOf(flags: JobFlags): SimulationOptions {
  return { ...pick(flags, SIMULATION_NAMES), ...flags.start };
}
