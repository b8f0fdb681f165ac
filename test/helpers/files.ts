import { join } from "node:path";
import { scratch } from "./command.js";

/** The path of a file named `file` that has these contents. It is removed after the test. */
export const fileWith = (contents) => join(scratch({ file: contents }), "file");

/** The bytes of a text in little-endian UTF-16. */
export const utf16 = (text) => Buffer.from(text, "utf16le");

/** The bytes of an .npy file. `descr` and `shape` are Python's literals. */
export function npy(descr, shape, data, { version = 1, isFortranOrder = false } = {}) {
  const order = isFortranOrder ? "True" : "False";
  const text = `{'descr': ${descr}, 'fortran_order': ${order}, 'shape': ${shape}, }  \n`;
  const header = Buffer.from(text, version === 3 ? "utf8" : "latin1");
  const length = Buffer.alloc(version === 1 ? 2 : 4);
  length.writeUIntLE(header.length, 0, length.length);
  const start = Buffer.from(`\x93NUMPY${String.fromCharCode(version)}\0`, "latin1");
  return Buffer.concat([start, length, header, data]);
}

export const doubles = (...values) => Buffer.from(Float64Array.from(values).buffer);
