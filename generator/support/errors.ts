import { distance } from "fastest-levenshtein";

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

function formatPlace({ file, line, column }: Place): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

/** Reports a fault at a character of the text being read. */
export type Fail = (cause: string, offset?: number) => never;

/** Finds the place of a key, or of an entry further down. */
export type Locate = (...path: PropertyKey[]) => Fail;

/** ` Did you mean "x"?` for the nearest known word, or nothing if none is near. */
export function suggestion(word: string, known: Iterable<string>): string {
  const gap = (candidate: string) =>
    2 * distance(word.toLowerCase(), candidate.toLowerCase()) + (candidate[0] === word[0] ? 0 : 1);
  const [nearest] = [...known].sort((a, b) => gap(a) - gap(b));
  const isNear = nearest !== undefined && gap(nearest) <= Math.min(2 * word.length - 1, 5);
  return isNear ? ` Did you mean "${nearest}"?` : "";
}

/** The cause of a failed file operation, in words. */
export function fileProblem(error: unknown): string {
  const causes: Record<string, string> = {
    ENOENT: "no such file or folder",
    EISDIR: "it is a folder",
    ENOTDIR: "part of the path is not a folder",
    EEXIST: "a file is in the way",
    EACCES: "permission denied",
    EFBIG: "the file would be larger than is allowed",
    EDQUOT: "the disk quota is used up",
    ENOSPC: "the disk is full",
  };
  const { code = "", message } = error as NodeJS.ErrnoException;
  return causes[code] ?? message;
}
