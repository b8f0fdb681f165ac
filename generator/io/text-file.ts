import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { fileProblem, InputError } from "../support/errors.js";

/** In megabytes. */
export const [LARGEST_MODEL, LARGEST_TABLE] = [16, 400];
const CHUNK = 2 ** 20;
const BINARY = [
  { mark: "\x93NUMPY", kind: "an .npy file", advice: "Write it with numpy.savetxt." },
  { mark: "PK\x03\x04", kind: "a workbook or an archive", advice: "Save it as CSV." },
];

/** In pieces, as a pipe or a device has no size to ask for. Throws a `RangeError` past the limit. */
function bytesOf(file: string, most: number): Buffer {
  const [descriptor, chunks] = [openSync(file, "r"), [] as Buffer[]];
  try {
    if (fstatSync(descriptor).size > most) throw new RangeError();
    for (let total = 0, count = 1; count > 0; total += count) {
      if (total > most) throw new RangeError();
      const chunk = Buffer.allocUnsafe(CHUNK);
      count = readSync(descriptor, chunk);
      chunks.push(Buffer.from(chunk.subarray(0, count)));
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

/** A user's text file, in UTF-8 or UTF-16. */
export function readTextFile(file: string, megabytes = LARGEST_MODEL): string {
  let bytes: Buffer;
  try {
    bytes = bytesOf(file, megabytes * 1e6);
  } catch (error) {
    if (error instanceof RangeError)
      throw new InputError(`This file is over ${megabytes} MB, the limit for its kind.`, { file });
    throw new InputError(`Cannot read this file: ${fileProblem(error)}.`, { file });
  }
  const binary = BINARY.find(({ mark }) => bytes.toString("latin1", 0, mark.length) === mark);
  if (binary)
    throw new InputError(`This is ${binary.kind}, and only text is read. ${binary.advice}`, {
      file,
    });
  const mark = bytes.subarray(0, 2).toString("hex");
  const encoding = /^(fffe|..00)/.test(mark)
    ? "utf-16le"
    : /^(feff|00)/.test(mark)
      ? "utf-16be"
      : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const [legible] = new TextDecoder(encoding).decode(bytes).split("\uFFFD", 1);
    const line = legible.split("\n").length;
    throw new InputError("This is not UTF-8 or UTF-16 text. Save it as UTF-8.", { file, line });
  }
}
