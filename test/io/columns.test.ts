import { join } from "node:path";
import { expect, test } from "vitest";
import { readColumns } from "../../generator/io/columns/pick.js";
import { resolveStart } from "../../generator/jobs/start.js";
import { runtimeModelOf } from "../../generator/load.js";
import { readModel } from "../../generator/model/read.js";
import { compileModel } from "../../generator/pipeline.js";
import { scratch } from "../helpers/command.js";
import { doubles, fileWith, npy } from "../helpers/files.js";

/** A number stands bare in a model, and a text as if in quotes. */
const pick = (contents, ...names) =>
  readColumns(
    fileWith(contents),
    names.map((name) => ({ text: `${name}`, isQuoted: typeof name === "string" })),
  );

test.each([
  ["name,m,x\nSun,1.5,0\nEarth,2,1", "m"],
  ["name,m,x\nSun,1.5,0\nEarth,2,1", 2],
  ["Sun,1.5,0\nEarth,2,1", 2],
  ["m\n1.5\n2", "m"],
  ["m\n1,5\n2,0", "m"],
  ['"","name","m"\n"1","Sun, the",1.5\n"2","Earth",2', "m"],
  ['"name" "m"\n"1" "The Sun" 1.5\n"2" "Earth" 2', "m"],
  ['"";"m";"x"\n"a";1,5;NA\n"b";2;0,5', "m"],
  ["     m  x\n0  1.5  7\n1  2.0  8", "m"],
  ["\tm\tx\n0\t1.5\t\n1\t2\t8", "m"],
  ["# x m\n7 1.5\n8 2", "m"],
  ["# x m\n7,1.5\n8,2", "m"],
  ["# m in kg\n# Columns: x, y, m\n7,0,1.5\n8,0,2", "m"],
  ["# m first\nx m\n7 1.5\n8 2", "m"],
  ["# x m\n# m kg\n7 1.5\n8 2", "m"],
  ["x,m\nm,kg\n7,1.5\n8,2", "m"],
  ["x (m)  m (kg)\n7 1.5\n8 2", "m"],
  ["body name   rest mass\nSun   1.5\nEarth   2", "rest mass"],
  ["x [m], M [kg]\n7, 1.5\n8, 2", "m"],
  ["M,m\n7,1.5\n8,2", "m"],
  ["M,m (kg)\n7,1.5\n8,2", "m"],
  ["Run 3\n\nname,x,m\n,m,kg\nSun,7,1.5\n,,\nEarth,8,2\n# end", "m"],
  ["name,x,m\n,m,kg\nSun,7,1.5\nEarth,8,2", 3],
  ["Bodies,,\nname,x,m\nSun,7,1.5\nEarth,8,2", 3],
  ["Run 3\nname m\nSun 1.5\nEarth 2", "m"],
  ["name m\n---- ---\nSun 1.5\nEarth 2", "m"],
  ["a,b,m,c\n,NA,1.5,\nx,,2,", "m"],
  ["name,m,note\nComet #3,1.5,3 of 4; 5 6\n433 Eros,2", "m"],
  ['name,note,m\nSun,"two\nlines, #1",1.5\nEarth,"a ""b""",2 # light', "m"],
  ["day,m\n2024-03-01 12:00,1.5\n2024-03-02 12:00,2", 2],
  ["7,5 1,5\n8,5 2,0", 2],
  ["x,x,m\n1,2,1.5\n3,4,2", "m"],
  ["name,2020,2021\na,7,1.5\nb,8,2", 2021],
  ["3,2,1\n1.5,7,7\n2,8,8", "3"],
  ["t,0.1,0.2\n0,7,1.5\n1,8,2", 0.2],
  [",0,1\n0,1.5,7\n1,2,8", 0],
  ["0,1\n1.5,7\n2,8", 0],
  ["%%MatrixMarket matrix array real general\n2 2\n7\n8\n1.5\n2", 2],
])("%j has the column %j", (contents, name) => {
  expect(pick(contents, name)).toMatchObject({ shape: [2], values: [1.5, 2], others: [] });
});

test("several columns are a matrix, in the order given", () => {
  expect(pick("n,x,y\na,1,2", "y", 2)).toMatchObject({ shape: [1, 2], values: [2, 1] });
  expect(pick("0,1,2\n5,6,7\n8,9,3", 0, 1).values).toEqual([5, 6, 8, 9]);
});

