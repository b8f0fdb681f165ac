import { resolve } from "node:path";
import type { Backend } from "../../../runtime/ensemble/ensemble.js";
import { describeFailure, NoiseError, type Failure } from "../../../runtime/errors.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { chosenSeed, type Plan, type RunOptions } from "../../../runtime/plan/plan.js";
import { Checkpoint } from "../../jobs/checkpoint.js";
import { identityOf, type Identity } from "../../jobs/identity.js";
import { loadScheme } from "../../load.js";
import type { Model } from "../../model/model.js";
import { readModel } from "../../model/read.js";
import { InputError } from "../../support/errors.js";
import type { PlotFile } from "../plot-file.js";
import { runEnsemble, runShard } from "../run-ensemble.js";
import { runPath } from "../run-path.js";
import { settingsOf, type SettingFlags } from "../settings.js";
import { DONE, FAILED, note, say } from "../terminal/messages.js";
import { interruption, progressBar } from "../terminal/progress.js";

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
  shard?: [index: number, count: number];
  checkpoint?: string;
  force?: boolean;
  averageFrom?: number;
  allowFailures?: boolean;
  json?: boolean;
}

export interface Job {
  readonly scheme: Scheme;
  readonly options: RunOptions;
  readonly flags: RunFlags;
  readonly model: Model;
  identify(plan: Plan): Identity;
  readonly checkpoint?: Checkpoint;
  readonly plot?: PlotFile;
  readonly signal: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

export interface Outcome {
  /** What --json prints. */
  readonly result: object & { readonly warnings?: readonly string[] };
  /** The same, for a reader. */
  readonly text?: () => string;
  readonly failed: number;
  readonly failures: readonly Failure[];
  /** Of an ensemble. */
  readonly paths?: number;
}

const PLOTTED_RECORDS = 200;

function checkFlags({
  every,
  out,
  plot,
  shard,
  paths,
  seed,
  checkpoint,
  noise,
  backend,
}: RunFlags): void {
  const isPath = paths === undefined;
  const faults = [
    every !== undefined &&
      out === undefined &&
      !shard &&
      "--every chooses the rows of --out. Give --out FILE.csv or FILE.npy too.",
    shard &&
      (isPath || seed === undefined) &&
      "--shard needs --paths and --seed, the same for every shard.",
    shard &&
      (out ?? plot) !== undefined &&
      "A shard has no --out or --plot. Give it --every, and give --out to merge.",
    checkpoint !== undefined &&
      isPath &&
      ((noise ?? plot) !== undefined || backend === "simd") &&
      "The checkpoint of one path does not go with --noise, --plot or --backend simd.",
    checkpoint !== undefined &&
      out !== undefined &&
      resolve(out) === resolve(checkpoint) &&
      "--checkpoint and --out need different files.",
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new InputError(fault);
}

export async function jobOf(file: string, flags: RunFlags): Promise<Job> {
  const { step, until, from, averageFrom, paths, out, plot } = flags;
  const backend = flags.backend ?? (paths === undefined ? "typescript" : "simd");
  const model = readModel(file);
  const checkpoint = flags.checkpoint === undefined ? undefined : new Checkpoint(flags.checkpoint);
  const { scheme, request, notes } = await loadScheme(model, flags.scheme, backend === "simd");
  note(notes);
  const plotted = Math.ceil(Math.abs((until - (from ?? 0)) / step / PLOTTED_RECORDS)) || 1;
  const every =
    flags.every ??
    (out !== undefined ? 1 : plot !== undefined && paths !== undefined ? plotted : undefined);
  const seed = flags.seed ?? checkpoint?.found?.run.seed ?? chosenSeed();
  const options = {
    step,
    until,
    from,
    seed,
    averageFrom,
    every,
    ...settingsOf(scheme.model, flags),
  };
  const run = {
    ...{ model, request, backend, initial: options.initial },
    ...(paths === undefined
      ? { paths: `path ${flags.path ?? 1}`, output: out && resolve(out) }
      : { paths: `${paths}` }),
  };
  return {
    model,
    scheme,
    options,
    flags,
    checkpoint,
    signal: interruption(),
    identify: (plan) => identityOf(run, plan),
  };
}

/** Prints an outcome, and returns the exit status. */
export function conclude(
  { result, text, failed, failures, paths }: Outcome,
  flags: Pick<RunFlags, "json" | "allowFailures">,
): number {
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

export async function runCommand(file: string, flags: RunFlags): Promise<number> {
  checkFlags(flags);
  const { paths, shard } = flags;
  const plain = await jobOf(file, flags);
  const bar = await progressBar();
  const plot =
    flags.plot === undefined
      ? undefined
      : new (await import("../plot-file.js")).PlotFile(flags.plot, plain.model, flags.force);
  const job = { ...plain, plot, onProgress: bar?.update };
  const running = paths === undefined ? runPath(job) : (shard ? runShard : runEnsemble)(job, paths);
  const outcome = await running
    .finally(bar?.stop)
    .finally(() => plot?.discard())
    .catch((error: unknown) => {
      throw error instanceof NoiseError
        ? new InputError(error.message, { file: flags.noise ?? file })
        : error;
    });
  return conclude(outcome, flags);
}
