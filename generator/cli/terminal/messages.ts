/** Messages and exit statuses. Messages go to standard error, and results to standard output. */
import { OptionError } from "../../../runtime/errors.js";
import { InputError } from "../../support/errors.js";
import { commandMessageOf } from "../../support/usage-errors.js";

export const ExitStatus = { done: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

/** Any but the line end. One in a user's text could be taken as a command by the terminal. */
const CONTROL_CHARACTER = /[^\P{Cc}\n]/gu;

export function printMessage(message: string): void {
  process.stderr.write(`${message.replace(CONTROL_CHARACTER, "\uFFFD")}\n`);
}

/** A long result is written so many characters at a time. */
const CHUNK_LENGTH = 2 ** 15;

/** Prints the pieces of a result, and a line end. It waits for a slow reader, so that no text piles up. */
export async function printResult(pieces: Iterable<string>): Promise<void> {
  const write = (text: string) => new Promise((resolve) => process.stdout.write(text, resolve));
  let chunk = "";
  for (const piece of pieces) {
    if (chunk.length >= CHUNK_LENGTH) {
      await write(chunk);
      chunk = "";
    }
    chunk += piece;
  }
  await write(`${chunk}\n`);
}

const printedNotes = new Set<string>();

/** Prints the warnings of a result, but for those that were printed as notes before the work began. */
export function printWarnings(warnings: readonly string[]): void {
  warnings.filter((warning) => !printedNotes.has(warning)).forEach(printNote);
}

export function printNote(note: string): void {
  printedNotes.add(note);
  printMessage(`note: ${note}`);
}

/** Sets the exit status, unless an earlier fault has set a higher one. */
export function raiseExitStatus(status: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? ExitStatus.done), status);
}

/** Prints why the work failed, and sets the exit status to match. */
export function printFailure(cause: string): void {
  printMessage(`error: ${cause}`);
  raiseExitStatus(ExitStatus.failed);
}

/** Prints what was thrown, and sets the exit status to match. DARBOUX_DEBUG adds the stack. */
export function printError(thrown: unknown): void {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (error.name === "AbortError") {
    printMessage("Interrupted.");
    raiseExitStatus(ExitStatus.interrupted);
    return;
  }
  const message = commandMessageOf(error);
  const stack = process.env.DARBOUX_DEBUG ? error.stack : undefined;
  printFailure(stack?.replace(error.message, () => message) ?? message);
  if (error instanceof InputError || error instanceof OptionError) {
    raiseExitStatus(ExitStatus.badInput);
  }
}
