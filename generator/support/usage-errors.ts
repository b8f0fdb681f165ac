/**
 * Errors whose messages name options. The command line spells an option `--average-from`, and the
 * library `"averageFrom"`. A message is written once, with flags. The error's `message` has the
 * library's spelling, and its `commandMessage` keeps the flags.
 */
import { OptionError } from "../../runtime/errors.js";
import { InputError } from "./errors.js";

const FLAG = /(?<!\S)--([a-z]+(?:-[a-z]+)*)/g;

function camelCase(name: string): string {
  return name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** The text with each flag replaced by the name of the library's option. */
export function withOptionNames(text: string): string {
  return text.replace(FLAG, (_, name: string) => `"${camelCase(name)}"`);
}

/** Options that cannot be used. Give `libraryMessage` where more than the spelling must differ. */
export class UsageError extends OptionError {
  constructor(
    readonly commandMessage: string,
    libraryMessage = withOptionNames(commandMessage),
  ) {
    super(libraryMessage);
  }
}

/** A file or folder that cannot be used with these options. */
export class FileUsageError extends InputError {
  readonly commandMessage: string;

  constructor(file: string, commandCause: string, libraryCause = withOptionNames(commandCause)) {
    super(libraryCause, { file });
    this.commandMessage = `${file}: ${commandCause}`;
  }
}

/** The message of any error, as the command line words it. */
export function commandMessageOf(error: Error): string {
  const namesOptions = error instanceof UsageError || error instanceof FileUsageError;
  return namesOptions ? error.commandMessage : error.message;
}
