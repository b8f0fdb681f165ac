/**
 * Rows come from threads and lanes in any order, and may not fit in memory. They wait in a spool: a
 * file of chunks, which only grows. Beside a checkpoint, it outlives a run that stops.
 */
import { createHash } from "node:crypto";
import {
  closeSync,
  constants,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  writeSync,
} from "node:fs";
import type { TableName } from "../../../runtime/plan/plan.js";
import { byPlace, type RowChunk } from "../../../runtime/rows/rows.js";
import { firstBytesOf } from "../../io/staged-file.js";
import { tryWriting } from "../../io/writing/target.js";
import { InputError } from "../../support/errors.js";

/** How much of a spool a checkpoint vouches for. */
export interface SpoolMark {
  readonly bytes: number;
  readonly hash: string;
}

const MAGIC = Buffer.from("darboux spool 1\n");

/** A chunk starts with four doubles: its kind, its block, its first path and the number of its values. */
const HEAD_LENGTH = 4;
/** A chunk of the last kind has no values. It voids the earlier chunks of its block. */
const KINDS = ["paths", "events", "void"] as const;

const DOUBLE_BYTES = Float64Array.BYTES_PER_ELEMENT;

/** Where the values of a chunk lie. */
interface Entry extends Omit<RowChunk, "values"> {
  readonly position: number;
  readonly length: number;
}

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array) =>
  new Uint8Array(buffer, byteOffset, byteLength);

export const spoolOf = (checkpoint: string): string => `${checkpoint}.rows`;

export class Spool {
  private readonly descriptor: number;
  private entries: Entry[] = [];
  private hash = createHash("sha256");
  private bytes = 0;

  /** Call `clear` or `resume` next. `file` is the name that messages show. */
  constructor(
    path: string,
    private readonly file: string,
  ) {
    const start = firstBytesOf(path, MAGIC.length);
    if (start && !MAGIC.subarray(0, start.length).equals(start)) {
      throw new InputError(
        "The checkpoint keeps its rows under this name. Choose another name for it.",
        { file: path },
      );
    }
    this.descriptor = tryWriting(file, () => openSync(path, constants.O_RDWR | constants.O_CREAT));
  }

  clear(): void {
    this.forget();
    this.append(MAGIC);
    this.truncate();
  }

  /** Goes back to a mark. Returns false, and is empty, if the file no longer has what was marked. */
  resume(mark: SpoolMark): boolean {
    this.forget();
    let isWhole = this.take(Buffer.alloc(MAGIC.length));
    const head = new Float64Array(HEAD_LENGTH);
    while (isWhole && this.bytes < mark.bytes) {
      isWhole = this.take(bytesOf(head));
      const length = head[HEAD_LENGTH - 1];
      isWhole &&=
        Number.isInteger(length) && length >= 0 && this.bytes + length * DOUBLE_BYTES <= mark.bytes;
      if (!isWhole) break;
      this.index(head);
      isWhole = this.take(Buffer.alloc(length * DOUBLE_BYTES));
    }
    const isSame = isWhole && this.hash.copy().digest("hex") === mark.hash;
    if (isSame) this.truncate();
    else this.clear();
    return isSame;
  }

  add({ table, block, path, values }: RowChunk): void {
    this.appendHead(table, block, path, values.length);
    this.append(bytesOf(values));
  }

  /** Drops the rows of the blocks that will be run again. */
  keepOnly(isFinished: (block: number) => boolean): void {
    const blocks = new Set(this.entries.map(({ block }) => block));
    for (const block of blocks) {
      if (!isFinished(block)) this.appendHead("void", block, 0, 0);
    }
  }

  /** Waits until all is on the disk. */
  mark(): SpoolMark {
    tryWriting(this.file, () => fsyncSync(this.descriptor));
    return { bytes: this.bytes, hash: this.hash.copy().digest("hex") };
  }

  /** How many values a table has. */
  sizeOf(table: TableName): number {
    return this.entries.reduce(
      (size, entry) => size + (entry.table === table ? entry.length : 0),
      0,
    );
  }

  /** The chunks of a table, in the order of its rows. */
  *chunksOf(table: TableName): Generator<RowChunk> {
    const entries = this.entries.filter((entry) => entry.table === table).sort(byPlace);
    for (const { block, path, position, length } of entries) {
      const values = new Float64Array(length);
      if (!this.readAt(position, bytesOf(values))) {
        throw new InputError("The rows were lost while the run was writing them. Run it again.", {
          file: this.file,
        });
      }
      yield { table, block, path, values };
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private forget(): void {
    this.entries = [];
    this.hash = createHash("sha256");
    this.bytes = 0;
  }

  private truncate(): void {
    tryWriting(this.file, () => ftruncateSync(this.descriptor, this.bytes));
  }

  /** Notes the chunk whose head has just been passed. */
  private index([kind, block, path, length]: Float64Array): void {
    const table = KINDS[kind];
    if (table === "void") this.entries = this.entries.filter((entry) => entry.block !== block);
    else this.entries.push({ table, block, path, position: this.bytes, length });
  }

  private appendHead(
    kind: (typeof KINDS)[number],
    block: number,
    path: number,
    length: number,
  ): void {
    const head = Float64Array.of(KINDS.indexOf(kind), block, path, length);
    this.append(bytesOf(head));
    this.index(head);
  }

  private append(data: Uint8Array): void {
    tryWriting(this.file, () => {
      let written = 0;
      while (written < data.length) {
        written += writeSync(this.descriptor, data, written, undefined, this.bytes + written);
      }
    });
    this.hash.update(data);
    this.bytes += data.length;
  }

  /** Reads the next bytes. Returns false if the file ends before them. */
  private take(data: Uint8Array): boolean {
    const isWhole = this.readAt(this.bytes, data);
    this.hash.update(data);
    this.bytes += data.length;
    return isWhole;
  }

  private readAt(position: number, data: Uint8Array): boolean {
    return (
      tryWriting(this.file, () => readSync(this.descriptor, data, 0, data.length, position)) ===
      data.length
    );
  }
}
