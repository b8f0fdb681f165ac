import { closeSync, openSync, readSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileProblem, InputError } from "../model/errors.js";

/** Runs a file operation, and reports its failure as a fault of the path. */
export function writing<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`Cannot write here: ${fileProblem(error)}.`, { file });
  }
}

/** The first bytes of a file, or undefined if there is no such file. */
export function startOf(file: string, length: number): Buffer | undefined {
  return writing(file, () => {
    let descriptor: number;
    try {
      descriptor = openSync(file, "r");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
    try {
      const bytes = Buffer.alloc(length);
      return bytes.subarray(0, readSync(descriptor, bytes));
    } finally {
      closeSync(descriptor);
    }
  });
}

/** A file that is written beside its place, and takes that place only when it is whole. */
export class StagedFile {
  private readonly temporary: string;
  private descriptor?: number;

  constructor(private readonly file: string) {
    this.temporary = join(
      dirname(file),
      `.${basename(file)}.${crypto.randomUUID().slice(0, 8)}.tmp`,
    );
    this.descriptor = writing(file, () => openSync(this.temporary, "wx"));
  }

  write(data: string | Uint8Array): void {
    writing(this.file, () => writeFileSync(this.descriptor ?? -1, data));
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  commit(): void {
    writing(this.file, () => {
      this.close();
      renameSync(this.temporary, this.file);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    this.close();
    rmSync(this.temporary, { force: true });
  }
}
