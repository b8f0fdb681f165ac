import { expect, test } from "vitest";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { BandMatrix } from "../../../runtime/solve/banded.js";
import { largestGap, normals } from "../../helpers/measure.js";

test.each([0, 1, 3, 11])("a matrix of band %d is solved with pivoting", (band) => {
  const size = 12;
  const values = normals(200, band);
  const inBand = (i, j) => Math.abs(i - j) <= band && (band === 0 || i !== j);
  const dense = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => (inBand(i, j) ? values[size * i + j] : 0)),
  );
  const matrix = new BandMatrix(size, band);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < size; j++) {
      if (inBand(i, j)) matrix.entries[matrix.at(i, j)] = dense[i][j];
    }
  }
  expect(matrix.factor()).toBe(Math.sign(math.det(dense)));
  const b = values.slice(150, 162);
  const x = b.slice();
  matrix.solve(x);
  expect(largestGap(math.multiply(dense, [...x]), b)).toBeLessThan(1e-10);
});
