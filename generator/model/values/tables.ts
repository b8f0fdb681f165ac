/** Arrays of values that a model gives as a list, as a list of rows, or in a file. */
import { dirname, isAbsolute, join } from "node:path";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { variable, type Variable } from "../../algebra/graph/expression.js";
import { sizeOf } from "../../algebra/graph/indices.js";
import { isConstantExpression } from "../../algebra/graph/traverse.js";
import { DECIMAL } from "../../io/cells.js";
import { readFileTable, readTable, type FileTable, type Table } from "../../io/table.js";
import { InputError, type Fail, type Locate } from "../../support/errors.js";
import type { Scope } from "../expressions/scope.js";
import type { List, WrittenExpression } from "../source/schema.js";

/** An expression in a list, and the way to report a fault in it. */
export interface ListItem {
  readonly text: WrittenExpression;
  readonly fail: Fail;
}

/** The shape of a list or of a list of rows, and its items row by row. */
export function flattenList(list: List, at: Locate): { shape: number[]; items: ListItem[] } {
  const [first] = list;
  if (first === undefined) at()("The list is empty.");
  if (typeof first !== "object") {
    const items = list.map((text, k) => {
      if (typeof text === "object") return at(k)("Expected a number, as the first item is.");
      return { text, fail: at(k) };
    });
    return { shape: [list.length], items };
  }
  const items = list.flatMap((row, i) => {
    if (typeof row !== "object" || row.length !== first.length || row.length === 0) {
      return at(i)(`Expected a row of ${first.length || "some"} values, as the first is.`);
    }
    return row.map((text, j) => ({ text, fail: at(i, j) }));
  });
  return { shape: [list.length, first.length], items };
}

/** A value that YAML may have taken for a list, as the text of one expression. */
export function textOfList(written: WrittenExpression | List): string {
  return typeof written === "object" ? `[${written.map(textOfList).join(", ")}]` : `${written}`;
}

/** The same, with the way back from a place in that text to its item. */
export function asOneText(
  written: WrittenExpression | List,
  at: Locate,
): ListItem & { text: string } {
  if (typeof written !== "object") return { text: `${written}`, fail: at() };
  const items = written.map((item, k) => asOneText(item, (...path) => at(k, ...path)));
  const fail: Fail = (cause, offset = 0) => {
    let start = "[".length;
    for (const item of items) {
      if (offset <= start + item.text.length) return item.fail(cause, Math.max(0, offset - start));
      start += item.text.length + ", ".length;
    }
    return at()(cause);
  };
  return { text: textOfList(written), fail };
}

/** Whether a text is a finite decimal, which needs no parser. */
export function isPlainNumber(text: WrittenExpression): boolean {
  return DECIMAL.test(`${text}`) && Number.isFinite(Number(text));
}

function readNumber(scope: Scope, { text, fail }: ListItem): number {
  if (isPlainNumber(text)) return Number(text);
  const value = scope.read(text, fail);
  if (!isConstantExpression(value)) fail("This must be a constant, with no parameter or variable.");
  const [number] = typicalValues(value);
  return Number.isFinite(number) ? number : fail("This is not a finite real number.");
}

/** Evaluates a list, or a list of rows, of constant expressions. */
export function readTableList(scope: Scope, list: List, at: Locate): Table {
  const { shape, items } = flattenList(list, at);
  return { shape, values: items.map((item) => readNumber(scope, item)) };
}

/** Reads a file of data. Its shape is not known in advance, so all its readings are kept. */
export function readDataFile(path: string, modelPath: string, fail: Fail): FileTable {
  return readBesideModel(readFileTable, path, modelPath, fail);
}

/** Reads the values of an array from a file. */
export function readTableFile(
  path: string,
  modelPath: string,
  target: Variable,
  fail: Fail,
): Table {
  const fits = (shape: readonly number[]) =>
    sizeOf(shape) === sizeOf(target.shape) && (shape.length === 1 || shape[0] === target.shape[0]);
  return readBesideModel((file) => readTable(file, fits), path, modelPath, fail);
}

/** A relative path starts from the folder of the model's own file. */
function readBesideModel<T>(
  read: (file: string) => T,
  path: string,
  modelPath: string,
  fail: Fail,
): T {
  try {
    return read(isAbsolute(path) ? path : join(dirname(modelPath), path));
  } catch (error) {
    // A fault of the whole file, which has no line, is shown where the model names the file.
    if (error instanceof InputError && error.place?.file !== modelPath && !error.place?.line) {
      fail(error.message);
    }
    throw error;
  }
}

/** An array variable whose typical values are those of a table. */
export function dataVariable(name: string, { shape, values }: Table): Variable {
  return { ...variable(name, shape), typical: values };
}
