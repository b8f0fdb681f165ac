import { expect, test } from "vitest";
import { folderNameOf } from "../../generator/generate.js";

test.each([
  ["con", "con_"],
  ["NUL", "NUL_"],
  ["aux.v2", "aux_.v2"],
  ["prn .old", "prn_ .old"],
  ["com1", "com1_"],
  ["lpt²", "lpt²_"],
  ["cone", "cone"],
  ["con 2", "con 2"],
  ["com10", "com10"],
])("the model %s has the folder %s on Windows, and its own name elsewhere", (name, folder) => {
  expect(folderNameOf(name, "win32")).toBe(folder);
  expect(folderNameOf(name, "linux")).toBe(name);
});
