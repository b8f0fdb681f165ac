/** Reads a user's text file: limits its size, detects its encoding and unifies its line ends. */
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { describeFileError, InputError } from "../support/errors.js";

const MAX_MODEL_MEGABYTES = 16;

/** The size limit of a file of numbers, in megabytes. */
export const MAX_TABLE_MEGABYTES = 400;

const CHUNK_BYTES = 2 ** 20;

/** Binary formats that may be given by mistake, known by their first bytes. */
const BINARY_FORMATS = [
  { signature: "\x93NUMPY", kind: "an .npy file", advice: "Only a table may be one." },
  {
    signature: "PK\x03\x04",
    kind: "a workbook or an archive",
    advice: "Save it as CSV, or an array of an .npz file as .npy.",
  },
  { signature: "MATLAB 5.0 MAT", kind: "a .mat file", advice: "Write it with writematrix." },
  { signature: "MATLAB 7.3 MAT", kind: "a .mat file", advice: "Write it with writematrix." },
  { signature: "\x89HDF", kind: "an HDF5 file", advice: "Save it as CSV." },
  { signature: "\x1f\x8b", kind: "a compressed file", advice: "Unpack it, or save it as CSV." },
];

/**
 * The bytes of a file, or undefined if there are more than `maxBytes`. They are read in chunks,
 * because a pipe or a device does not tell its size in advance.
 */
function readAtMost(file: string, maxBytes: number): Buffer | undefined {
  const descriptor = openSync(file, "r");
  try {
    if (fstatSync(descriptor).size > maxBytes) return undefined;
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const chunks: Buffer[] = [];
    let total = 0;
    while (total <= maxBytes) {
      const count = readSync(descriptor, buffer);
      if (count === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      total += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

export function readBytes(file: string, maxMegabytes: number): Buffer {
  let bytes: Buffer | undefined;
  try {
    bytes = readAtMost(file, maxMegabytes * 1e6);
  } catch (error) {
    throw new InputError(`Cannot read this file: ${describeFileError(error)}.`, { file });
  }
  if (bytes) return bytes;
  throw new InputError(`This file is over ${maxMegabytes} MB, the limit for its kind.`, { file });
}

function refuseBinaryFormats(bytes: Buffer, file: string): void {
  for (const { signature, kind, advice } of BINARY_FORMATS) {
    if (bytes.toString("latin1", 0, signature.length) === signature) {
      throw new InputError(`This is ${kind}, not text. ${advice}`, { file });
    }
  }
}

/** UTF-16 shows in its byte order mark, or else in the zero byte of a first character in ASCII. */
function detectEncoding(bytes: Buffer): string {
  const firstTwoBytes = bytes.subarray(0, 2).toString("hex");
  if (/^(fffe|..00)/.test(firstTwoBytes)) return "utf-16le";
  if (/^(feff|00)/.test(firstTwoBytes)) return "utf-16be";
  return "utf-8";
}

function decode(bytes: Buffer, file: string): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    // A lenient decoder puts U+FFFD in place of the first bad byte, which gives its line.
    const [validStart] = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1);
    const line = validStart.split("\n").length;
    throw new InputError("This is not UTF-8 or UTF-16 text. Save it as UTF-8.", { file, line });
  }
}

/** The text of a file's bytes in UTF-8 or UTF-16, with `\n` for every line end. */
export function textOf(bytes: Buffer, file: string): string {
  refuseBinaryFormats(bytes, file);
  return decode(bytes, file).replace(/\r\n?/g, "\n");
}

export function readTextFile(file: string, maxMegabytes = MAX_MODEL_MEGABYTES): string {
  return textOf(readBytes(file, maxMegabytes), file);
}
