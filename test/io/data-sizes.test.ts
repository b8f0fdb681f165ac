import { expect, test } from "vitest";
import { readModel } from "../../generator/model/read.js";
import { fileWith } from "../helpers/files.js";

/** A chain of four particles, with the data `m` from a list or from a file's contents. */
const chain = (m, potential, more = {}) =>
  readModel({
    coordinates: "q[1:4]",
    momenta: "p[1:4]",
    boundary: "periodic",
    data: { m: typeof m === "string" ? { file: fileWith(m) } : m },
    hamiltonian: `dot(p, p)/2 + ${potential}`,
    initial: { q: 1, p: 0 },
    ...more,
  });

const SITES = "sum(m[i]*q[i]^2, i, 1, 4)";
const PAIRS = "sum(sum(m[i,j]*q[i]*q[j], j, 1, 4), i, 1, 4)";
const ROW = "2.0,1.0,1.0,3.0\n";
const NUMBERED = `0,1,2,3\n${ROW.repeat(4)}`;
const JOINED = [0, 1, 2, 3].map((k) => `5,${k},6,7\n`).join("");

test.each([
  [[1, 2, 3], SITES, /^m has 3 values, and a sum runs over 4/],
  [[1, 2, 3, 4, 5], SITES, /^m has 5 values, and the sums over it take 4/],
  [[1, 2, 3, 4, 5], "sum(m[i-1]*q[i]^2, i, 1, 4)", /^m has 5 values/],
  [ROW.repeat(3), PAIRS, /^m has 3 rows in .*file/],
  [ROW.repeat(5), PAIRS, /^m has 5 rows/],
  [NUMBERED, PAIRS, /^m is read .* 5×4 matrix\. Line 1, "0,1,2,3", is taken for values/],
  [NUMBERED, "dot(m*q, m*q)", /Line 1/],
  [[0, 1, 2, 3].map((k) => `${k},${ROW}`).join(""), PAIRS, /first column \(0, 1, 2, …\)/],
  ["0\n5\n6\n7\n8", SITES, /Line 1, "0", is taken for values/],
  ["2.5 heavy\n1\n2\n3", SITES, /"2.5 heavy", is skipped as a title/],
  ["name,m\na,1\nb,2\nc,3\nTotal,6", SITES, /Line 5, "Total", is taken for values/],
  ['"","m"\n"1",1\n"2",2\n"3",3\n"Sum",6', SITES, /Line 5, "Sum"/],
  [`a,,b,c\n${JOINED}`, PAIRS, /Column 2 of its values has no name/],
  [`a,Unnamed: 0,b,c\n${JOINED}`, PAIRS, /Column 2/],
  ["a,b,c,\n5,6,7,1\n5,6,7,2\n5,6,7,3\n5,6,7,4", PAIRS, /Column 4/],
  ["2.5 heavy\n1", SITES, /skipped as a title/],
])("the data %j get a warning in %s", (m, potential, warning) => {
  expect(chain(m, potential).warnings).toEqual([expect.stringMatching(warning)]);
});

test("an array that a zero boundary fills up gets a warning", () => {
  const { warnings } = chain([1, 2, 3], SITES, { boundary: "zero" });
  expect(warnings).toEqual([expect.stringContaining("supplies 0")]);
});

test.each([
  [[1, 2, 3, 4], "sum(m[i+1]*q[i]^2, i, 1, 4)"],
  [[1, 2], SITES],
  [[1], SITES],
  [[1, 2, 3, 4, 5, 6, 7], SITES],
  [[1, 2, 3, 4], "sum(m[i]*(q[i+1] - q[i])^2, i, 1, 3)"],
  [[1, 2, 3, 4], "sum((m[i+1]*q[i+1] - m[i]*q[i])^2, i, 0, 4)"],
  [[1, 2, 3, 4, 5], "sum((m[i] + m[i+1])*q[i]^2, i, 1, 4)"],
  [[1, 2, 3, 4, 5], `${SITES} + m[5]*q[1]`],
  [[1, 2, 3, 4, 5, 6, 7, 8], "sum(m[2*i-1]*q[i]^2, i, 1, 4)"],
  [ROW.repeat(4), "sum(sum(m[i,j]*q[i]*q[j], j, i+1, 4), i, 1, 3)"],
  [`0,1,2,3\n${ROW.repeat(3)}`, PAIRS],
  ["0\n0.5\n1.0\n1.5", SITES],
  ["0\n1\n2\n3\n4\n5\n6", SITES],
  [`a,,b,c\n${JOINED}`, "sum(m[i,1]*m[i,3]*q[i]^2, i, 1, 4)"],
  [`a,n,b,c\n${JOINED}`, PAIRS],
  ["name,m\na,1\nb,2\nc,3\nSumatra,6", SITES],
  ["4 masses\n1\n2\n3\n4", SITES],
  ["2.5 ! heavy\n1\n2\n3", SITES],
  ["index,m,k\n1,5,6\n2,5,6\n3,5,6\n4,5,6", "sum(m[i,2]*q[i]^2, i, 1, 4)"],
])("the data %j get no warning in %s", (m, potential) => {
  expect(chain(m, potential).warnings).toEqual([]);
});

test("a fault in shapes shows how a file with two readings was read", () => {
  expect(() => chain(NUMBERED, "dot(q, m*q)")).toThrow(/dot needs .* Line 1, "0,1,2,3"/);
});

test("the length of an array decides how the file of its initial values is read", () => {
  const initial = { q: { file: fileWith("0\n1.0\n2.0\n3.0\n4.0\n") }, p: 0 };
  expect(chain([1], SITES, { initial }).state[0].typical).toEqual([1, 2, 3, 4]);
});
