import { join } from "node:path";
import { scratch } from "./command.js";

/** The path of a file named `file` that has these contents. It is removed after the test. */
export const fileWith = (contents) => join(scratch({ file: contents }), "file");

/** The bytes of a text in little-endian UTF-16. */
export const utf16 = (text) => Buffer.from(text, "utf16le");
