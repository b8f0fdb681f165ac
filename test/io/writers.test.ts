import { expect, test } from "vitest";
import { readSymmetric } from "../../generator/eigen/read-matrix.js";
import { readFileTable, readTable } from "../../generator/io/table.js";
import { fileWith } from "../helpers/files.js";

const MATRIX = { shape: [2, 3], values: [2, -1, 0, 4, 2.5, 1e-5] };
const VECTOR = { shape: [3], values: [1.5, 2, 3] };

test.each([
  ["pandas", ",a,b,c\n0,2.0,-1.0,0.0\n1,4.0,2.5,1e-05\n"],
  ["pandas, default labels", ",0,1,2\n0,2.0,-1.0,0.0\n1,4.0,2.5,1e-05\n"],
  ["pandas, tabs", "\t0\t1\t2\n0\t2.0\t-1.0\t0.0\n1\t4.0\t2.5\t1e-05\n"],
  ["pandas, tabs and names", "\ta\tb\tc\n0\t2.0\t-1.0\t0.0\n1\t4.0\t2.5\t1e-05\n"],
  ["pandas, some rows", ",a,b,c\n7,2.0,-1.0,0.0\n3,4.0,2.5,1e-05\n"],
  ["pandas, row names", ",0,1,2\nleft end,2.0,-1.0,0.0\nbead 2,4.0,2.5,1e-05\n"],
  ["pandas, a named index", "id,0,1,2\n0,2.0,-1.0,0.0\n1,4.0,2.5,1e-05\n"],
  ["pandas, dates", ",a,b,c\n2024-01-01 12:00:00,2,-1,0\n2024-01-02 12:00:00,4,2.5,1e-05\n"],
  ["pandas, two levels", ",,a,b,c\n0,0,2.0,-1.0,0.0\n0,1,4.0,2.5,1e-05\n"],
  ["pandas, written twice", ",Unnamed: 0,a,b,c\n0,0,2.0,-1.0,0.0\n1,1,4.0,2.5,1e-05\n"],
  ["pandas, a column of names", ",name,a,b,c\n0,Sun,2.0,-1.0,0.0\n1,Earth,4.0,2.5,1e-05\n"],
  ["pandas, printed", "     0    1        2\n0  2.0 -1.0  0.00000\n1  4.0  2.5  0.00001\n"],
  ["pandas, with units", ",a,b,c\n-,m,m,m\n0,2.0,-1.0,0.0\n1,4.0,2.5,1e-05\n"],
  ["pandas, an empty column", ",a,b,c,d\n0,2.0,-1.0,0.0,\n1,4.0,2.5,1e-05,\n"],
  ["write.csv", '"","V1","V2","V3"\n"1",2,-1,0\n"2",4,2.5,1e-05\n'],
  ["write.csv, row names", '"","a","b","c"\n"Mazda RX4",2,-1,0\n"Fiat; old",4,2.5,1e-05\n'],
  ["write.csv, numbers as names", '"","5","6","7"\n"0.5",2,-1,0\n"1.5",4,2.5,1e-05\n'],
  ["write.csv2", '"";"V1";"V2";"V3"\n"1";2;-1;0\n"2";4;2,5;1e-05\n'],
  ["write.table", '"V1" "V2" "V3"\n"1" 2 -1 0\n"2" 4 2.5 1e-05\n'],
  ["write.table, row names", '"a" "b" "c"\n"left end" 2 -1 0\n"right" 4 2.5 1e-05\n'],
  ["write.table, numbers as names", '"1" "2" "3"\n"1" 2 -1 0\n"2" 4 2.5 1e-05\n'],
  ["write.table, no quotes", "V1 V2 V3\n1 2 -1 0\n2 4 2.5 1e-05\n"],
  ["writedlm", "2.0\t-1.0\t0.0\n4.0\t2.5\t1.0e-5\n"],
  ["writedlm, row names", "Sun\t2.0\t-1.0\t0.0\nEarth\t4.0\t2.5\t1.0e-5\n"],
  ["CSV.jl", "Column1,Column2,Column3\n2.0,-1.0,0.0\n4.0,2.5,1.0e-5\n"],
  ["writetable", "Row,Var1,Var2,Var3\nSun,2,-1,0\nEarth,4,2.5,1e-05\n"],
  ["pandas, names last", ',a,b,c,name\n0,2.0,-1.0,0.0,"Sun, the"\n1,4.0,2.5,1e-05,Earth\n'],
  ["a spreadsheet, notes", "name;a;b;c;note\nSun;2;-1;0;\nEarth;4;2,5;1e-05;checked\n"],
  ["Markdown", "```csv\n2,-1,0\n4,2.5,1e-5\n```\n"],
  ["hand, row names", "Run 3\nSun 2 -1 0\nEarth 4 2,5 1e-5\n"],
  ["hand, remarks", "2, -1, 0 ! the first row\n\n4, 2.5, 1e-5 // the second\n"],
  ["hand, a size", "2 3 ! rows and columns\n2 -1 0\n4 2.5 1e-5\n"],
])("a matrix from %s is read as meant", (_, contents) => {
  expect(readTable(fileWith(contents))).toEqual(MATRIX);
});

