import type { Backend } from "../../runtime/ensemble/ensemble.js";
import { describeFailure, NoiseError, type Failure } from "../../runtime/errors.js";
import { stateNames } from "../../runtime/names.js";
import type { RunOptions } from "../../runtime/plan.js";
import type { Scheme } from "../../runtime/scheme.js";
import { loadScheme } from "../load.js";
import { InputError, suggestion } from "../model/errors.js";
import { readModel } from "../model/read.js";
import { numberFrom, splitSetting } from "./arguments.js";
import { progressBar } from "./progress.js";
import { DONE, FAILED, note, say } from "./report.js";
import { runEnsemble } from "./run-ensemble.js";
import { runPath } from "./run-path.js";

export interface RunFlags {
  scheme?: string;
  step: number;
  until: number;
  from?: number;
  seed?: number;
  noise?: string;
  set?: string[];
  paths?: number;
  path?: number;
  threads?: number;
  backend?: Backend;
  out?: string;
  every?: number;
  force?: boolean;
  averageFrom?: number;
  allowFailures?: boolean;
  json?: boolean;
}

export interface Job {
  readonly scheme: Scheme;
  readonly options: RunOptions;
  readonly flags: RunFlags;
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

function settingsOf({ model }: Scheme, settings: readonly string[] = []) {
  const parameterNames = model.parameters.map(({ name }) => name);
  const variableNames = [...model.state.map(({ name }) => name), ...stateNames(model)];
  const values = settings.map((setting) => {
    const fail = (cause: string): never => {
      throw new InputError(`--set ${setting}: ${cause}`);
    };
    const [name, text] = splitSetting(setting);
    const known = [...parameterNames, ...variableNames];
    if (!known.includes(name)) {
      fail(`"${name}" is neither a parameter nor a state variable.${suggestion(name, known)}`);
    }
    return [name, numberFrom(text, fail)] as const;
  });
  const among = (names: string[]) =>
    Object.fromEntries(values.filter(([name]) => names.includes(name)));
  return { parameters: among(parameterNames), initial: among(variableNames) };
}

export async function runCommand(file: string, flags: RunFlags): Promise<number> {
  const { step, until, from, seed, averageFrom, paths, out } = flags;
  if (flags.every !== undefined && out === undefined) {
    throw new InputError("--every chooses the rows of --out. Give --out FILE.csv or FILE.npy too.");
  }
  const backend = flags.backend ?? (paths === undefined ? "typescript" : "simd");
  const { scheme, notes } = await loadScheme(readModel(file), flags.scheme, backend === "simd");
  note(notes);
  const every = out === undefined ? undefined : (flags.every ?? 1);
  const options = { step, until, from, seed, averageFrom, every, ...settingsOf(scheme, flags.set) };

  // Stopping in good order lets a half-written output be removed.
  const interruption = new AbortController();
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => interruption.abort());
  const bar = await progressBar();
  const job = { scheme, options, flags, signal: interruption.signal, onProgress: bar?.update };
  const running = paths === undefined ? runPath(job) : runEnsemble(job, paths);
  const { result, text, failed, failures } = await running
    .finally(bar?.stop)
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
