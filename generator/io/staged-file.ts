/** Atomic writes: a file is written under a temporary name, and renamed once it is complete. */
import { createHash, randomUUID } from "node:crypto";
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

const HASHED_CHUNK_BYTES = 2 ** 20;

/** Runs an operation on an output file. A failure becomes an `InputError` that names the file. */
export function tryWriting<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw new InputError(`Cannot write here: ${describeFileError(error)}.`, { file });
  }
}

function withOpenFile<T>(file: string, read: (descriptor: number) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return read(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** At most `length` bytes from the start of an output file, or undefined if it does not exist. */
export function firstBytesOf(file: string, length: number): Buffer | undefined {
  function readStart(descriptor: number): Buffer {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(descriptor, bytes));
  }
  return tryWriting(file, () => {
    try {
      return withOpenFile(file, readStart);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  });
}

function hashContents(descriptor: number): string {
  const hash = createHash("sha256");
  const chunk = Buffer.alloc(HASHED_CHUNK_BYTES);
  let position = 0;
  for (;;) {
    const count = readSync(descriptor, chunk, 0, chunk.length, position);
    if (count === 0) return hash.digest("hex");
    hash.update(chunk.subarray(0, count));
    position += count;
  }
}

/** The SHA-256 hash of an output file, in hexadecimal. */
export function sha256Of(file: string): string {
  return tryWriting(file, () => withOpenFile(file, hashContents));
}

/** An output that is a symbolic link stays one: the file that it points to is replaced. */
function followLinks(file: string): string {
  return existsSync(file) ? realpathSync(file) : file;
}

/** The hidden file in which an output is staged. It is beside the output, so a rename is atomic. */
export function temporaryPathOf(file: string, tag: string): string {
  return join(dirname(followLinks(file)), `.${basename(file)}.${tag}.tmp`);
}

/** Where a run with a checkpoint goes on writing. */
export interface ResumePoint {
  /** Names the temporary file. It is the same each time that the run is started. */
  readonly tag: string;
  /** How many bytes of the temporary file the checkpoint vouches for. */
  readonly bytes: number;
}

function openFlagsFor(resumePoint?: ResumePoint): string | number {
  if (!resumePoint) return "wx";
  return resumePoint.bytes > 0 ? constants.O_RDWR : constants.O_RDWR | constants.O_CREAT;
}

/** A descriptor on which every operation fails. */
const CLOSED = -1;

/** An output file that appears under its name only when it is committed. */
export class StagedFile {
  private readonly temporaryPath: string;
  private readonly isResumable: boolean;
  private descriptor: number;
  private length: number;

  /**
   * With a `resumePoint`, the temporary file outlives a run that stops. Two live copies of one run
   * may share that file without a lock, as they write the same bytes at the same positions.
   */
  constructor(
    private readonly file: string,
    resumePoint?: ResumePoint,
  ) {
    this.temporaryPath = temporaryPathOf(file, resumePoint?.tag ?? randomUUID().slice(0, 8));
    this.isResumable = resumePoint !== undefined;
    this.length = resumePoint?.bytes ?? 0;
    const flags = openFlagsFor(resumePoint);
    this.descriptor = tryWriting(file, () => openSync(this.temporaryPath, flags));
  }

  write(data: string | Uint8Array): void {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    tryWriting(this.file, () => {
      let written = 0;
      while (written < bytes.length) {
        written += writeSync(this.descriptor, bytes, written, undefined, this.length + written);
      }
    });
    this.length += bytes.length;
  }

  /** Waits until all that was written is on the disk, and returns its length in bytes. */
  sync(): number {
    tryWriting(this.file, () => fsyncSync(this.descriptor));
    return this.length;
  }

  /** Cuts off whatever an earlier run left past the end of a resumable file, and hashes the file. */
  truncateAndHash(): string {
    return tryWriting(this.file, () => {
      ftruncateSync(this.descriptor, this.length);
      return hashContents(this.descriptor);
    });
  }

  close(): void {
    if (this.descriptor !== CLOSED) closeSync(this.descriptor);
    this.descriptor = CLOSED;
  }

  /** Gives the file its name, in place of any file that had it. */
  commit(): void {
    tryWriting(this.file, () => {
      const isCommitted = this.isResumable && this.wasRenamedByAnotherRun();
      this.close();
      if (!isCommitted) renameSync(this.temporaryPath, followLinks(this.file));
    });
  }

  /** Cleans up after a failure, but leaves a resumable file. It is harmless after `commit`. */
  discard(): void {
    if (this.isResumable) this.close();
    else this.remove();
  }

  /** Removes the temporary file, even a resumable one. */
  remove(): void {
    this.close();
    rmSync(this.temporaryPath, { force: true });
  }

  private wasRenamedByAnotherRun(): boolean {
    const output = statSync(this.file, { throwIfNoEntry: false, bigint: true });
    return output?.ino === fstatSync(this.descriptor, { bigint: true }).ino;
  }
}

/** Writes a text and a line end. The file is complete or unchanged, even after a loss of power. */
export function writeDurably(file: string, text: string): void {
  const staged = new StagedFile(file);
  try {
    staged.write(`${text}\n`);
    staged.sync();
    staged.commit();
  } finally {
    staged.discard();
  }
}
