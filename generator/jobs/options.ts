/**
 * What all the jobs take. A job is the work of one command, as a function: it prints nothing, and
 * leaves signals and the exit status to its caller.
 */
import { OptionError } from "../../runtime/errors.js";
import type { ModelFile } from "../model/model.js";
import { isMap } from "../support/spelling.js";

/** The path of a model file, or the same data as an object. */
export type ModelInput = string | ModelFile;

/** How a caller follows a job, and stops it. */
export interface Controls {
  /** Stops the job, which cleans up and then rejects with the signal's reason. */
  signal?: AbortSignal;
  /**
   * Called with the fraction that is done; a measurement gives that of a named `task`. The first
   * call is with 0, once the model is compiled and before any output is opened.
   */
  onProgress?: (fraction: number, task?: string) => void;
  /** Called with each remark that does not stop the job, such as a warning about the model. */
  onNote?: (note: string) => void;
}

export const CONTROL_NAMES = ["signal", "onProgress", "onNote"] as const;

/** Refuses a misspelt option, which would otherwise be ignored. */
export function checkOptionNames<T>(options: T, known: readonly (keyof T & string)[]): void {
  if (!isMap(options)) {
    throw new OptionError(`The options must be an object, not ${String(options)}.`);
  }
  const unknown = Object.keys(options).find((name) => !known.some((option) => option === name));
  if (unknown !== undefined) {
    throw new OptionError(`Unknown option "${unknown}". The options are ${known.join(", ")}.`);
  }
}

/** Passes on each of the notes that is present. */
export function sendNotes({ onNote }: Controls, notes: readonly (string | undefined)[]): void {
  for (const note of notes) {
    if (note !== undefined) onNote?.(note);
  }
}

/** Makes the first call of `onProgress`, and stops a job whose signal is already aborted. */
export function announceStart({ onProgress, signal }: Controls): void {
  onProgress?.(0);
  signal?.throwIfAborted();
}
