import { NpyArray } from "../npy/array.js";
import { isNpy } from "../npy/header.js";
import { MAX_VALUES } from "../table.js";
import { textOf } from "../text-file.js";
import { detectColumnLayout } from "./header.js";
import { recordsOf } from "./records.js";

/** The header of a table, or the fields of an .npy file. `expected` are names that it may hold. */
export function labelsOf(
  file: string,
  bytes: Buffer,
  expected: readonly string[],
): readonly string[] | undefined {
  if (isNpy(bytes)) return new NpyArray(bytes, file, MAX_VALUES).fields?.map(({ name }) => name);
  const columns = expected.map((text) => ({ text, isQuoted: true }));
  return detectColumnLayout(recordsOf(textOf(bytes, file)), columns)?.header?.labels;
}
