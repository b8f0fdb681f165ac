/** A file that a run gives in place of the one from which its model picks columns. */
import { InputError } from "../../support/errors.js";
import { areDefaultLabels } from "../cells.js";
import { fittingReading, readFileTable, type Fits, type Table } from "../table.js";
import { MAX_TABLE_MEGABYTES, readBytes } from "../text-file.js";
import { ColumnError, type Column, type Heading } from "./choice.js";
import { readColumns } from "./pick.js";

/** Whether a header leaves open what the values are. One that names other columns does not. */
function mayBeBare({ width, labels }: Heading): boolean {
  const names = labels?.filter((label) => label !== "").map((label) => label.toLowerCase());
  // R calls the column of a vector x.
  return !names || width === 1 || areDefaultLabels(names) || names.join() === "x";
}

/** The same columns of that file, or else all of it, if it is just the values in the right shape. */
export function readReplacement(file: string, columns: readonly Column[], fits: Fits): Table {
  const bytes = readBytes(file, MAX_TABLE_MEGABYTES);
  const bareValues = () => {
    try {
      const table = fittingReading(readFileTable(file, bytes), fits);
      return fits(table.shape) ? table : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  try {
    const picked = fittingReading(readColumns(file, columns, bytes), fits);
    // A vector may be written as one row.
    const isRow = !fits(picked.shape) && picked.values.length === 1;
    return (isRow ? bareValues() : undefined) ?? picked;
  } catch (error) {
    const bare = error instanceof ColumnError && mayBeBare(error.heading) && bareValues();
    if (bare) return bare;
    throw error;
  }
}
