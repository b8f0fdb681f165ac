/** The symmetric matrix that `eigen` is given: its rows, a CSV file, or a model's start. */
import { describeValue } from "../algebra/print/formulas.js";
import { readTable, type Table } from "../io/table.js";
import { ASYMMETRY } from "../model/checks/assumptions.js";
import { describeShape } from "../model/expressions/array-values.js";
import { readModel } from "../model/read.js";
import { InputError } from "../support/errors.js";
import { largest } from "./tridiagonal.js";

export type MatrixSource = string | ArrayLike<ArrayLike<number>>;

function fromModel(file: string): Table {
  const { lax, state } = readModel(file);
  if (!lax)
    throw new InputError('This model has no "matrix". Give one that has, or a CSV file.', { file });
  return { shape: state[0].shape, values: state[0].typical ?? [] };
}

function fromRows(given: ArrayLike<ArrayLike<number>>): Table {
  const rows = Array.from(given ?? [], (row) => Array.from(row ?? []));
  if (rows.length === 0)
    throw new InputError("Give the matrix as a list of rows, or as the path of a file.");
  rows.forEach((row, i) => {
    if (row.length !== rows.length)
      throw new InputError(
        `The matrix has ${rows.length} rows, and row ${i + 1} has ${row.length} values. It must be square.`,
      );
    const wrong = row.findIndex((x) => !Number.isFinite(x));
    if (wrong >= 0)
      throw new InputError(
        `Entry (${i + 1}, ${wrong + 1}) is ${String(row[wrong])}, not a finite number.`,
      );
  });
  return { shape: [rows.length, rows.length], values: rows.flat() };
}

/** The entries row by row. */
export function readSymmetric(source: MatrixSource): { entries: Float64Array; n: number } {
  const place = typeof source === "string" ? { file: source } : undefined;
  const { shape, values } =
    typeof source !== "string"
      ? fromRows(source)
      : /\.(ya?ml|json)$/i.test(source)
        ? fromModel(source)
        : readTable(source);
  const [n] = shape;
  if (values.length !== n * n)
    throw new InputError(`This is ${describeShape(shape)}, and it must be a square matrix.`, place);

  const given = Float64Array.from(values);
  const mirror = (at: number) => given[(at % n) * n + Math.floor(at / n)];
  const allowed = ASYMMETRY * largest(given);
  const wrong = given.findIndex((x, at) => Math.abs(x - mirror(at)) > allowed);
  if (wrong < 0) return { entries: given.map((x, at) => x + (mirror(at) - x) / 2), n };
  const [i, j] = [Math.floor(wrong / n) + 1, (wrong % n) + 1];
  throw new InputError(
    `The matrix must be symmetric, but entry (${i}, ${j}) is ${describeValue(given[wrong])} and (${j}, ${i}) is ${describeValue(mirror(wrong))}.`,
    place,
  );
}
