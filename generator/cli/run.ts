import type { Backend } from "../../runtime/ensemble/ensemble.js";
import { describeFailure, NoiseError, type Failure } from "../../runtime/errors.js";
import type { RunOptions } from "../../runtime/plan.js";
import type { Scheme } from "../../runtime/scheme.js";
import { loadScheme } from "../load.js";
import { InputError } from "../model/errors.js";
import { readModel } from "../model/read.js";
import type { PlotFile } from "./plot-file.js";
import { interruption, progressBar } from "./progress.js";
import { DONE, FAILED, note, say } from "./report.js";
import { runEnsemble } from "./run-ensemble.js";
import { runPath } from "./run-path.js";
import { settingsOf, type SettingFlags } from "./settings.js";

export interface RunFlags extends SettingFlags {
  scheme?: string;
  step: number;
  until: number;
  from?: number;
  seed?: number;
  noise?: string;
  paths?: number;
  path?: number;
  threads?: number;
  backend?: Backend;
  out?: string;
  every?: number;
  plot?: string;
  force?: boolean;
  averageFrom?: number;
  allowFailures?: boolean;
  json?: boolean;
}

export interface Job {
  readonly scheme: Scheme;
  readonly options: RunOptions;
  readonly flags: RunFlags;
  readonly plot?: PlotFile;
  readonly signal: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export interface Outcome {
  /** What --json prints. */
  readonly result: { readonly warnings?: readonly string[] };
  /** The same, for a reader. */
  readonly text?: () => string;
  readonly failed: number;
  readonly failures: readonly Failure[];
}

export async function runCommand(file: string, flags: RunFlags): Promise<number> {
  const { step, until, from, seed, averageFrom, paths, out } = flags;
  if (flags.every !== undefined && out === undefined) {
    throw new InputError("--every chooses the rows of --out. Give --out FILE.csv or FILE.npy too.");
  }
  const backend = flags.backend ?? (paths === undefined ? "typescript" : "simd");
  const model = readModel(file);
  const { scheme, notes } = await loadScheme(model, flags.scheme, backend === "simd");
  note(notes);
  const every = out === undefined ? undefined : (flags.every ?? 1);
  const options = {
    step,
    until,
    from,
    seed,
    averageFrom,
    every,
    ...settingsOf(scheme.model, flags),
  };

  const bar = await progressBar();
  const signal = interruption();
  const plot =
    flags.plot === undefined
      ? undefined
      : new (await import("./plot-file.js")).PlotFile(flags.plot, model, flags.force);
  const job = { scheme, options, flags, plot, signal, onProgress: bar?.update };
  const running = paths === undefined ? runPath(job) : runEnsemble(job, paths);
  const { result, text, failed, failures } = await running
    .finally(bar?.stop)
    .finally(() => plot?.discard())
    .catch((error: unknown) => {
      throw error instanceof NoiseError
        ? new InputError(error.message, { file: flags.noise ?? file })
        : error;
    });

  note(result.warnings ?? []);
  if (flags.json) console.log(JSON.stringify(result));
  else if (text) console.log(text());
  for (const failure of failures) say(describeFailure(failure));
  if (failed > 0 && paths !== undefined) {
    say(
      `${failed} of ${paths} paths failed, and the statistics leave them out. --path K replays one.`,
    );
  }
  return failed > 0 && !flags.allowFailures ? FAILED : DONE;
}
