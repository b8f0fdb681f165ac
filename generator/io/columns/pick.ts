/** Reads the columns that a model picks from a file, in any of the formats of tables. */
import { InputError } from "../../support/errors.js";
import { isMatrixMarket, readMatrixMarket } from "../matrix-market.js";
import { NpyArray } from "../npy/array.js";
import { isNpy } from "../npy/header.js";
import { failAtLineOf, MAX_VALUES, type FileTable, type Table } from "../table.js";
import { MAX_TABLE_MEGABYTES, readBytes, textOf } from "../text-file.js";
import { findColumns, type Column } from "./choice.js";
import { pickFromText } from "./text.js";

function pickByNumber(
  file: string,
  [rowCount, width = 1]: readonly number[],
  entry: (position: number) => number,
  columns: readonly Column[],
): Table {
  const positions = findColumns(columns, { file, width });
  const values: number[] = [];
  for (let row = 0; row < rowCount; row++) {
    for (const column of positions) values.push(entry(row * width + column));
  }
  return { shape: [rowCount, positions.length], values };
}

function pickFromNpy(file: string, bytes: Buffer, columns: readonly Column[]): Table {
  const array = new NpyArray(bytes, file, MAX_VALUES);
  const { fields, shape } = array;
  if (fields) {
    const labels = fields.map(({ name }) => name);
    const positions = findColumns(columns, { file, width: labels.length, labels });
    return array.ofFields(positions.map((k) => fields[k]));
  }
  if (shape.length > 2) {
    throw new InputError("This array has 3 axes, and so no columns. Read it whole.", { file });
  }
  array.requireCount(shape[0] * columns.length);
  return pickByNumber(file, shape, (position) => array.entry(position), columns);
}

function pick(file: string, bytes: Buffer, columns: readonly Column[]): Omit<FileTable, "file"> {
  if (isNpy(bytes)) return { ...pickFromNpy(file, bytes, columns), others: [] };
  const text = textOf(bytes, file);
  if (!isMatrixMarket(text)) return pickFromText(file, text, columns, MAX_VALUES);
  const { columnCount, values } = readMatrixMarket(text, MAX_VALUES, failAtLineOf(file));
  const shape = [values.length / columnCount, columnCount];
  return { ...pickByNumber(file, shape, (position) => values[position], columns), others: [] };
}

function withColumnAsVector<T extends Table>(table: T): T {
  return table.shape[1] === 1 ? { ...table, shape: [table.shape[0]] } : table;
}

/** One column is a vector. Several are a matrix, even if the file has one row. */
export function readColumns(
  file: string,
  columns: readonly Column[],
  bytes = readBytes(file, MAX_TABLE_MEGABYTES),
): FileTable {
  const table = withColumnAsVector(pick(file, bytes, columns));
  return { ...table, file, columns, others: table.others.map(withColumnAsVector) };
}
