import { expect, test } from "vitest";
import { readNoiseFile } from "../../generator/io/noise-file.js";
import { fileWith, utf16 } from "../helpers/files.js";

test.each([
  "t,W1\n0,0\n0.5,-0.001\n",
  utf16("\uFEFFT\tw1\r\n0\t0\r\n0,5\t-1E-3\r\n\t\r\n"),
  utf16("t,W1\n0,0\n0.5,-0.001").swap16(),
  'Run 3, second try\n\n"W1";"t";\n"0";"0";\n"-0,001";"0,5";\n',
  "t,W1\ns,m\n0,0\n0.5,-0.001",
  "sep=;\nt;W1\n0;0\n0,5;-1D-3\n",
  "# made by a script\n# t W1\n0.0e+00   0.0e+00\n5.0e-01  -1.0e-03\n",
  "0 0\n0,5 −0,001",
  "W 1 (m),t [s]\n0,0\n–0.001,0.5",
  ",t,W1\n0,0.0,0.0\n1,0.5,-0.001\n",
  "step,W1,t\n0,0.0,0.0\n1,-0.001,0.5\n",
  ",0,1\n0,0.0,0.0\n1,0.5,-0.001\n",
  "0,1\n0.0,0.0\n0.5,-0.001\n",
  '"";"t";"W1"\n"1";0;0\n"2";0,5;-0,001\n',
  '"W1" "t"\n"1" 0 0\n"2" -0.001 0.5\n',
  '"","V1","V2"\n"1",0,0\n"2",0.5,-0.001\n',
  "Column1,Column2\n0.0,0.0\n0.5,-0.001\n",
  "%%MatrixMarket matrix array real general\n2 2\n0\n0.5\n0\n-1E-3\n",
])("a noise file may be saved as %j", (contents) => {
  expect(readNoiseFile(fileWith(contents), 1)).toEqual({ t: [0, 0.5], w: [[0, -0.001]] });
});

test.each([
  ["t (s),dW\n0,0\n1,1", "increments"],
  ["# t dW\n0 0\n1 1", "increments"],
  ["0,0,0\n1,1,1", "header t,W1"],
  ["t,W1,W2\n0,0,0\n1,1,1", "header t,W1"],
  [",W1\n0,0\n1,1", "header t,W1"],
  [",a,b\n0,0,0\n1,1,1", "header t,W1"],
])("the noise file %j is refused", (contents, cause) => {
  expect(() => readNoiseFile(fileWith(contents), 1)).toThrow(cause);
});
