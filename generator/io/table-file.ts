/** Rows of numbers, streamed to a .csv or .npy file that appears only when it is whole. */
import { extname } from "node:path";
import { StagedFile, startOf, type Resumption } from "./staged-file.js";
import { InputError } from "../support/errors.js";
import { refuseToReplace } from "./marked-file.js";

interface Format {
  header(columns: readonly string[], rows: number): string | Uint8Array;
  rows(values: Float64Array, width: number): string | Uint8Array;
  /** Whether a file that starts so is an earlier output. */
  isOurs(start: string, header: string): boolean;
}

const csv: Format = {
  header: (columns) =>
    `${columns.map((name) => (name.includes(",") ? `"${name}"` : name)).join()}\n`,
  rows: (values, width) =>
    Array.from(values, (value, k) => `${value}${(k + 1) % width === 0 ? "\n" : ","}`).join(""),
  isOurs: (start, header) =>
    /^t,[^\n]*,(mean_)?(energy|objective)[,\n]/.test(start) || start.startsWith(header),
};

/** NumPy pads such a header to 128 bytes, so this length tells our files from the user's own. */
const NPY_HEADER_BYTES = 192;
const NPY_START = `\x93NUMPY\x01\x00${String.fromCharCode(NPY_HEADER_BYTES - 10)}\x00`;
const NPY_TYPE = "{'descr': '<f8', 'fortran_order': False, 'shape': (";

const npy: Format = {
  header(columns, rows) {
    const text = `${NPY_START}${NPY_TYPE}${rows}, ${columns.length}), }`;
    return Buffer.from(`${text.padEnd(NPY_HEADER_BYTES - 1)}\n`, "latin1");
  },
  rows: ({ buffer, byteLength }) => new Uint8Array(buffer, 0, byteLength),
  isOurs: (start) => start.startsWith(NPY_START + NPY_TYPE),
};

const BUFFERED_VALUES = 2 ** 14;
const LONGEST_HEADER = 2 ** 25;

export class TableFile {
  private readonly format: Format;
  private readonly file: StagedFile;
  private readonly buffer: Float64Array;
  private filled = 0;

  constructor(
    file: string,
    private readonly columns: readonly string[],
    rows: number,
    mayReplace = false,
    resumed?: Resumption,
  ) {
    const extension = extname(file).toLowerCase();
    if (extension !== ".csv" && extension !== ".npy") {
      throw new InputError("The output's name must end in .csv or .npy.", { file });
    }
    this.format = extension === ".csv" ? csv : npy;
    const start = startOf(file, LONGEST_HEADER)?.toString("latin1");
    if (
      start &&
      !mayReplace &&
      !this.format.isOurs(start, Buffer.from(this.format.header(columns, rows)).toString("latin1"))
    )
      refuseToReplace(file);
    this.buffer = new Float64Array(Math.ceil(BUFFERED_VALUES / columns.length) * columns.length);
    this.file = new StagedFile(file, resumed);
    if (!resumed?.bytes) this.file.write(this.format.header(columns, rows));
  }

  /** Values come row by row. */
  push(value: number): void {
    this.buffer[this.filled++] = value;
    if (this.filled === this.buffer.length) this.flush();
  }

  private flush(): void {
    this.file.write(this.format.rows(this.buffer.subarray(0, this.filled), this.columns.length));
    this.filled = 0;
  }

  /** Returns how many bytes are then safely on the disk. */
  secure(): number {
    this.flush();
    return this.file.flush();
  }

  /** After the last row is secure. */
  digest(): string {
    return this.file.digest();
  }

  commit(): void {
    this.flush();
    this.file.commit();
  }

  discard(isForGood?: boolean): void {
    this.file.discard(isForGood);
  }
}
