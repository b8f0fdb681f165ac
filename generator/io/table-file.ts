/** Streams rows of numbers to a .csv or .npy file, which appears only when it is complete. */
import { readSync } from "node:fs";
import { extname } from "node:path";
import { namesIn, type NameList } from "../../runtime/interface/name-list.js";
import { InputError } from "../support/errors.js";
import { numberText } from "../support/number-text.js";
import { refuseToReplace } from "./marked-file.js";
import { firstBytesOf, StagedFile, type StagingOptions } from "./staged-file.js";
import { tryWriting, withOpenFile } from "./writing/target.js";

/** A column whose values are positions among some names. A CSV file shows the names. */
interface Labels {
  readonly column: number;
  readonly names: readonly string[];
}

interface TableFormat {
  /** The header, in pieces. */
  header(columns: NameList, rowCount: number): Iterable<Buffer>;
  /** Whether the header counts the rows. Its length stays the same. */
  readonly countsRows: boolean;
  /** Encodes values that follow one another, row by row. The first is in `firstColumn`. */
  cells(
    values: Float64Array,
    firstColumn: number,
    columnCount: number,
    labels?: Labels,
  ): string | Uint8Array;
  /** So much of a file shows whether it is one of ours. */
  readonly tellingBytes: number;
  /** Whether a file starts as ours do. `header` is the new one. Both are in Latin-1. */
  looksLikeOutput(start: string, header: string): boolean;
}

/** Nearly every model reports one of these columns, so it marks the output of another model. */
const USUAL_CSV_HEADER = /^t,[^\n]*,(mean_)?(energy|objective)[,\n]/;

/** The same, for a table with a row for each path or each firing. */
const USUAL_HEADER_OF_ROWS = /^([^\n]*,)?path,[^\n]*,energy[,\n]/;

const cellOf = (name: string) => (name.includes(",") ? `"${name}"` : name);

/** A row may have millions of cells, so they are written this many at a time. */
const BUFFERED_VALUES = 2 ** 14;

const CSV: TableFormat = {
  *header(columns) {
    let text = "";
    let count = 0;
    for (const name of namesIn(columns)) {
      text += cellOf(name) + (++count === columns.length ? "\n" : ",");
      if (count % BUFFERED_VALUES > 0) continue;
      yield Buffer.from(text);
      text = "";
    }
    yield Buffer.from(text);
  },
  countsRows: false,
  cells(values, firstColumn, columnCount, labels) {
    let text = "";
    for (let k = 0; k < values.length; k++) {
      const column = (firstColumn + k) % columnCount;
      text += column === labels?.column ? cellOf(labels.names[values[k]]) : numberText(values[k]);
      text += column === columnCount - 1 ? "\n" : ",";
    }
    return text;
  },
  // Enough for the names of the largest state.
  tellingBytes: 2 ** 25,
  looksLikeOutput(start, header) {
    const usual = USUAL_HEADER_OF_ROWS.test(header) ? USUAL_HEADER_OF_ROWS : USUAL_CSV_HEADER;
    return usual.test(start) || start.startsWith(header);
  },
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
    return [Buffer.from(`${text.padEnd(NPY_HEADER_BYTES - 1)}\n`, "latin1")];
  },
  countsRows: true,
  tellingBytes: NPY_HEADER_BYTES,
  cells: ({ buffer, byteLength }) => new Uint8Array(buffer, 0, byteLength),
  looksLikeOutput: (start) => start.startsWith(NPY_START),
};

function formatOf(file: string): TableFormat {
  const extension = extname(file).toLowerCase();
  if (extension === ".csv") return CSV;
  if (extension === ".npy") return NPY;
  throw new InputError("The output's name must end in .csv or .npy.", { file });
}

const COPIED_BYTES = 2 ** 20;

export interface TableOptions extends StagingOptions {
  readonly columns: NameList;
  readonly labels?: Labels;
}

/** A table that is being written. `commit`, `discard` and `remove` are those of a `StagedFile`. */
export class TableFile {
  private readonly format: TableFormat;
  private readonly columns: NameList;
  private readonly labels?: Labels;
  private readonly headerBytes: number;
  private readonly staged: StagedFile;
  private readonly buffer = new Float64Array(BUFFERED_VALUES);
  /** The column of the buffer's first value. */
  private firstColumn = 0;
  private bufferedCount = 0;

  constructor(file: string, { columns, labels, ...staging }: TableOptions) {
    const { force, isShared, resumePoint } = staging;
    this.format = formatOf(file);
    const header = Buffer.concat([...this.format.header(columns, 0)]);
    // A shared table's name is of darboux's choosing, so the user could not choose another.
    const mayRefuse = !force && !isShared;
    const start = firstBytesOf(file, mayRefuse ? this.format.tellingBytes : 0)?.toString("latin1");
    if (start && !this.format.looksLikeOutput(start, header.toString("latin1"))) {
      refuseToReplace(file);
    }
    this.columns = columns;
    this.labels = labels;
    this.headerBytes = header.length;
    this.staged = new StagedFile(file, staging);
    if (!resumePoint?.bytes) this.staged.write(header);
  }

  /** Appends one value. Values come row by row. */
  push(value: number): void {
    this.buffer[this.bufferedCount++] = value;
    if (this.bufferedCount === this.buffer.length) this.flush();
  }

  /** Appends the rows of a finished table with the same columns and format. */
  append(file: string): void {
    this.flush();
    const bytes = Buffer.alloc(COPIED_BYTES);
    tryWriting(file, () =>
      withOpenFile(file, (descriptor) => {
        for (let position = this.headerBytes; ; position += COPIED_BYTES) {
          const length = readSync(descriptor, bytes, 0, COPIED_BYTES, position);
          this.staged.write(bytes.subarray(0, length));
          if (length < COPIED_BYTES) return;
        }
      }),
    );
  }

  /** Waits until all the rows so far are on the disk, and returns the length in bytes. */
  sync(): number {
    this.flush();
    return this.staged.sync();
  }

  /** The hash of a resumable table. Call it after the last row and a `sync`. */
  truncateAndHash(): string {
    this.completeHeader();
    return this.staged.truncateAndHash();
  }

  commit(): void {
    this.completeHeader();
    this.staged.commit();
  }

  discard(): void {
    this.staged.discard();
  }

  remove(): void {
    this.staged.remove();
  }

  /** That of an .npy file counts the rows, which are known only at the end. Its length stays. */
  private completeHeader(): void {
    this.flush();
    if (!this.format.countsRows) return;
    const rowBytes = Float64Array.BYTES_PER_ELEMENT * this.columns.length;
    const rowCount = (this.staged.bytes - this.headerBytes) / rowBytes;
    this.staged.writeAt(0, Buffer.concat([...this.format.header(this.columns, rowCount)]));
  }

  private flush(): void {
    const { format, firstColumn, columns, labels } = this;
    const values = this.buffer.subarray(0, this.bufferedCount);
    this.staged.write(format.cells(values, firstColumn, columns.length, labels));
    this.firstColumn = (firstColumn + values.length) % columns.length;
    this.bufferedCount = 0;
  }
}
