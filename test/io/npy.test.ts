import { expect, test } from "vitest";
import { readSymmetric } from "../../generator/eigen/read-matrix.js";
import { readColumns } from "../../generator/io/columns/pick.js";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { readTable } from "../../generator/io/table.js";
import { readModel } from "../../generator/model/read.js";
import { doubles, fileWith, npy } from "../helpers/files.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const read = (...parts) => readTable(fileWith(npy(...parts)));
const pick = (bytes, ...names) =>
  readColumns(
    fileWith(bytes),
    names.map((text) => ({ text, isQuoted: false })),
  );
const COUNT = doubles(...Array(12).keys());

test.each([
  ["<f8", "000000000000f83f 00000000000000c0", [1.5, -2]],
  [">f8", "3ff8000000000000 c000000000000000", [1.5, -2]],
  ["<f4", "0000c03f 000000c0", [1.5, -2]],
  [">f2", "3e00 c000 0001 7bff", [1.5, -2, 2 ** -24, 65504]],
  ["|b1", "01 00", [1, 0]],
  ["|i1", "ff 02", [-1, 2]],
  ["|u1", "ff 02", [255, 2]],
  [">i2", "fffe 0100", [-2, 256]],
  ["<u2", "feff 0001", [65534, 256]],
  ["<i4", "feffffff 00010000", [-2, 256]],
  [">u4", "fffffffe 00000100", [2 ** 32 - 2, 256]],
  ["<i8", "feffffffffffffff 0000000001000000", [-2, 2 ** 32]],
  [">u8", "8000000000000000 0000000000000001", [2 ** 63, 1]],
])("the type %s is read", (type, bytes, values) => {
  const table = read(`'${type}'`, `(${values.length},)`, hex(bytes));
  expect(table).toEqual({ shape: [values.length], values });
});

test.each([1, 2, 3])("version %i is read, in either order of the axes", (version) => {
  expect(read("'<f8'", "(3L, 4L)", COUNT, { version }).values).toEqual([...Array(12).keys()]);
  expect(read("'<f8'", "(2, 3, 2)", COUNT, { version, isFortranOrder: true })).toEqual({
    shape: [2, 3, 2],
    values: [0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11],
  });
});

test("a number, a row and a column are vectors", () => {
  expect(read("'<f8'", "()", doubles(7))).toEqual({ shape: [1], values: [7] });
  for (const shape of ["(12, 1)", "(1, 12)"])
    expect(read("'<f8'", shape, COUNT).shape).toEqual([12]);
});

test("columns are picked by number, and the others may have gaps", () => {
  const bytes = npy("'<f8'", "(2, 3)", doubles(1, 2, NaN, NaN, 5, 6), { isFortranOrder: true });
  expect(pick(bytes, "3", "1")).toMatchObject({ shape: [2, 2], values: [5, 1, 6, 2] });
  expect(() => pick(bytes, "2")).toThrow(/Entry \[1, 2\], counted from 1, is NaN/);
  expect(() => pick(bytes, "m")).toThrow(/3 columns, and no header\. Give the column's number/);
});

test("the fields of records are columns", () => {
  const descr = `[('name', '<U1'), ('', '|V4'), (('mass', 'μ'), '<f8'), ("it's", [('r', '<f8', (2,))])]`;
  const data = Buffer.concat([doubles(0, 1, 2, 3), doubles(0, 4, 5, 6)]);
  const bytes = npy(descr, "(2,)", data, { version: 3 });
  expect(readTable(fileWith(bytes))).toEqual({ shape: [2, 3], values: [1, 2, 3, 4, 5, 6] });
  expect(pick(bytes, "μ")).toMatchObject({ shape: [2], values: [1, 4] });
  expect(pick(bytes, "it's.r")).toMatchObject({ shape: [2, 2], values: [2, 3, 5, 6] });
  expect(() => pick(bytes, "name")).toThrow(/"name" has the type <U1/);
});

test.each([
  [npy("'<c16'", "(2,)", COUNT), /complex/],
  [npy("'|O'", "(2,)", COUNT), /Python objects/],
  [npy("[('a', '<f8'), ('b', '|O')]", "(2,)", COUNT), /Python objects/],
  [npy("'<f16'", "(2,)", COUNT), /type <f16.*astype/],
  [npy("'<f8'", "(13,)", COUNT), /cut short/],
  [npy("'<f8'", "(1000000, 1000000)", COUNT), /cut short/],
  [npy("'<f8'", "(2,)", COUNT).subarray(0, 30), /ends within its header/],
  [npy("'<f8'", "(0, 3)", COUNT), /no numbers/],
  [npy("'<f8'", "(1, 2, 2, 3)", COUNT), /4 axes/],
  [npy("'<f8'", "(-2,)", COUNT), /header .* cannot be read/],
  [npy("float", "(2,)", COUNT), /header .* cannot be read/],
  [npy("'<f8'", "(2,)", COUNT, { version: 4 }), /version 4\.0/],
  [npy("'<f2'", "(1,)", hex("007c")), /Infinity, not a finite/],
])("bad file %# is refused", (bytes, message) => {
  expect(() => readTable(fileWith(bytes))).toThrow(message);
});

test("an array is a noise file, or the matrix of eigen", () => {
  const noise = (...parts) => readNoiseFile(fileWith(npy(...parts)), 1);
  const path = { t: [0, 2], w: [[1, 3]] };
  expect(noise("'<f8'", "(2, 2)", COUNT)).toEqual(path);
  expect(noise("[('W', '<f8'), ('t', '<f8')]", "(2,)", doubles(1, 0, 3, 2))).toEqual(path);
  expect(() => noise("'<f8'", "(2, 6)", COUNT)).toThrow(/\(2, 6\)\. It needs a row for each time/);
  expect(() => noise("'<f8'", "(2, 2)", doubles(1, 0, 1, 0))).toThrow(/Row 2: Times must/);

  const matrix = (shape, data) => readSymmetric(fileWith(npy("'<f8'", shape, data)));
  expect([...matrix("(2, 2)", doubles(1, 2, 2, 3)).entries]).toEqual([1, 2, 2, 3]);
  expect(() => matrix("(2, 1, 2)", doubles(1, 2, 2, 3))).toThrow(/square matrix/);
});

test("three axes start an array of just that shape", () => {
  const model = (shape) =>
    readModel({
      coordinates: "q[1:2, 1:3, 1:2]",
      momenta: "p[1:2, 1:3, 1:2]",
      hamiltonian: "q[1,1,1]^2 + p[1,1,1]^2",
      initial: { q: { file: fileWith(npy("'<f8'", shape, COUNT)) }, p: 0 },
    });
  expect(model("(2, 3, 2)").declaredState[0].typical).toEqual([...Array(12).keys()]);
  expect(() => model("(2, 2, 3)")).toThrow(/2×2×3, and "q" is 2×3×2/);
});
