import { readFileSync } from "node:fs";
import { fileProblem, InputError } from "./errors.js";

/** A user's text file, in UTF-8 or, after a byte-order mark, UTF-16. */
export function readTextFile(file: string): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new InputError(`Cannot read this file: ${fileProblem(error)}.`, { file });
  }
  const mark = bytes.subarray(0, 2).toString("hex");
  const encoding = mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    throw new InputError("This is not UTF-8 or UTF-16 text. Save it as UTF-8.", { file });
  }
}