test.each([
  ",0\n0,1.5\n1,2.0\n2,3.0\n",
  ",mass\n0,1.5\n1,2.0\n2,3.0\n",
  ",0\na,1.5\nb,2.0\nc,3.0\n",
  ",0,1,2\n0,1.5,2.0,3.0\n",
  '"","x"\n"1",1.5\n"2",2\n"3",3\n',
  '"";"x"\n"1";1,5\n"2";2\n"3";3\n',
  '"x"\n"1" 1.5\n"2" 2\n"3" 3\n',
  "Sun 1.5\nEarth 2\nMars 3\n",
  "1.5 ! heavy\n2\n3\n",
  "1.5 % heavy\n2 % light\n3 % light\n",
  "3 masses\n1.5\n2\n3\n",
  "3 ! masses\n1.5\n2\n3\n",
])("%j is a vector", (contents) => {
  expect(readTable(fileWith(contents))).toEqual(VECTOR);
});

test.each([
  [",2,3\n4,5,6\n7,8,9", /:1: Value 1 is ""/],
  ["a,b,c\n,1,2\n1,5,6\n2,8,9", /:2: Value 1 is ""/],
  ["name,a,b\nSun,about 2,1\nEarth,3,4", /:2:5: .*"about 2"/],
  ["name,m\na,\nb,2\nc,3", /:2: .*missing/],
  ['"x"\n"a" NA\n"b" 2', /:2:5: .*"NA"/],
  [",m\n0,1.5\n1,\n2,3.0", /:3: This row has 1 value/],
  ["1,2\n3,4\nTotal,6", /:3:1: .*"Total"/],
  ["a,1\nb,2,3\nc,4,5", /:2: This row has 2 values/],
  ["a,b\n1,2\n3,about 4", /:3:3: .*"about 4"/],
  ["1,x\n3,y", /"x"/],
  ["name,x\nSun,0\nMars,(2.25)", /:3:6: .*with a minus/],
  ['a,b\n1,2\n"1,200.25",3', /:3:2: .*no marks for thousands/],
  ["a,b\n1,2\nNaN,3", /:3:1: .*Fill in/],
  ["5%\n6%", /:1:1: .*"5%"/],
  ["MATLAB 5.0 MAT-file", /writematrix/],
])("%j loses no row or column in silence", (contents, message) => {
  expect(() => readTable(fileWith(contents))).toThrow(message);
});

test.each([
  ["0,1\n2.0,3.0\n4.0,5.0", [3, 2], [2, 2]],
  ["0,2.0,3.0\n1,4.0,5.0", [2, 3], [2, 2]],
  [",y\n0.5,2\n1.5,3", [2, 2], [2]],
  ["2.5 heavy\n1\n2", [2], [3]],
])("%j keeps its plain reading, and has another", (contents, shape, otherShape) => {
  expect(readFileTable(fileWith(contents))).toMatchObject({
    shape,
    others: [{ shape: otherShape }],
  });
});

test("the shape that is needed decides between two readings, but cuts no plain vector", () => {
  const isThree = (shape) => shape.join() === "3";
  expect(readTable(fileWith("0\n1.5\n2.0\n3.0"), isThree)).toEqual(VECTOR);
  expect(readTable(fileWith("0,1.5\n1,2\n2,3"), isThree)).toEqual(VECTOR);
  expect(readTable(fileWith("a,1.5\nb,2\nc,3\nTotal,6.5"), isThree)).toEqual(VECTOR);
  expect(readTable(fileWith("m,\n1.5,0\n2,1\n3,2"), isThree)).toEqual(VECTOR);
  expect(readTable(fileWith("1.5 heavy\n2\n3"), isThree)).toEqual(VECTOR);
  expect(() => readTable(fileWith("0\n1\n2\n3"), isThree)).toThrow("4 values, not 3");
  expect([...readSymmetric(fileWith("0,1\n2,1\n1,3")).entries]).toEqual([2, 1, 1, 3]);
  expect([...readSymmetric(fileWith("0,1\n1,3")).entries]).toEqual([0, 1, 1, 3]);
});
