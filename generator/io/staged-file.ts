import { createHash } from "node:crypto";
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { describeFileError, InputError } from "../support/errors.js";

/** Runs a file operation, and reports its failure as a fault of the path. */
export function writing<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`Cannot write here: ${describeFileError(error)}.`, { file });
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

/** A link stays a link, and what it points to is replaced. */
const placeOf = (file: string) => (existsSync(file) ? realpathSync(file) : file);

export const temporaryOf = (file: string, tag: string): string =>
  join(dirname(placeOf(file)), `.${basename(file)}.${tag}.tmp`);

function digestIn(descriptor: number): string {
  const [hash, chunk] = [createHash("sha256"), Buffer.alloc(2 ** 20)];
  for (let at = 0, count; (count = readSync(descriptor, chunk, 0, chunk.length, at)); at += count)
    hash.update(chunk.subarray(0, count));
  return hash.digest("hex");
}

export function digestOf(file: string): string {
  const descriptor = writing(file, () => openSync(file, "r"));
  try {
    return writing(file, () => digestIn(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

/** A file that is written beside its place, and takes that place only when it is whole. */
export class StagedFile {
  private readonly temporary: string;
  private descriptor?: number;
  private length: number;

  /**
   * One that is `resumed` outlives a run that stops, and goes on after the bytes that were safe.
   * Two live runs of one command need no lock: they put the same bytes at the same positions.
   */
  constructor(
    private readonly file: string,
    private readonly resumed?: Resumption,
  ) {
    this.temporary = temporaryOf(file, resumed?.tag ?? crypto.randomUUID().slice(0, 8));
    this.length = resumed?.bytes ?? 0;
    const { O_CREAT, O_RDWR } = constants;
    const mode = !resumed ? "wx" : this.length > 0 ? O_RDWR : O_RDWR | O_CREAT;
    this.descriptor = writing(file, () => openSync(this.temporary, mode));
  }

  /** Waits for the disk, and returns the length. */
  flush(): number {
    writing(this.file, () => fsyncSync(this.descriptor ?? -1));
    return this.length;
  }

  /** Of a resumed file, once all of it is written. */
  digest(): string {
    return writing(this.file, () => {
      ftruncateSync(this.descriptor ?? -1, this.length);
      return digestIn(this.descriptor ?? -1);
    });
  }

  write(data: string | Uint8Array): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    writing(this.file, () => {
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.descriptor ?? -1, bytes, done, undefined, this.length + done);
    });
    this.length += bytes.length;
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  commit(): void {
    writing(this.file, () => {
      const inPlace = this.resumed && statSync(this.file, { throwIfNoEntry: false, bigint: true });
      const isThere =
        inPlace && inPlace.ino === fstatSync(this.descriptor ?? -1, { bigint: true }).ino;
      this.close();
      if (!isThere) renameSync(this.temporary, placeOf(this.file));
    });
  }

  /** Does nothing after `commit`. */
  discard(isForGood = !this.resumed): void {
    this.close();
    if (isForGood) rmSync(this.temporary, { force: true });
  }
}
