/** Messages and exit statuses. Messages go to standard error, and results to standard output. */
import { OptionError } from "../../../runtime/errors.js";
import { InputError } from "../../support/errors.js";

export const [DONE, FAILED, BAD_INPUT, INTERRUPTED] = [0, 1, 2, 130];

export function say(message: string): void {
  // Control characters in a user's text must not reach the terminal.
  process.stderr.write(`${message.replace(/[^\P{Cc}\n]/gu, "\uFFFD")}\n`);
}

export function note(messages: readonly string[]): void {
  for (const message of messages) say(`note: ${message}`);
}

/** Prints an error without its stack, and returns the exit status that it calls for. */
export function report(error: unknown): number {
  const { name, message, stack } = error instanceof Error ? error : new Error(String(error));
  if (name === "AbortError") {
    say("Interrupted.");
    return INTERRUPTED;
  }
  say(`error: ${process.env.DARBOUX_DEBUG ? stack : message}`);
  return error instanceof InputError || error instanceof OptionError ? BAD_INPUT : FAILED;
}

/** Columns of text, each as wide as its widest cell. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, k) =>
    rows.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0),
  );
  return rows
    .map((row) =>
      row
        .map((cell, k) => cell.padEnd(widths[k]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
