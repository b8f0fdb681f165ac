import {
  closeSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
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

export interface Resumption {
  readonly tag: string;
  readonly bytes: number;
}

export const temporaryOf = (file: string, tag: string): string =>
  join(dirname(file), `.${basename(file)}.${tag}.tmp`);

/** A file that is written beside its place, and takes that place only when it is whole. */
export class StagedFile {
  private readonly temporary: string;
  private descriptor?: number;

  /** One that is `resumed` outlives a run that stops, and goes on after the bytes that were safe. */
  constructor(
    private readonly file: string,
    private readonly resumed?: Resumption,
  ) {
    this.temporary = temporaryOf(file, resumed?.tag ?? crypto.randomUUID().slice(0, 8));
    this.descriptor = writing(file, () => {
      const descriptor = openSync(this.temporary, resumed ? "a" : "wx");
      if (resumed) ftruncateSync(descriptor, resumed.bytes);
      return descriptor;
    });
  }

  /** Waits for the disk, and returns the length. */
  flush(): number {
    return writing(this.file, () => {
      fsyncSync(this.descriptor ?? -1);
      return fstatSync(this.descriptor ?? -1).size;
    });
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
    if (!this.resumed) rmSync(this.temporary, { force: true });
  }
}
