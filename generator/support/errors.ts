/** Errors in a user's input, and the pieces of their messages. */
import { distance } from "fastest-levenshtein";

/** A position in a file. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Input that cannot be used. The message gives the place, the cause and what to do. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(
    cause: string,
    readonly place?: Place,
  ) {
    super(place ? `${formatPlace(place)}: ${cause}` : cause);
  }
}

export function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** Throws an `InputError` about one value of the input. `offset` picks a character in its text. */
export type Fail = (cause: string, offset?: number) => never;

/** A text after the place at which `fail` reports, for a warning. */
export function withPlace(cause: string, fail: Fail): string {
  try {
    return fail(cause);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** Gives the `Fail` for the value at a path of keys and list positions, such as `"noise", 0`. */
export type Locate = (...path: PropertyKey[]) => Fail;

/** Two edits, one of which may change the first letter. */
const MAX_MISSPELLING_COST = 5;

/** Two for each edit, ignoring letter case, and one more if the first letters differ. */
function misspellingCost(word: string, candidate: string): number {
  const edits = distance(word.toLowerCase(), candidate.toLowerCase());
  return 2 * edits + (candidate[0] === word[0] ? 0 : 1);
}

/** ` Did you mean "x"?` for the nearest known word, or nothing if none is near. */
export function suggestion(word: string, known: Iterable<string>): string {
  const cost = (candidate: string) => misspellingCost(word, candidate);
  const nearest = [...known].sort((a, b) => cost(a) - cost(b)).at(0);
  // A short word is not a misspelling of one that replaces all its letters.
  const maxCost = Math.min(2 * word.length - 1, MAX_MISSPELLING_COST);
  const isNear = nearest !== undefined && cost(nearest) <= maxCost;
  return isNear ? ` Did you mean "${nearest}"?` : "";
}

const FILE_ERROR_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "part of the path is not a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission denied",
  EFBIG: "the file would be larger than is allowed",
  EDQUOT: "the disk quota is used up",
  ENOSPC: "the disk is full",
};

/** The cause of a failed file operation, in words. */
export function describeFileError(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return FILE_ERROR_CAUSES[code] ?? message;
}
