import { expect, test } from "vitest";
import { readTable } from "../../generator/io/table.js";
import { fileWith } from "../helpers/files.js";

const read = (text) => readTable(fileWith(`%%MatrixMarket matrix ${text}\n`));

test.each([
  ["coordinate real general\n%\n2 3 2\n1 3 -5E-1\n\n2 1 4", [2, 3], [0, 0, -0.5, 4, 0, 0]],
  ["coordinate integer general\n2 2 2\n1 2 3\n1 2 4", [2, 2], [0, 7, 0, 0]],
  ["coordinate real symmetric\n2 2 2\n1 1 2\n2 1 .5", [2, 2], [2, 0.5, 0.5, 0]],
  ["Coordinate Real Symmetric\n2 2 1\n1 2 3", [2, 2], [0, 3, 3, 0]],
  ["coordinate real skew-symmetric\n2 2 1\n2 1 3", [2, 2], [0, -3, 3, 0]],
  ["coordinate pattern symmetric\n2 2 2\n2 1\n2 2", [2, 2], [0, 1, 1, 1]],
  ["coordinate real general\n2 2 0", [2, 2], [0, 0, 0, 0]],
  ["array real general\n2 3\n1\n2\n3\n4\n5\n6", [2, 3], [1, 3, 5, 2, 4, 6]],
  ["array real general\n3 1\n1\n2\n3", [3], [1, 2, 3]],
  ["array integer symmetric\n3 3\n1\n2\n3\n4\n5\n6", [3, 3], [1, 2, 3, 2, 4, 5, 3, 5, 6]],
  ["array real skew-symmetric\n3 3\n1\n2\n3", [3, 3], [0, -1, -2, 1, 0, -3, 2, 3, 0]],
])("the Matrix Market file %j is read", (text, shape, values) => {
  expect(read(text)).toEqual({ shape, values });
});

test.each([
  ["coordinate complex hermitian\n1 1 1\n1 1 1 0", /:1: .*complex/],
  ["array pattern general\n1 1", /:1: Expected a kind/],
  ["array real general", /:1: No size/],
  ["coordinate real general\n2 2", /:2: .*rows, columns and entries/],
  ["array real symmetric\n2 3", /:2: .*not square/],
  ["coordinate real general\n100000 100000 0", /:2: .*limit/],
  ["coordinate real general\n2 2 2\n1 1 1", /:2: .*2 entries, and 1 follow/],
  ["array real general\n1 1\n1\n2", /:4: This is entry 2/],
  ["coordinate real general\n2 2 1\n0 1 1", /:3: The row is 0, outside 1…2/],
  ["coordinate real general\n2 2 1\n1 1", /:3: Expected "row column value"/],
  ["coordinate real general\n2 2 1\n1 1 nan", /:3:5: .*"nan"/],
  ["coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1", /:4: .*one triangle/],
  ["coordinate real skew-symmetric\n2 2 1\n1 1 1", /:3: .*diagonal/],
])("the Matrix Market file %j is refused", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
