import { expect, test } from "vitest";
import { readSheet, readTable } from "../../generator/io/table.js";
import { fileWith } from "../helpers/files.js";

test("a table may have a title and a header, but a misprinted row is not taken for one", () => {
  expect(readTable(fileWith("Stiffness of 2 springs\nleft,right\n1,2\n3,4\n"))).toEqual({
    shape: [2, 2],
    values: [1, 2, 3, 4],
  });
  expect(() => readTable(fileWith("1,x\n3,4\n5,6"))).toThrow(/file:1:3: .*"x"/);
  expect(() => readTable(fileWith("about 1,2\n3,4"))).toThrow(/file:1:1: .*"about 1"/);
  expect(() => readTable(fileWith("#DIV/0!\n1\n2"))).toThrow(/file:1:1: .*"#DIV/);
  expect(() => readTable(fileWith("1\n#N/A\n2"))).toThrow(/file:2:1: .*"#N/);
  expect(() => readTable(fileWith(Buffer.from("1\n# 5 °C", "latin1")))).toThrow(/file:2: .*UTF-8/);
  expect(() => readTable(fileWith("1.5;2\n1,234;4"))).toThrow(/file:2:1: .*ambiguous/);
});

test.each([
  "x 1,x 2\n1,2\n3,4",
  "Stiffness,2024-03-01\n1,2\n3,4",
  "1.3.2024\n########\n1 2\n\n# more\n3 4",
  "\t1\t2\n\t3\t4",
  "1,000;2,000\n3;4",
])("%j is a table", (contents) => {
  expect(readTable(fileWith(contents))).toEqual({ shape: [2, 2], values: [1, 2, 3, 4] });
});

test.each([
  ['"1,000"\n750', /:1:2: .*thousands/],
  ["1,000\t2,500", /:1:1: .*thousands/],
  ["1 000,5\n2 000,5", /:1:1: .*thousands/],
  ["1\u00a0234\n2\u00a0345", /:1:1: .*thousands/],
  ["NA\n2\n3", /:1:1: .*"NA"/],
  ["********\n2\n3", /:1:1: .*not a finite/],
  ['1\n""\n3', /:2: .*missing/],
  ["1\n########\n3", /:2: .*missing/],
  ["1;2\n#NV;5\n3;4", /:2:1: .*#NV/],
  ["1\n#¡DIV/0!\n3", /:2:1: .*DIV/],
  ["1\t2\t\n\t3\t4", /:2: .*empty cell/],
  ["mass\n1,5\n2,5", /:1: .*one column/],
  ["3 x 3\n1 2 3", /:1:3: .*start it with #/],
  [Buffer.from("\x93NUMPY", "latin1"), /ends within its header/],
])("%j is not read on a guess", (contents, message) => {
  expect(() => readTable(fileWith(contents))).toThrow(message);
});

test("a table is refused as soon as it has too many values", () => {
  expect(() => readSheet(fileWith("1,2\n3,4\nx"), 3)).toThrow(/:2: .*limit/);
});