test.each([
  ["x,m,m\n1,2,3", "m", /"m" fits the columns 2 and 3/],
  ["x,mass\n1,2", "m", /columns are "x", "mass"\. Did you mean "mass"/],
  ["1,2\n3,4", "m", /2 columns, and no header/],
  ["1,5\n3,4", 5, /no column 5.* put the column's name in quotes/],
  ["x,y\n1,2", 0, /count from 1/],
  [",0,1\n0,5,6\n1,7,8", 1, /header of column 3.* in quotes/],
  ["name,m\nSun,\nEarth,2", "m", /:2: Column "m" has "".*missing/],
  ["name,m\nSun,\nEarth,2", 2, /:2: Column "m" has ""/],
  ["name,m\nSun,heavy\nEarth,2", "m", /:2:5: Column "m" has "heavy"/],
  ["Sun,NA\nEarth,2", 2, /:1:5: Column 2 has "NA"/],
  ["name,m\nSun,1\nEarth,2", "name", /:2:1: Column "name"/],
  ["name,m\nSun,1,5\nEarth,2,5", "m", /Line 1 is no header/],
  ["name,m\nSun,1\nEarth,2,5\nMars,3", "m", /:3: This row has 3 cells/],
  ["n m x\na 1 2\nb 3\nc 4 5", "m", /:3: This row has 2 cells/],
  ['name,m\na,"1,000"\nb,"2,000"', "m", /:2:4: .*thousands/],
  ["name,m\n", "m", /no numbers/],
])("%j does not give the column %j", (contents, name, message) => {
  expect(() => pick(contents, name)).toThrow(message);
});

test.each([
  ["0,1,2\n5.5,6,7\n8,9,3", /Line 1, "0,1,2", is taken for values/, [6, 9]],
  ["name,m\na,1\nb,2\nTotal,3", /Line 4, "Total"/, [1, 2]],
])("%j has a second reading", (contents, advice, values) => {
  const other = { shape: [2], values, advice: expect.stringMatching(advice) };
  expect(pick(contents, 2).others).toMatchObject([other]);
});

function bodies(choice, contents = "name,m,x,y\nSun,5,1,2\nEarth,6,3,4") {
  const model = `coordinates: q[1:2, 1:2]
momenta: p[1:2, 1:2]
data:
  m: { file: bodies.csv, ${choice} }
hamiltonian: sum(sum(p[i,k]^2/m[i] + q[i,k]^2, k, 1, 2), i, 1, 2)
initial: { q: { file: bodies.csv, Columns: [y, x] }, p: 0 }`;
  return readModel(join(scratch({ "model.yaml": model, "bodies.csv": contents }), "model.yaml"));
}

test("a model picks its data and its start", () => {
  const model = bodies("column: 2");
  expect(model.data[0].variable.typical).toEqual([5, 6]);
  expect(model.declaredState[0].typical).toEqual([2, 1, 4, 3]);
  expect(model.warnings).toEqual([]);
});

test("in a model, quotes make a number a header", () => {
  const contents = "x,y,1\n1,2,5\n3,4,6";
  expect(bodies('column: "1"', contents).data[0].variable.typical).toEqual([5, 6]);
  expect(() => bodies("column: 1", contents)).toThrow(/header of column 3/);
});

test.each([
  [
    "columns: [x, nmae]",
    /model\.yaml:4:39: .*bodies\.csv: .*"name", "m", "x", "y"\. Did you mean "name"/,
  ],
  ["column: m, columns: [x]", /:4:37: .*not both/],
  ["columns: []", /:4:35: The list is empty/],
  ["column: [x, y]", /:4:34: .*write "columns"/],
  ["colum: m", /Did you mean "column"/],
])("%s is refused at its place", (choice, message) => {
  expect(() => bodies(choice)).toThrow(message);
});

test.each(["column: m", "column: 2"])("a run's own file follows %s, or is bare", (choice) => {
  const model = bodies(choice);
  const runtimeModel = runtimeModelOf(compileModel(model));
  const given = (contents) =>
    resolveStart(model, runtimeModel, { data: { m: fileWith(contents) } }, {}).data.m;
  const bare = ["7\n8", "7,8", "mass\n7\n8", ",0\n0,7\n1,8", npy("'<f8'", "(2,)", doubles(7, 8))];
  for (const contents of ["x,m,note\n1,7,a\n2,8,", ...bare])
    expect(given(contents)).toEqual([7, 8]);
  expect(() => given("x,m\n1,7\n2,8\n3,9")).toThrow(/a vector of 3/);
  expect(() => given("7\n8\n9")).toThrow(/no column/);
});

test("a run's file that names other columns is not taken for bare values", () => {
  const model = bodies("column: m");
  const data = { m: fileWith("name,radius\na,7\nb,8") };
  const runtimeModel = runtimeModelOf(compileModel(model));
  expect(() => resolveStart(model, runtimeModel, { data }, {})).toThrow(/no column "m"/);
});
