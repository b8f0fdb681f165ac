/** Constant arrays. Their shapes are fixed at generation, and their values may change in a run. */
import { dirname, isAbsolute, join } from "node:path";
import { typicalValues } from "../../algebra/graph/evaluate.js";
import { variable, type Variable } from "../../algebra/graph/expression.js";
import { isNumber } from "../../algebra/graph/traverse.js";
import { DECIMAL } from "../../io/cells.js";
import { readTable, type Table } from "../../io/table.js";
import { InputError, type Fail, type Locate } from "../../support/errors.js";
import type { Scope } from "../expressions/scope.js";
import type { Written } from "../source/schema.js";

export interface Data {
  /** Its typical values are the data. */
  readonly variable: Variable;
  /** Then emitted code has no default for it. */
  readonly isFromFile: boolean;
}

export type List = readonly (Written | readonly Written[])[];

/** `beside` is the model's own file. */
export function readDataFile(file: string, beside: string, fail: Fail): Table {
  try {
    return readTable(isAbsolute(file) ? file : join(dirname(beside), file));
  } catch (error) {
    // A fault with no line is best shown where the model names the file.
    if (error instanceof InputError && error.place?.file !== beside && !error.place?.line)
      fail(error.message);
    throw error;
  }
}

/** The shape of a list or of a list of rows, and each item with its place. */
export function itemsOfList(list: List, at: Locate): { shape: number[]; items: [Written, Fail][] } {
  const [first] = list;
  if (first === undefined) at()("The list is empty.");
  if (typeof first !== "object") {
    return {
      shape: [list.length],
      items: list.map((item, k) =>
        typeof item === "object"
          ? at(k)("Expected a number, as the first item is.")
          : [item, at(k)],
      ),
    };
  }
  const items = list.flatMap((row, i) =>
    typeof row === "object" && row.length === first.length && row.length > 0
      ? row.map((item, j): [Written, Fail] => [item, at(i, j)])
      : at(i)(`Expected a row of ${first.length || "some"} values, as the first is.`),
  );
  return { shape: [list.length, first.length], items };
}

export const isPlainNumber = (text: Written): boolean =>
  DECIMAL.test(`${text}`) && Number.isFinite(Number(text));

export function readNumbers(scope: Scope, items: readonly [Written, Fail][]): number[] {
  return items.map(([text, fail]) => {
    if (isPlainNumber(text)) return Number(text);
    const value = scope.read(text, fail);
    const [number] = isNumber(value)
      ? typicalValues(value)
      : fail("This must be a constant, with no parameter or variable.");
    return Number.isFinite(number) ? number : fail("This is not a finite real number.");
  });
}

export const dataVariable = (name: string, { shape, values }: Table): Variable => ({
  ...variable(name, shape),
  typical: values,
});

export function readData(
  scope: Scope,
  name: string,
  written: List | { file: string },
  beside: string,
  at: Locate,
): Data {
  if ("file" in written)
    return {
      variable: dataVariable(name, readDataFile(written.file, beside, at("file"))),
      isFromFile: true,
    };
  const { shape, items } = itemsOfList(written, at);
  return {
    variable: dataVariable(name, { shape, values: readNumbers(scope, items) }),
    isFromFile: false,
  };
}
