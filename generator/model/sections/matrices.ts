/** The matrices of a model: `structure`, `linear`, and a noise's own `structure`. */
import { add, negate } from "../../algebra/graph/arithmetic.js";
import { ZERO } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import { matrixOf, type Matrix } from "../../algebra/linear/matrix.js";
import type { Vector } from "../../algebra/linear/vector.js";
import type { ZeroTest } from "../../algebra/zero-test/zero-test.js";
import { skewnessOf, testWithGivenData, type Assumption } from "../checks/assumptions.js";
import type { ModelKind } from "../checks/classes.js";
import type { ModelFile, Written } from "../source/schema.js";
import type { KeyPath, Source } from "../source/source.js";
import type { Declarations } from "./declarations.js";

type Rows = readonly (readonly Written[])[];

function readMatrix(
  source: Source,
  path: KeyPath,
  rows: Rows,
  { scope, state }: Declarations,
): Matrix {
  const size = state.reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  const needs = (count: number, what: string) =>
    `The state has ${size} variables, so this needs ${size} ${what}, not ${count}.`;
  if (rows.length !== size) source.at(path)(needs(rows.length, "rows"));
  return rows.map((row, i) => {
    const entries = row.map((text, j) => scope.read(text, source.at([...path, i, j])));
    return row.length === size ? entries : source.at([...path, i])(needs(row.length, "entries"));
  });
}

export function readConstantMatrix(
  source: Source,
  path: KeyPath,
  rows: Rows,
  names: Declarations,
): Matrix {
  const matrix = readMatrix(source, path, rows, names);
  matrix.forEach((row, i) =>
    row.forEach((value, j) => {
      const used = [...variablesIn([value])].find((name) => !names.parameters.includes(name));
      if (!used) return;
      source.at([...path, i, j])(
        `The matrices of a linear-gradient model may use parameters, but not "${used.name}".`,
      );
    }),
  );
  return matrix;
}

function requireSkew(source: Source, rows: Rows, B: Matrix, test: ZeroTest): void {
  const shown = (i: number, j: number) => `B[${i + 1},${j + 1}] = ${rows[i][j]}`;
  for (let i = 0; i < B.length; i++) {
    for (let j = 0; j <= i; j++) {
      if (test.isZero(add(B[i][j], B[j][i]))) continue;
      const fault = i === j ? "must be 0" : `must be the negative of ${shown(j, i)}`;
      source.at(["structure", i, j])(
        `The structure matrix is not skew-symmetric: ${shown(i, j)} ${fault}.`,
      );
    }
  }
}

export function readMatrices(
  source: Source,
  file: ModelFile,
  names: Declarations,
  kind: ModelKind,
  initial: Vector,
): { structure?: Matrix; linear?: Matrix; assumptions?: Assumption[] } {
  const isLinearGradient = kind === "linear-gradient";
  if (!file.structure) {
    if (!isLinearGradient) return {};
    const key = file.linear ? "linear" : "noise";
    return source.atKey([key])(
      'A linear-gradient model needs "state" and "structure", not coordinates and momenta.',
    );
  }
  if (!isLinearGradient) {
    const B = readMatrix(source, ["structure"], file.structure, names);
    requireSkew(source, file.structure, B, testWithGivenData(names));
    const assumptions = skewnessOf(
      names,
      initial,
      B.flatMap((row, i) => row.slice(i).map((x, k) => [x, B[i + k][i]] as const)),
    );
    // Methods derive from B for all data, so it must be skew as it is written.
    const skew = matrixOf(B.length, (i, j) => (i < j ? B[i][j] : i === j ? ZERO : negate(B[j][i])));
    return { structure: assumptions.length > 0 ? skew : B, assumptions };
  }
  for (const key of (["casimirs", "chart"] as const).filter((name) => file[name])) {
    source.atKey([key])(
      `A linear-gradient model has no "${key}". List what it conserves under "invariants".`,
    );
  }
  const structure = readConstantMatrix(source, ["structure"], file.structure, names);
  const linear = file.linear
    ? readConstantMatrix(source, ["linear"], file.linear, names)
    : matrixOf(structure.length, () => ZERO);
  return { structure, linear };
}
