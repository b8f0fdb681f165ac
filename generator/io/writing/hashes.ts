/** SHA-256 hashes, in hexadecimal. */
import { createHash } from "node:crypto";
import { readSync } from "node:fs";
import { withOpenFile } from "./target.js";

const CHUNK_BYTES = 2 ** 20;

export function hashOfText(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

export function hashOfOpenFile(descriptor: number): string {
  const hash = createHash("sha256");
  const chunk = Buffer.alloc(CHUNK_BYTES);
  let position = 0;
  for (;;) {
    const count = readSync(descriptor, chunk, 0, chunk.length, position);
    if (count === 0) return hash.digest("hex");
    hash.update(chunk.subarray(0, count));
    position += count;
  }
}

export function hashOfFile(file: string): string {
  return withOpenFile(file, hashOfOpenFile);
}
