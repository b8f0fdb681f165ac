/** Streams rows of numbers to a .csv or .npy file, which appears only when it is complete. */
import { extname } from "node:path";
import { InputError } from "../support/errors.js";
import { refuseToReplace } from "./marked-file.js";
import { firstBytesOf, StagedFile, type StagingOptions } from "./staged-file.js";

interface TableFormat {
  header(columns: readonly string[], rowCount: number): Buffer;
  /** Encodes whole rows, whose values follow one another. */
  rows(values: Float64Array, columnCount: number): string | Uint8Array;
  /** Whether a file starts as ours do. `header` is the new one. Both are in Latin-1. */
  looksLikeOutput(start: string, header: string): boolean;
}

/** Nearly every model reports one of these columns, so it marks the output of another model. */
const USUAL_CSV_HEADER = /^t,[^\n]*,(mean_)?(energy|objective)[,\n]/;

const CSV: TableFormat = {
  header(columns) {
    const cells = columns.map((name) => (name.includes(",") ? `"${name}"` : name));
    return Buffer.from(`${cells.join()}\n`);
  },
  rows(values, columnCount) {
    const separatorAfter = (k: number) => ((k + 1) % columnCount === 0 ? "\n" : ",");
    return Array.from(values, (value, k) => `${value}${separatorAfter(k)}`).join("");
  },
  looksLikeOutput: (start, header) => USUAL_CSV_HEADER.test(start) || start.startsWith(header),
};

/** NumPy pads such a header to 128 bytes, so this length tells our files from the user's own. */
const NPY_HEADER_BYTES = 192;
const NPY_PREFIX_BYTES = 10;

/** The magic string, version 1.0, and the length of the rest of the header as two bytes. */
const NPY_PREFIX = `\x93NUMPY\x01\x00${String.fromCharCode(NPY_HEADER_BYTES - NPY_PREFIX_BYTES)}\x00`;
const NPY_START = `${NPY_PREFIX}{'descr': '<f8', 'fortran_order': False, 'shape': (`;

const NPY: TableFormat = {
  header(columns, rowCount) {
    const text = `${NPY_START}${rowCount}, ${columns.length}), }`;
    return Buffer.from(`${text.padEnd(NPY_HEADER_BYTES - 1)}\n`, "latin1");
  },
  rows: ({ buffer, byteLength }) => new Uint8Array(buffer, 0, byteLength),
  looksLikeOutput: (start) => start.startsWith(NPY_START),
};

function formatOf(file: string): TableFormat {
  const extension = extname(file).toLowerCase();
  if (extension === ".csv") return CSV;
  if (extension === ".npy") return NPY;
  throw new InputError("The output's name must end in .csv or .npy.", { file });
}

const BUFFERED_VALUES = 2 ** 14;

/** Enough for the names of the largest state. */
const MAX_HEADER_BYTES = 2 ** 25;

export interface TableOptions extends StagingOptions {
  readonly columns: readonly string[];
  /** The header of an .npy file states it, so it must be known in advance. */
  readonly rowCount: number;
}

/** A table that is being written. `commit`, `discard` and `remove` are those of a `StagedFile`. */
export class TableFile {
  private readonly format: TableFormat;
  private readonly columnCount: number;
  private readonly staged: StagedFile;
  /** Has room for a whole number of rows. */
  private readonly buffer: Float64Array;
  private bufferedCount = 0;

  constructor(file: string, { columns, rowCount, ...staging }: TableOptions) {
    const { force, isShared, resumePoint } = staging;
    this.format = formatOf(file);
    const header = this.format.header(columns, rowCount);
    const start = firstBytesOf(file, MAX_HEADER_BYTES)?.toString("latin1");
    // A shared table's name is of darboux's choosing, so the user could not choose another.
    const mayRefuse = !force && !isShared;
    if (start && mayRefuse && !this.format.looksLikeOutput(start, header.toString("latin1"))) {
      refuseToReplace(file);
    }
    this.columnCount = columns.length;
    this.buffer = new Float64Array(Math.ceil(BUFFERED_VALUES / columns.length) * columns.length);
    this.staged = new StagedFile(file, staging);
    if (!resumePoint?.bytes) this.staged.write(header);
    // A longer run has more rows, which the header may count.
    else if (resumePoint.source) this.staged.writeAt(0, header);
  }

  /** Appends one value. Values come row by row. */
  push(value: number): void {
    this.buffer[this.bufferedCount++] = value;
    if (this.bufferedCount === this.buffer.length) this.flush();
  }

  /** Waits until all the rows so far are on the disk, and returns the length in bytes. */
  sync(): number {
    this.flush();
    return this.staged.sync();
  }

  /** The hash of a resumable table. Call it after the last row and a `sync`. */
  truncateAndHash(): string {
    return this.staged.truncateAndHash();
  }

  commit(): void {
    this.flush();
    this.staged.commit();
  }

  discard(): void {
    this.staged.discard();
  }

  remove(): void {
    this.staged.remove();
  }

  private flush(): void {
    const values = this.buffer.subarray(0, this.bufferedCount);
    this.staged.write(this.format.rows(values, this.columnCount));
    this.bufferedCount = 0;
  }
}
